//! Multigrid behind each kind of problem, on grids whose solutions are made to order.

mod grid;

use trestle::{Part, Problem, Solution, Solver, Status};

use self::grid::Grid;

const CEILING: f64 = 0.5;

fn solve(mut problem: Problem, n: usize, options: &[(&str, &str)]) -> Solution {
    let mut solver = Solver::new();
    for (name, value) in options {
        solver.set(name, value).unwrap();
    }
    let solution = solver.solve(&mut problem, &vec![0.0; n]).unwrap().clone();
    assert_eq!(solution.status, Status::Converged, "{options:?}");
    solution
}

fn assert_near(found: &[f64], expected: &[f64]) {
    let errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
    let error = errors.fold(0.0, f64::max);
    assert!(error < 1e-5, "{error}");
}

/// A membrane under a ceiling, with `stiffening` x^4 / 4 at each point, and its minimiser. That
/// has the gradient `-pressure` where it is free.
fn membrane(grid: Grid, stiffening: f64, pressure: f64) -> (Problem<'static>, Vec<f64>) {
    let n = grid.n();
    let answer: Vec<f64> = (0..n).map(|i| grid.bump(i).min(CEILING)).collect();
    let force = move |x: &[f64], g: &mut [f64]| {
        grid.multiply(x, g);
        (0..n).for_each(|i| g[i] += stiffening * x[i].powi(3));
    };
    let mut load = vec![0.0; n];
    force(&answer, &mut load);
    (0..n).for_each(|i| load[i] += pressure + 0.01 * f64::from(answer[i] == CEILING));
    let (same_load, mut image) = (load.clone(), vec![0.0; n]);
    let problem = Problem::new(n, move |x| {
        grid.multiply(x, &mut image);
        let term = |i: usize| 0.5 * image[i] - load[i] + 0.25 * stiffening * x[i].powi(3);
        (0..n).map(|i| x[i] * term(i)).sum()
    })
    .gradient(move |x, g| {
        force(x, g);
        (0..n).for_each(|i| g[i] -= same_load[i]);
    })
    .hessian(move |x, h| {
        let diagonal = (0..n).map(|i| (i, (i, grid.degree() + 3.0 * stiffening * x[i] * x[i])));
        let entries = diagonal.chain(grid.edges().map(|(i, j)| (j, (i, -1.0))));
        let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) = entries.unzip();
        h.set_sparse(&rows, &columns, &values, Part::Lower);
    })
    .bounds(&vec![f64::NEG_INFINITY; n], &vec![CEILING; n]);
    (problem, answer)
}

#[test]
fn the_default_method_solves_membranes_without_factors() {
    for (grid, stiffening) in [
        (Grid::square(80), 1e-2),
        (Grid::square(200), 0.0),
        (Grid::cube(24), 1e-2),
    ] {
        let (problem, answer) = membrane(grid, stiffening, 0.0);
        let solution = solve(problem, grid.n(), &[]);
        assert_near(&solution.x, &answer);
        assert_eq!(solution.counts.factorisations, 0);
        assert!(solution.counts.cg_iterations < 200, "{:?}", solution.counts);
    }
}

#[test]
fn the_option_serves_the_methods_that_use_conjugate_gradients() {
    let grid = Grid::square(40);
    for method in ["auto", "stir", "structured"] {
        let [plain, cycled] = ["cg", "multigrid"].map(|solver| {
            let (problem, answer) = membrane(grid, 1e-2, 0.0);
            let options = [
                ("method", method),
                ("linear_solver", solver),
                ("gradient_tolerance", "1e-8"),
            ];
            let solution = solve(problem, grid.n(), &options);
            assert_near(&solution.x, &answer);
            solution.counts.cg_iterations
        });
        assert!(2 * cycled < plain, "{method}: {cycled} against {plain}");
    }
}

#[test]
fn the_option_is_refused_without_a_matrix() {
    let mut problem = Problem::new(1, |x| x[0] * x[0])
        .gradient(|x, g| g[0] = 2.0 * x[0])
        .hessian_product(|_, v, y| y[0] = 2.0 * v[0]);
    let mut solver = Solver::new();
    solver.set("linear_solver", "multigrid").unwrap();
    let error = solver.solve(&mut problem, &[1.0]).unwrap_err();
    assert!(error.to_string().contains("multigrid"), "{error}");
}

#[test]
fn the_barrier_method_holds_a_volume_without_factors() {
    const PRESSURE: f64 = 0.02;
    let grid = Grid::cube(14);
    let (problem, answer) = membrane(grid, 1e-2, PRESSURE);
    let row: Vec<_> = (0..grid.n()).map(|j| (0, j, 1.0)).collect();
    let volume = [answer.iter().sum()];
    let problem = problem.linear_constraints(&row, &volume, &volume);
    let solution = solve(problem, grid.n(), &[("linear_solver", "multigrid")]);
    assert_near(&solution.x, &answer);
    assert_near(&solution.constraint_multipliers, &[PRESSURE]);
    assert_eq!(solution.counts.factorisations, 0);
}

#[test]
fn a_surface_is_fitted_to_its_slopes_without_factors() {
    let grid = Grid::square(60);
    let answer: Vec<f64> = (0..grid.n()).map(|i| grid.bump(i)).collect();
    let edges: Vec<_> = grid.edges().collect();
    let slope = |x: &[f64], (i, j): (usize, usize)| (x[i] - x[j]).sinh();
    let problem = Problem::least_squares(grid.n(), edges.len() + 1, |x, r| {
        (edges.iter().zip(&mut r[1..]))
            .for_each(|(&edge, r)| *r = slope(x, edge) - slope(&answer, edge));
        r[0] = x[0] - answer[0];
    })
    .jacobian(|x, jacobian| {
        let entries = edges.iter().zip(1..).flat_map(|(&(i, j), row)| {
            let derivative = (x[i] - x[j]).cosh();
            [(row, (i, derivative)), (row, (j, -derivative))]
        });
        let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) =
            entries.chain([(0, (0, 1.0))]).unzip();
        jacobian.set_sparse(&rows, &columns, &values);
    });
    let solution = solve(problem, grid.n(), &[("linear_solver", "multigrid")]);
    assert_near(&solution.x, &answer);
    assert_eq!(solution.counts.factorisations, 0);
    assert!(solution.counts.cg_iterations < 200, "{:?}", solution.counts);
}
