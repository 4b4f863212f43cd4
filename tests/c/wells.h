/* The sum of (x[i] - 1)^2 + (x[i] - 1)^4, as thread-safe elements that two workers evaluate. */
#ifndef WELLS_H
#define WELLS_H

#include <stdlib.h>

#include "reports.h"

/* What each batch does beside its arithmetic. It returns a trestle_reply. */
struct wells {
    int (*on_batch)(void);
};

static inline int wells_batch(int64_t first, int64_t count, const double *x, const double *v, double *values,
                              double *gradients, double *hessians, double *products, void *user) {
    const struct wells *wells = user;
    (void)first, (void)v, (void)products;
    for (int64_t e = 0; e < count; e++) {
        const double d = x[e] - 1;
        if (values) values[e] = d * d * (1 + d * d);
        if (gradients) gradients[e] = d * (2 + 4 * d * d);
        if (hessians) hessians[e] = 2 + 12 * d * d;
    }
    return wells->on_batch ? wells->on_batch() : TRESTLE_CONTINUE;
}

/* Whether a solve from 0 finds the minimum. */
static inline int solves_wells(trestle_solver *solver, int64_t n, struct wells wells) {
    int64_t *variables = malloc((size_t)n * sizeof *variables);
    double *x = calloc((size_t)n, sizeof *x);
    trestle_problem *problem = trestle_problem_new(n);
    for (int64_t i = 0; i < n; i++) variables[i] = i;
    CHECK_OK(trestle_problem_add_elements(problem, n, 1, variables, 0, 0, NULL, TRESTLE_CURVATURE_HESSIANS,
                                          wells_batch, &wells));
    CHECK_OK(trestle_problem_set_thread_safe(problem, 1));
    CHECK_OK(trestle_solver_set_number(solver, "threads", 2));
    int is_solved = trestle_solver_solve(solver, problem, x) == TRESTLE_OK &&
                    status_of(solver) == TRESTLE_STATUS_CONVERGED;
    for (int64_t i = 0; i < n; i++) is_solved &= fabs(x[i] - 1) <= 1e-5;
    trestle_problem_free(problem);
    free(variables), free(x);
    return is_solved;
}

#endif
