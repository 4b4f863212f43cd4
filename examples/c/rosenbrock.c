/* Rosenbrock's function with x2 <= 0.5, from f and its gradient. */
#include <math.h>
#include <stdio.h>

#include "trestle.h"

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    const double steepness = *(const double *)user, r = x[1] - x[0] * x[0];
    (void)n;
    *f = (x[0] - 1) * (x[0] - 1) + steepness * r * r;
    g[0] = 2 * (x[0] - 1) - 4 * steepness * x[0] * r;
    g[1] = 2 * steepness * r;
    return TRESTLE_CONTINUE;
}

int main(void) {
    double steepness = 100, x[] = {0, 0}, upper[] = {INFINITY, 0.5};
    trestle_problem *problem = trestle_problem_new(2);
    trestle_problem_set_objective(problem, objective, &steepness);
    trestle_problem_set_bounds(problem, NULL, upper);

    trestle_solver *solver = trestle_solver_new();
    if (trestle_solver_solve(solver, problem, x) != TRESTLE_OK) puts(trestle_solver_message(solver));
    const trestle_status status = trestle_report_status(trestle_solver_report(solver));
    printf("%s at (%.4f, %.4f)\n", trestle_status_name(status), x[0], x[1]);

    trestle_solver_free(solver);
    trestle_problem_free(problem);
    return status != TRESTLE_STATUS_CONVERGED;
}
