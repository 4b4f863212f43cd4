//! Gives each method of a plan its turn, until one succeeds or enough find no feasible point.

use super::ending::Ending;
use super::iteration::Iteration;
use super::plan::Choice;
use super::start::nearby;
use crate::error::Fallible;
use crate::method::Origin;
use crate::problem::constraints::{Accuracy, Site};

/// The methods that may each end at a minimum of the violation, before that is believed: with
/// supplied derivatives, and with differenced ones, which make each turn dear.
const INFEASIBLE_VERDICTS: [usize; 2] = [3, 2];

impl Iteration<'_, '_> {
    pub fn follow(&mut self, plan: &[Choice], multipliers: &[f64]) -> Fallible<Ending> {
        if !self.start(multipliers)? {
            return Ok(Ending::Undefined);
        }
        let start = self.site.x.clone();
        let origin = if multipliers.is_empty() {
            Origin::Cold
        } else {
            Origin::Warm
        };
        // The x with the least violation, among those where a method has found it least.
        let (mut least, mut verdicts): (Option<(f64, Vec<f64>)>, _) = (None, 0);
        let is_flat = self.is_flat()?;
        if origin == Origin::Cold
            && (is_flat || self.is_overdetermined())
            && !self.program.is_feasible(&self.site.c, Accuracy::Full)
        {
            match self.settle_feasibility()? {
                Some(Ending::Infeasible) => (least, verdicts) = (Some(self.violation_and_x()), 1),
                Some(ending) if !ending.is_open() => return Ok(ending),
                _ => {}
            }
        }
        for (k, choice) in plan.iter().enumerate() {
            let enough = if self.is_overdetermined() && is_flat {
                1
            } else {
                INFEASIBLE_VERDICTS[usize::from(self.program.is_differenced())]
            };
            if verdicts >= enough && !self.program.best.is_feasible {
                break;
            }
            let is_first = k == 0 && (verdicts == 0 || self.program.best.is_feasible);
            let polishes = matches!(choice, Choice::Sqp) && self.program.best.is_feasible && k > 0;
            let from = if polishes {
                self.program.best.site.x.clone()
            } else {
                start.clone()
            };
            if !is_first && !self.jump_to(&from)? {
                break;
            }
            let origin = if k == 0 { origin } else { Origin::Cold };
            match self.attempt(*choice, origin, k + 1 == plan.len())? {
                Ending::Infeasible => {
                    let new = self.violation_and_x();
                    least = least.filter(|old| old.0 <= new.0).or(Some(new));
                    verdicts += 1;
                }
                Ending::NoProgress => {}
                ending => return Ok(ending),
            }
        }
        match least.filter(|_| !self.program.best.is_feasible) {
            Some((_, x)) if self.jump_to(&x)? => Ok(Ending::Infeasible),
            _ => Ok(Ending::NoProgress),
        }
    }

    /// The sum of the squares of the violations, and x.
    fn violation_and_x(&self) -> (f64, Vec<f64>) {
        let Site { x, c, .. } = &self.site;
        (
            (0..c.len())
                .map(|i| self.program.sides.excess(i, c[i]).powi(2))
                .sum(),
            x.clone(),
        )
    }

    fn is_overdetermined(&self) -> bool {
        let (program, bounds) = (&self.program, self.program.context.bounds);
        let equations = (0..program.m()).filter(|&i| program.sides.is_equation(i));
        equations.count() > (0..program.n()).filter(|&j| !bounds.is_fixed(j)).count()
    }

    /// Whether f is a constant, as far as its gradient and one more value show.
    fn is_flat(&mut self) -> Fallible<bool> {
        let (program, site, sample) = (&mut self.program, &self.site, &mut self.trial);
        if site.g.iter().any(|&g| g != 0.0) {
            return Ok(false);
        }
        sample.x = nearby(program, &site.x)?;
        Ok(program.probe(sample)? && sample.f == site.f)
    }
}
