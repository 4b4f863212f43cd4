/* One function, minimised over the unit ball and over the unit simplex. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "trestle.h"

enum { N = 100 };

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    (void)user;
    *f = 0;
    for (int64_t i = 0; i < n; i++) {
        *f += cosh(x[i] - sin(i));
        g[i] = sinh(x[i] - sin(i));
    }
    return TRESTLE_CONTINUE;
}

static int onto_ball(int64_t n, double *x, void *user) {
    (void)user;
    double length = 0;
    for (int64_t i = 0; i < n; i++) length = hypot(length, x[i]);
    for (int64_t i = 0; i < n; i++) x[i] /= fmax(length, 1);
    return TRESTLE_CONTINUE;
}

/* The nearest x >= 0 with sum 1 is max(x - level, 0). The level at which the entries still above
 * it would sum to 1 rises until no more drop out. */
static int onto_simplex(int64_t n, double *x, void *user) {
    (void)user;
    double level = -INFINITY, previous;
    do {
        double sum = 0, count = 0;
        for (int64_t i = 0; i < n; i++) {
            if (x[i] > level) sum += x[i], count++;
        }
        previous = level;
        level = fmax(level, (sum - 1) / count);
    } while (level > previous);
    for (int64_t i = 0; i < n; i++) x[i] = fmax(x[i] - level, 0);
    return TRESTLE_CONTINUE;
}

static int converges(trestle_projection_fn projection) {
    double x[N] = {0};
    trestle_problem *problem = trestle_problem_new(N);
    trestle_problem_set_objective(problem, objective, NULL);
    trestle_problem_set_projection(problem, projection, NULL);
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_set_text(solver, "display", "final");
    if (trestle_solver_solve(solver, problem, x) != TRESTLE_OK) {
        fprintf(stderr, "%s\n", trestle_solver_message(solver));
    }
    const trestle_status status = trestle_report_status(trestle_solver_report(solver));
    trestle_solver_free(solver);
    trestle_problem_free(problem);
    return status == TRESTLE_STATUS_CONVERGED;
}

int main(void) {
    return converges(onto_ball) && converges(onto_simplex) ? EXIT_SUCCESS : EXIT_FAILURE;
}
