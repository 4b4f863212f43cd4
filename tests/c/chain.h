/* A strictly convex problem with a tridiagonal Hessian, and callbacks that count their calls:
 * the sum of (x[i] - 2 sin i)^2 + cosh(x[i] - x[i+1]) on [-1, 1]^N. Both bounds are active for
 * some variables, and convexity makes the first-order conditions a complete test. */
#ifndef CHAIN_H
#define CHAIN_H

#include "reports.h"

enum { N = 12 };

struct calls {
    int64_t values, gradients, hessians, products, preconditioners;
};

static inline double chain_f(const double *x) {
    double f = 0;
    for (int i = 0; i < N; i++) f += pow(x[i] - 2 * sin(i), 2) + (i ? cosh(x[i] - x[i - 1]) : 0);
    return f;
}

static inline double chain_g(const double *x, int i) {
    return 2 * (x[i] - 2 * sin(i)) + (i > 0 ? sinh(x[i] - x[i - 1]) : 0) +
           (i < N - 1 ? sinh(x[i] - x[i + 1]) : 0);
}

static inline double chain_h(const double *x, int i, int j) {
    if (i != j) return i - j == 1 || j - i == 1 ? -cosh(x[i] - x[j]) : 0;
    return 2 - (i > 0 ? chain_h(x, i, i - 1) : 0) - (i < N - 1 ? chain_h(x, i, i + 1) : 0);
}

/* The largest entry of clip(x - g) - x. */
static inline double chain_optimality(const double *x) {
    double largest = 0;
    for (int i = 0; i < N; i++) {
        if (!(fabs(x[i]) <= 1)) return INFINITY;
        largest = fmax(largest, fabs(fmin(fmax(x[i] - chain_g(x, i), -1), 1) - x[i]));
    }
    return largest;
}

static inline int chain_value(int64_t n, const double *x, double *f, void *user) {
    ((struct calls *)user)->values++;
    for (int i = 0; i < n; i++) CHECK(fabs(x[i]) <= 1);
    *f = chain_f(x);
    return TRESTLE_CONTINUE;
}

static inline int chain_gradient(int64_t n, const double *x, double *g, void *user) {
    ((struct calls *)user)->gradients++;
    for (int i = 0; i < n; i++) g[i] = chain_g(x, i);
    return TRESTLE_CONTINUE;
}

static inline int chain_objective(int64_t n, const double *x, double *f, double *g, void *user) {
    chain_value(n, x, f, user);
    return chain_gradient(n, x, g, user);
}

static inline int chain_hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    double values[N * N];
    ((struct calls *)user)->hessians++;
    for (int k = 0; k < n * n; k++) values[k] = chain_h(x, k % N, k / N);
    CHECK_OK(trestle_hessian_set_dense(h, values, TRESTLE_PART_FULL));
    return TRESTLE_CONTINUE;
}

static inline int chain_product(int64_t n, const double *x, const double *v, double *y, void *user) {
    ((struct calls *)user)->products++;
    for (int i = 0; i < n; i++) {
        y[i] = 0;
        for (int j = 0; j < n; j++) y[i] += chain_h(x, i, j) * v[j];
    }
    return TRESTLE_CONTINUE;
}

static inline int chain_preconditioner(int64_t n, const double *x, const double *shift,
                                       const double *r, double *z, void *user) {
    ((struct calls *)user)->preconditioners++;
    for (int i = 0; i < n; i++) {
        CHECK(shift[i] >= 0);
        z[i] = r[i] / (chain_h(x, i, i) + shift[i]);
    }
    return TRESTLE_CONTINUE;
}

/* The problem with its bounds and no functions. */
static inline trestle_problem *chain_box(void) {
    double lower[N], upper[N];
    for (int i = 0; i < N; i++) lower[i] = -1, upper[i] = 1;
    trestle_problem *problem = trestle_problem_new(N);
    CHECK_OK(trestle_problem_set_bounds(problem, lower, upper));
    return problem;
}

/* The problem with f and the gradient. */
static inline trestle_problem *chain_problem(struct calls *calls) {
    trestle_problem *problem = chain_box();
    CHECK_OK(trestle_problem_set_objective(problem, chain_objective, calls));
    return problem;
}

/* Solves from zero, and checks the answer and the reported f. */
static inline void chain_solve(trestle_solver *solver, const trestle_problem *problem) {
    double x[N] = {0};
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    CHECK_CONVERGED(solver);
    CHECK(chain_optimality(x) <= 1e-5);
    CHECK(number_of(solver, TRESTLE_NUMBER_F) == chain_f(x));
}

#endif
