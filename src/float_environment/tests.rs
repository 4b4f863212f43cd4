//! The Rust interface in a host with modes of its own. The C tests cover traps and workers.

use std::hint::black_box;
use std::panic::catch_unwind;

use super::{Environment, OnDrop};
use crate::{Problem, Solver};

const HOSTS: Environment = Environment::ROUNDING_UPWARD;

/// The environment that `body` leaves, if it starts in `HOSTS`.
fn left_by(body: impl FnOnce()) -> Environment {
    let before = Environment::current();
    let _restore = OnDrop(|| Environment::current().change_to(before));
    before.change_to(HOSTS);
    super::out_of_line(body);
    Environment::current()
}

#[test]
fn closures_run_in_the_hosts_environment_and_the_solver_leaves_no_flag() {
    let (mut calls, mut foreign) = (0, 0);
    // Neither closure does arithmetic, so any flag would be the solver's.
    let mut problem = Problem::new(1, |x| {
        calls += 1;
        foreign += usize::from(Environment::current() != HOSTS);
        x[0]
    })
    .gradient(|_, g| g[0] = 1.0)
    .bounds(&[-70.1], &[f64::INFINITY]);
    let mut solver = Solver::new();
    let left = left_by(|| {
        solver.set("gradient_tolerance", "1.1e-7").unwrap();
        solver.solve(&mut problem, &[0.3]).unwrap();
    });
    drop(problem);
    assert_eq!((left, foreign), (HOSTS, 0));
    assert!(calls > 1);
    assert_eq!(solver.solution().unwrap().x, [-70.1]);
}

#[test]
fn a_closure_that_panics_leaves_the_hosts_modes_and_its_own_flags() {
    let divide = || black_box(black_box(1.0) / black_box(0.0_f64));
    let expected = left_by(|| _ = divide());
    let left = left_by(|| {
        let solve = || {
            let mut problem = Problem::new(1, |_| std::panic::resume_unwind(Box::new(divide())));
            Solver::new().solve(&mut problem, &[0.3]).is_ok()
        };
        assert!(catch_unwind(solve).is_err());
    });
    assert_ne!(expected, HOSTS);
    assert_eq!(left, expected);
}
