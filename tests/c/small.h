/* Problems in one or two variables, which watch how the solver calls them. */
#ifndef SMALL_H
#define SMALL_H

#include "reports.h"

static const char *const METHODS[] = {
    "auto",     "tir", "tir-double", "stir",         "euclidean",          "modified-cholesky", "absolute-value",
    "spectral", "box", "structured", "shorter-step", "gradient-dependent", "doubly-constrained"};
enum { METHOD_COUNT = sizeof METHODS / sizeof *METHODS };

/* A value with its derivatives. */
struct jet {
    double f, g1, g2, h11, h21, h22;
};

enum supplied { F_G_AND_H, F_AND_G, F_ONLY };

/* What is left out is the usual: two variables, no bounds, all derivatives, default options. */
struct small {
    struct jet (*formula)(double x1, double x2, double parameter);
    double parameter, x[2];
    const double *lower, *upper;
    int has_one_variable;
    enum supplied supplied;
    const char *option, *value;
    /* The calls for f so far, and the one that gets `reply`, after which none is allowed. */
    int calls, last_call, reply;
};

static inline struct jet jet_at(const struct small *small, const double *x) {
    return small->formula(x[0], small->has_one_variable ? 0 : x[1], small->parameter);
}

static inline struct jet watched_jet(const struct small *small, int64_t n, const double *x) {
    for (int i = 0; i < n; i++) {
        CHECK(isfinite(x[i]) && (!small->lower || x[i] >= small->lower[i]) &&
              (!small->upper || x[i] <= small->upper[i]));
    }
    CHECK(!small->last_call || small->calls < small->last_call);
    return jet_at(small, x);
}

static inline int small_objective(int64_t n, const double *x, double *f, double *g, void *user) {
    struct small *small = user;
    const struct jet jet = watched_jet(small, n, x);
    *f = jet.f, g[0] = jet.g1;
    if (n > 1) g[1] = jet.g2;
    return ++small->calls == small->last_call ? small->reply : TRESTLE_CONTINUE;
}

static inline int small_value(int64_t n, const double *x, double *f, void *user) {
    double g[2];
    return small_objective(n, x, f, g, user);
}

static inline int small_hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    const struct jet jet = watched_jet(user, n, x);
    const double values[] = {jet.h11, jet.h21, jet.h21, jet.h22};
    trestle_hessian_set_dense(h, values, TRESTLE_PART_FULL);
    return TRESTLE_CONTINUE;
}

static inline trestle_problem *small_problem(struct small *small) {
    trestle_problem *problem = trestle_problem_new(small->has_one_variable ? 1 : 2);
    CHECK_OK(trestle_problem_set_bounds(problem, small->lower, small->upper));
    if (small->supplied == F_ONLY) trestle_problem_set_value(problem, small_value, small);
    else trestle_problem_set_objective(problem, small_objective, small);
    if (small->supplied == F_G_AND_H) trestle_problem_set_hessian(problem, small_hessian, small);
    return problem;
}

/* Solves from small->x, and overwrites it. */
static inline trestle_error small_solve(trestle_solver *solver, struct small *small) {
    if (small->option) CHECK_OK(trestle_solver_set_text(solver, small->option, small->value));
    trestle_problem *problem = small_problem(small);
    const trestle_error error = trestle_solver_solve(solver, problem, small->x);
    trestle_problem_free(problem);
    return error;
}

/* (x1 - 2)^2 + 25 (x2 - x1^2)^2 + constant, which is least at (2, 4). */
static inline struct jet valley(double x1, double x2, double constant) {
    const double r = x2 - x1 * x1;
    return (struct jet){constant + (pow(x1 - 2, 2) + 25 * r * r),
                        2 * (x1 - 2) - 100 * x1 * r,
                        50 * r,
                        2 - 100 * r + 200 * x1 * x1,
                        -100 * x1,
                        50};
}

#endif
