use super::optimality::confirmed_curvature;
use super::*;
use crate::driver::bounded::history::Step;
use crate::problem::testing::{Setting, Silent};

/// Feeds steps to the tests, as the loop does.
struct Run {
    history: History,
    stall: StallDetector,
}

impl Run {
    fn from(f: f64) -> Self {
        let (history, mut stall) = (History::starting_at(f), StallDetector::default());
        stall.restart(f, 1.0);
        Self { history, stall }
    }

    fn step(&mut self, norm: f64, f: Option<f64>, optimality: f64) {
        self.history.steps += 1;
        self.history.last_step = Step {
            norm,
            ratio: 1.0,
            is_accepted: f.is_some(),
        };
        self.history.record(f.unwrap_or(self.history.f));
        self.stall
            .record(&self.history, optimality, &Options::default());
    }
}

#[test]
fn steps_that_gain_nothing_first_slow_the_solve_and_then_stall_it() {
    let (mut run, mut states) = (Run::from(1.0), Vec::new());
    for _ in 0..100 {
        run.step(1e-9, Some(1.0), 1e-3);
        states.push((run.stall.is_slowing(), run.stall.has_stalled()));
    }
    states.dedup();
    assert_eq!(states, [(false, false), (true, false), (true, true)]);
}

#[test]
fn a_falling_gradient_is_progress_even_if_f_stands_still() {
    let mut run = Run::from(1.0);
    for k in 0..200 {
        run.step(1e-9, Some(1.0), 0.95f64.powi(k));
        assert!(!run.stall.is_slowing());
    }
}

#[test]
fn creeping_stalls_the_solve_but_long_steps_of_the_same_gain_do_not() {
    for (norm, has_stalled) in [(1e-12, true), (1e-3, false)] {
        let mut run = Run::from(2.0);
        run.step(1.0, Some(1.0), 1.0);
        (1..100).for_each(|k| run.step(norm, Some(1.0 - 1e-13 * f64::from(k)), 1.0));
        assert_eq!(run.stall.has_stalled(), has_stalled);
    }
}

#[test]
fn rejections_stall_the_solve_only_once_the_step_has_all_but_vanished() {
    let mut run = Run::from(1.0);
    for k in 0..=45 {
        run.step(0.1f64.powi(k), None, 1.0);
        assert!(k == 40 || run.stall.has_stalled() == (k > 40), "{k}");
    }
}

#[test]
fn f_diverges_only_along_a_direction_without_a_bound() {
    for (upper, expected) in [(f64::INFINITY, Some(Ending::Diverged)), (1e30, None)] {
        let setting = Setting::bounded(&[0.0], &[upper]);
        let space = setting.space();
        let context = setting.context(&space);
        let (mut stopping, mut point) = (Stopping::default(), Point::new(1));
        point.f = 0.0;
        assert_eq!(stopping.start(&space, &point), None);
        let mut run = Run::from(0.0);
        for (x, expected) in [(1e10, None), (1e25, expected)] {
            (point.x[0], point.f, point.g[0]) = (x, -x, -1.0);
            run.step(x, Some(-x), 1.0);
            let ending = stopping.divergence(&context, &run.history, &point);
            assert_eq!(ending, expected);
        }
    }
}

#[test]
fn the_iteration_goes_back_to_a_lower_point_once() {
    let (mut stopping, history) = (Stopping::default(), History::starting_at(10.0));
    let mut examine =
        |f, lowest| stopping.examine_stationary(f, lowest, &history, &Options::default());
    assert_eq!(examine(2.0, 1.0), Finding::LowerPointKnown);
    assert_eq!(examine(2.0, 1.0), Finding::NoSolution);
    assert_eq!(examine(2.0, 0.5), Finding::LowerPointKnown);
    assert_eq!(examine(0.5 + 1e-15, 0.5), Finding::PossibleSaddle);
}

#[test]
fn a_tolerance_on_steps_takes_precedence_over_the_limit_on_them() {
    let mut setting = Setting::free(1);
    (
        setting.options.step_tolerance,
        setting.options.max_iterations,
    ) = (1e-3, 2);
    let space = setting.space();
    let budget = Budget::new(&space, &setting.options, &Silent);
    let (mut run, limit) = (Run::from(3.0), Ending::Halted(Status::IterationLimit));
    let steps = [
        (1e-6, None, None),
        (1.0, Some(2.0), Some(limit)),
        (1e-6, Some(1.0), Some(Ending::SmallStep)),
    ];
    for (norm, f, expected) in steps {
        run.step(norm, f, 1.0);
        let ending = Stopping::limit(&setting.options, &budget, &run.history);
        assert_eq!(ending, expected);
    }
}

#[test]
fn differences_confirm_curvature_but_neither_noise_nor_a_jump() {
    assert_eq!(confirmed_curvature(2.0, -1.9, true), 1.9);
    assert_eq!(confirmed_curvature(2.0, 1.9, true), 0.0);
    // The same change in the gradient over a step and over 0.57 of it.
    assert_eq!(confirmed_curvature(1e9, -1e9 / 0.57, false), 0.0);
}
