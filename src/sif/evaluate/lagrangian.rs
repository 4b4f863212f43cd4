//! The Hessian of the Lagrangian, sigma f + y'c.
//!
//! The two parts are assembled apart and then added. Each goes on from what its own evaluator
//! already has at x, and a quadratic objective is assembled only once.

use std::sync::Arc;

use super::Evaluator;
use super::vector::VectorEvaluator;
use crate::linalg::{Pattern, Symmetric, memory};
use crate::sif::Result;

#[derive(Default)]
pub(crate) struct Lagrangian {
    /// The Hessians of f and of y'c.
    parts: [Symmetric; 2],
    union: Option<Union>,
}

/// The pattern of the sum, and where each entry of each part is in it.
struct Union {
    pattern: Arc<Pattern>,
    positions: [Vec<u32>; 2],
}

impl Lagrangian {
    /// Overwrites `h`, whose pattern is the same at every call. The evaluators must always be
    /// those of one problem. If sigma is zero, f is not evaluated, and need not be defined at x.
    pub fn hessian(
        &mut self,
        (objective, constraints): (&mut Evaluator, &mut VectorEvaluator),
        x: &[f64],
        (sigma, y): (f64, &[f64]),
        h: &mut Symmetric,
    ) -> Result {
        let [of_objective, of_constraints] = &mut self.parts;
        constraints.hessian(x, y, of_constraints)?;
        let union = match &mut self.union {
            Some(union) => union,
            none => none.insert(Union::of([
                objective.structure.whole_assembly()?.pattern(),
                of_constraints.pattern(),
            ])?),
        };
        h.reset(&union.pattern);
        add(h, &union.positions[1], 1.0, of_constraints);
        if sigma != 0.0 {
            objective.form_hessian(x, of_objective)?;
            add(h, &union.positions[0], sigma, of_objective);
        }
        Ok(())
    }
}

impl Union {
    fn of(parts: [&Pattern; 2]) -> Result<Self> {
        let [first, second] = parts;
        let what = "the Hessian of the Lagrangian";
        memory::ensure(first.len() + second.len(), size_of::<u32>(), what)?;
        let pattern = Pattern::from_entries(first.n(), first.entries().chain(second.entries()))?;
        let position = |(i, j)| pattern.position(i, j).expect("the union has every entry") as u32;
        let positions = parts.map(|part| part.entries().map(position).collect());
        Ok(Self {
            pattern: Arc::new(pattern),
            positions,
        })
    }
}

fn add(sum: &mut Symmetric, positions: &[u32], factor: f64, part: &Symmetric) {
    for (&position, value) in positions.iter().zip(&part.values) {
        sum.values[position as usize] += factor * value;
    }
}
