//! Conjugate gradients, which promise less than the global minimum.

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

fn run(g: &[f64], mut system: System, radius: Option<f64>) -> (ConjugateGradients, Exit) {
    let (workers, mut cg) = (Workers::new(1), ConjugateGradients::default());
    let space = Space::new(g.len(), &workers, None);
    let goal = Goal {
        reduction: 1e-12,
        largest_entry: 0.0,
        steps: 5000,
        region: radius.map(|radius| (radius, &[][..])),
    };
    cg.start(&space, &mut system, g).unwrap();
    let exit = cg.run(&space, &mut system, goal).unwrap();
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
            let system = System {
                h,
                inverse: vec![1.0; g.len()],
                shows_diagonal: true,
            };
            let (cg, _) = run(g, system, Some(radius));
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
