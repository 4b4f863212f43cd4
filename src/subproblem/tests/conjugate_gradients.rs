//! Conjugate gradients, which promise less than the global minimum.

use std::ops::RangeInclusive;

use super::models::{Kind, Model, Oracle, RADII, models};
use crate::error::Fallible;
use crate::linalg::kernel::{assign, dot, norm};
use crate::linalg::testing::{times, to_dense};
use crate::linalg::{Space, Symmetric, Workers};
use crate::subproblem::{ConjugateGradients, Exit, Goal, Operator, Outcome};

struct System<'a> {
    h: &'a Symmetric,
    inverse: Vec<f64>,
    shows_diagonal: bool,
}

impl Operator for System<'_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.h.multiply(v, y);
        Ok(())
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        self.shows_diagonal.then_some(&self.inverse)
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        assign(z, |i| self.inverse[i] * r[i]);
        Ok(())
    }
}

impl<'a> System<'a> {
    fn unpreconditioned(h: &'a Symmetric) -> Self {
        Self {
            h,
            inverse: Vec::new(),
            shows_diagonal: true,
        }
    }
}

/// Runs `cg` up to each limit on steps in turn, for as long as it is unfinished.
fn resume(
    cg: &mut ConjugateGradients,
    g: &[f64],
    mut system: System,
    radius: Option<f64>,
    limits: RangeInclusive<u64>,
) -> Exit {
    let workers = Workers::new(1);
    let space = Space::new(g.len(), &workers, None);
    cg.start(&space, &mut system, g).unwrap();
    limits
        .map(|steps| {
            let goal = Goal {
                reduction: 1e-12,
                largest_entry: 0.0,
                steps,
                region: radius.map(|radius| (radius, &[][..])),
            };
            cg.run(&space, &mut system, goal).unwrap()
        })
        .find(|exit| *exit != Exit::Unfinished)
        .unwrap_or(Exit::Unfinished)
}

fn run(g: &[f64], system: System, radius: Option<f64>) -> (ConjugateGradients, Exit) {
    let mut cg = ConjugateGradients::default();
    let exit = resume(&mut cg, g, system, radius, 5000..=5000);
    (cg, exit)
}

/// On a convex model the truncated step gives half of the greatest decrease (Yuan 2000).
#[test]
fn the_truncated_step_beats_cauchys_and_halves_a_convex_model() {
    for model in models(&[1, 2, 10, 40], true)
        .iter()
        .filter(|model| norm(&model.g) > 0.0)
    {
        let (oracle, Model { h, g, kind }) = (Oracle::of(model), model);
        let curvature = dot(g, &times(&to_dense(h), g));
        for radius in RADII {
            let (cg, _) = run(g, System::unpreconditioned(h), Some(radius));
            let outcome = Outcome {
                norm: cg.ss.sqrt(),
                model_value: cg.model_value,
                multiplier: 0.0,
            };
            oracle.assert_consistent(radius, &cg.s, outcome, 1e-9);
            let t = (radius / norm(g)).min(dot(g, g) / curvature.max(0.0));
            assert!(cg.model_value <= (1.0 - 1e-12) * t * (0.5 * t * curvature - dot(g, g)));
            if matches!(
                kind,
                Kind::Definite
                    | Kind::IllConditioned
                    | Kind::Singular
                    | Kind::Consistent
                    | Kind::Linear
            ) {
                oracle.assert_decrease(radius, &cg.s, 0.5);
            }
        }
    }
}

#[test]
fn without_a_region_the_result_is_newtons_step_or_negative_curvature() {
    for model in models(&[2, 10, 40], true) {
        let Model { h, g, kind } = &model;
        for shows_diagonal in [true, false] {
            let inverse = (0..g.len()).map(|i| 1.0 + (i % 3) as f64).collect();
            let (cg, exit) = run(
                g,
                System {
                    h,
                    inverse,
                    shows_diagonal,
                },
                None,
            );
            if *kind == Kind::Definite {
                assert_eq!(exit, Exit::Solved);
                Oracle::of(&model).assert_decrease(1e10, &cg.s, 1e-12);
            } else if *kind == Kind::Indefinite && g.len() > 2 {
                let p = cg.direction();
                assert!(
                    exit == Exit::Curvature
                        && dot(p, &times(&to_dense(h), p)) < 0.0
                        && dot(p, g) < 0.0
                );
            }
        }
    }
}

#[test]
fn a_run_that_is_resumed_after_every_step_reaches_newtons_step() {
    let definite = |model: &Model| model.kind == Kind::Definite;
    for model in models(&[10, 40], true).into_iter().filter(definite) {
        let (mut cg, system) = (
            ConjugateGradients::default(),
            System::unpreconditioned(&model.h),
        );
        let exit = resume(&mut cg, &model.g, system, None, 1..=5000);
        assert!(exit == Exit::Solved && cg.steps > 1);
        Oracle::of(&model).assert_decrease(1e10, &cg.s, 1e-12);
    }
}
