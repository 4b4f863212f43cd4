//! The only way to the user's f and gradient. It counts the calls, keeps to the budgets and
//! remembers the best point, so that no method has to.

use std::time::Instant;

use super::differences::GradientDifferences;
use super::{Bounds, Definition, Gradient, Host, Objective, Request, Supplies};
use crate::Status;
use crate::error::{Fallible, Halt};
use crate::linalg::{Reduction, Space};
use crate::options::Options;
use crate::report::Counts;

/// The longest time between two chances for the host to interrupt, in seconds.
const PAUSE_INTERVAL: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub f: f64,
    pub g: Vec<f64>,
    pub has_gradient: bool,
}

impl Point {
    pub fn new(n: usize) -> Self {
        Self {
            x: vec![0.0; n],
            f: f64::NAN,
            g: vec![0.0; n],
            has_gradient: false,
        }
    }
}

pub(crate) struct Evaluator<'a> {
    pub space: &'a Space<'a>,
    pub bounds: &'a Bounds,
    pub options: &'a Options,
    pub host: &'a dyn Host,
    pub objective: Box<dyn Objective + 'a>,
    pub supplies: Supplies,
    pub counts: Counts,
    /// The lowest finite f so far. Its gradient is kept only once the iteration leaves it.
    pub best: Point,
    pub(super) differences: GradientDifferences,
    started: Instant,
    paused: f64,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        space: &'a Space<'a>,
        definition: &'a Definition,
        options: &'a Options,
        host: &'a dyn Host,
        objective: Box<dyn Objective + 'a>,
        start: &[f64],
    ) -> Self {
        let supplies = objective.supplies();
        Self {
            space,
            bounds: &definition.bounds,
            options,
            host,
            objective,
            supplies,
            counts: Counts::default(),
            best: Point {
                x: start.to_vec(),
                ..Point::new(0)
            },
            differences: GradientDifferences::new(definition, options, supplies, start),
            started: Instant::now(),
            paused: 0.0,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Sets f at a feasible `point.x`, and the gradient if it comes free.
    pub fn evaluate(&mut self, point: &mut Point) -> Fallible {
        (point.f, point.has_gradient) = (f64::NAN, false);
        if self.supplies.gradient == Gradient::WithValue {
            point.f = self.value_and_gradient(&point.x, &mut point.g)?;
            point.has_gradient = true;
        } else {
            point.f = self.value(&point.x)?;
        }
        if point.f.is_finite() && (self.best.f.is_nan() || point.f < self.best.f) {
            self.best.x.copy_from_slice(&point.x);
            (self.best.f, self.best.has_gradient) = (point.f, false);
        }
        Ok(())
    }

    /// Adds the gradient to an evaluated point, and says whether it is finite.
    pub fn complete(&mut self, point: &mut Point) -> Fallible<bool> {
        if !point.has_gradient {
            self.gradient(&point.x, Some(point.f), &mut point.g)?;
        }
        let is_finite = self.space.is_finite(&point.g);
        self.space.check()?;
        point.has_gradient = true;
        Ok(is_finite)
    }

    /// Keeps the gradient of a point that is about to be overwritten, if it is the best.
    pub fn release(&mut self, point: &Point) {
        if point.has_gradient && point.f == self.best.f && !self.best.has_gradient {
            self.best.clone_from(point);
        }
    }

    /// The gradient at any feasible `x`, where the value is `f` if that is known.
    pub fn gradient(&mut self, x: &[f64], f: Option<f64>, g: &mut [f64]) -> Fallible {
        match self.supplies.gradient {
            Gradient::Absent => self.difference_gradient(x, f, g),
            Gradient::WithValue => self.value_and_gradient(x, g).map(drop),
            Gradient::Separate => {
                self.counts.g_evaluations += 1;
                self.space.in_step(|| self.objective.gradient(x, g))
            }
        }
    }

    /// f at any feasible `x`, for an objective that can give it alone.
    pub(super) fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        self.spend_evaluation()?;
        let f = self.space.in_step(|| self.objective.value(x))?;
        self.total(f)
    }

    fn value_and_gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible<f64> {
        self.spend_evaluation()?;
        self.counts.g_evaluations += 1;
        let f = self
            .space
            .in_step(|| self.objective.value_and_gradient(x, g))?;
        self.total(f)
    }

    fn spend_evaluation(&mut self) -> Fallible {
        if self.counts.f_evaluations >= self.options.max_evaluations {
            return Err(Halt::Stop(Status::EvaluationLimit));
        }
        if self.counts.f_evaluations > 0 {
            self.check_time()?;
        }
        self.counts.f_evaluations += 1;
        Ok(())
    }

    /// Each rank computes its own terms of f.
    fn total(&self, f: f64) -> Fallible<f64> {
        let [f] = self.space.combine(Reduction::Sum, [f]);
        self.space.check().map(|()| f)
    }

    fn check_time(&self) -> Fallible {
        if self.options.max_time == f64::INFINITY {
            return Ok(());
        }
        let [seconds] = self.space.combine(Reduction::Max, [self.seconds()]);
        self.space.check()?;
        if seconds >= self.options.max_time {
            Err(Halt::Stop(Status::TimeLimit))
        } else {
            Ok(())
        }
    }

    /// For long inner loops: enforces the time limit and lets the host interrupt.
    pub fn pause(&mut self) -> Fallible {
        // Ranks look at the clock between evaluations only, which saves a reduction for each step.
        if self.space.n() < 64 || self.space.is_distributed() {
            return self.space.check();
        }
        self.check_time()?;
        let now = self.seconds();
        if now - self.paused >= PAUSE_INTERVAL {
            self.paused = now;
            self.host.answer(Request::Pause)?;
        }
        Ok(())
    }
}
