/* The time of an iteration in two variables, on Rosenbrock's function with default options.
 * The callbacks, a few nanoseconds each, and each solve's set-up are included. */
#include "clock.h"

#include <math.h>
#include <stdio.h>

#include "trestle.h"

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    const double e = x[1] - x[0] * x[0];
    (void)n, (void)user;
    *f = 100 * e * e + (1 - x[0]) * (1 - x[0]);
    g[0] = -400 * e * x[0] - 2 * (1 - x[0]);
    g[1] = 200 * e;
    return TRESTLE_CONTINUE;
}

static int hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    const double values[] = {1200 * x[0] * x[0] - 400 * x[1] + 2, -400 * x[0], -400 * x[0], 200};
    (void)n, (void)user;
    trestle_hessian_set_dense(h, values, TRESTLE_PART_FULL);
    return TRESTLE_CONTINUE;
}

static int measure(const char *label, const trestle_problem *problem) {
    trestle_solver *solver = trestle_solver_new();
    double best = INFINITY;
    for (int round = 0; round < 20; round++) {
        int64_t iterations = 0;
        const double started = now();
        for (int k = 0; k < 500; k++) {
            double x[] = {-1.2, 1};
            trestle_solver_solve(solver, problem, x);
            iterations += trestle_report_count(trestle_solver_report(solver), TRESTLE_COUNT_ITERATIONS);
        }
        best = fmin(best, (now() - started) / (double)iterations);
    }
    const int failed = trestle_report_status(trestle_solver_report(solver)) != TRESTLE_STATUS_CONVERGED;
    printf("%s: %.2f microseconds an iteration\n", label, 1e6 * best);
    trestle_solver_free(solver);
    return failed;
}

int main(void) {
    const double lower[] = {-2, -2}, upper[] = {0.8, 2};
    trestle_problem *problem = trestle_problem_new(2);
    trestle_problem_set_objective(problem, objective, NULL);
    trestle_problem_set_hessian(problem, hessian, NULL);
    int failed = measure("n = 2, no bounds", problem);
    trestle_problem_set_bounds(problem, lower, upper);
    failed |= measure("n = 2, with bounds", problem);
    trestle_problem_free(problem);
    return failed;
}
