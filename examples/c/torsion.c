/* The elastic-plastic torsion of a square bar, on an m by m grid: minimise x'Ax/2 - 5 h^2 sum(x),
 * where A is the five-point Laplacian, with |x| at most the distance to the edge.
 *
 * Usage: torsion [m] */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "trestle.h"

struct grid {
    int64_t m, entries, *rows, *columns;
    double h, *values;
};

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    const struct grid *grid = user;
    const int64_t m = grid->m;
    const double load = 5 * grid->h * grid->h;
    *f = 0;
    for (int64_t k = 0; k < n; k++) {
        double ax = 4 * x[k];
        if (k % m > 0) ax -= x[k - 1];
        if (k % m < m - 1) ax -= x[k + 1];
        if (k >= m) ax -= x[k - m];
        if (k < n - m) ax -= x[k + m];
        g[k] = ax - load;
        *f += x[k] * (ax / 2 - load);
    }
    return TRESTLE_CONTINUE;
}

static int hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    const struct grid *grid = user;
    (void)n, (void)x;
    trestle_hessian_set_triplets(h, grid->entries, grid->rows, grid->columns, grid->values, 0,
                                 TRESTLE_PART_LOWER);
    return TRESTLE_CONTINUE;
}

static void add_entry(struct grid *grid, int64_t row, int64_t column, double value) {
    grid->rows[grid->entries] = row;
    grid->columns[grid->entries] = column;
    grid->values[grid->entries++] = value;
}

int main(int argc, char **argv) {
    const int64_t m = argc > 1 ? atoi(argv[1]) : 50, n = m * m;
    double *x = calloc(6 * n, sizeof *x);
    int64_t *indices = calloc(6 * n, sizeof *indices);
    if (m < 1 || !x || !indices) return EXIT_FAILURE;
    double *lower = x + n, *upper = x + 2 * n;
    struct grid grid = {m, 0, indices, indices + 3 * n, 1.0 / (m + 1), x + 3 * n};
    for (int64_t k = 0; k < n; k++) {
        const int64_t i = k % m, j = k / m;
        upper[k] = grid.h * fmin(fmin(i + 1, m - i), fmin(j + 1, m - j));
        lower[k] = -upper[k];
        add_entry(&grid, k, k, 4);
        if (i < m - 1) add_entry(&grid, k + 1, k, -1);
        if (j < m - 1) add_entry(&grid, k + m, k, -1);
    }

    trestle_problem *problem = trestle_problem_new(n);
    trestle_problem_set_objective(problem, objective, &grid);
    trestle_problem_set_hessian(problem, hessian, &grid);
    trestle_problem_set_bounds(problem, lower, upper);
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_set_text(solver, "display", "iter");
    if (trestle_solver_solve(solver, problem, x) != TRESTLE_OK) {
        fprintf(stderr, "%s\n", trestle_solver_message(solver));
    }
    const trestle_status status = trestle_report_status(trestle_solver_report(solver));

    trestle_solver_free(solver);
    trestle_problem_free(problem);
    free(indices);
    free(x);
    return status == TRESTLE_STATUS_CONVERGED ? EXIT_SUCCESS : EXIT_FAILURE;
}
