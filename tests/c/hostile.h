/* A seeded random problem whose functions misbehave, and which records how they are called.
 * f is a sum of terms a (u - c)^2 + b (v - u^2)^2 + d cos(u + v) in pairs (u, v) of variables. */
#ifndef HOSTILE_H
#define HOSTILE_H

#include <stdint.h>
#include <stdlib.h>

#include "check.h"

enum { MAX_N = 90, MAX_TERMS = 2 * MAX_N };
enum { IN_F = 1, IN_G = 2, IN_H = 4 };

struct hostile {
    int64_t n, terms, variables[MAX_TERMS][2];
    double a[MAX_TERMS], b[MAX_TERMS], c[MAX_TERMS], d[MAX_TERMS];
    double lower[MAX_N], upper[MAX_N];
    /* The outputs in `spoiled` are `poison` at this share of all points, and where x[0] > wall. */
    int spoiled;
    double poison, share, wall;
    /* The call that fails, or a negative number. */
    int64_t failing_call;

    int64_t calls, value_calls, calls_outside, calls_after_failure;
    double extent[MAX_N];
};

static inline uint64_t mix(uint64_t z) {
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static inline double unit(uint64_t bits) { return (double)(bits >> 11) / 9007199254740992.0; }

/* A function of the point alone, so that a value can be computed again. */
static inline double spoil(const struct hostile *p, int output, const double *x, int64_t n, double value) {
    uint64_t hash = 1, bits;
    if (!(p->spoiled & output)) return value;
    for (int64_t i = 0; i < n; i++) {
        memcpy(&bits, x + i, sizeof bits);
        hash = mix(hash + bits);
    }
    return unit(hash) < p->share || x[0] > p->wall ? p->poison : value;
}

/* Term k at z = (u, v), with its gradient and its Hessian. */
static inline double term(const struct hostile *p, int64_t k, const double *z, double *g, double *h) {
    const double a = p->a[k], b = p->b[k], u = z[0], e = z[1] - u * u, shifted = u - p->c[k];
    const double cosine = p->d[k] * cos(u + z[1]), sine = p->d[k] * sin(u + z[1]);
    g[0] = 2 * a * shifted - 4 * b * e * u - sine;
    g[1] = 2 * b * e - sine;
    h[0] = 2 * a + b * (8 * u * u - 4 * e) - cosine;
    h[1] = h[2] = -4 * b * u - cosine;
    h[3] = 2 * b - cosine;
    return a * shifted * shifted + b * e * e + cosine;
}

/* The true f, gradient and dense Hessian. The last may be null. */
static inline double truth(const struct hostile *p, const double *x, double *g, double *h) {
    double f = 0, term_g[2], term_h[4];
    memset(g, 0, p->n * sizeof *g);
    if (h) memset(h, 0, p->n * p->n * sizeof *h);
    for (int64_t k = 0; k < p->terms; k++) {
        const int64_t *at = p->variables[k];
        const double z[] = {x[at[0]], x[at[1]]};
        f += term(p, k, z, term_g, term_h);
        for (int i = 0; i < 2; i++) g[at[i]] += term_g[i];
        for (int i = 0; h && i < 4; i++) h[at[i / 2] * p->n + at[i % 2]] += term_h[i];
    }
    return f;
}

static inline void note_variable(struct hostile *p, int64_t i, double x) {
    p->calls_outside += !(isfinite(x) && p->lower[i] <= x && x <= p->upper[i]);
    p->extent[i] = fmax(p->extent[i], fabs(x));
}

/* Records a call, at x unless that is null, and returns the reply to it. */
static inline int note_call(struct hostile *p, const double *x) {
    for (int64_t i = 0; x && i < p->n; i++) note_variable(p, i, x[i]);
    p->calls_after_failure += p->failing_call >= 0 && p->calls > p->failing_call;
    return p->calls++ == p->failing_call ? TRESTLE_FAIL : TRESTLE_CONTINUE;
}

static inline int hostile_value(int64_t n, const double *x, double *f, void *user) {
    struct hostile *p = user;
    double g[MAX_N];
    *f = spoil(p, IN_F, x, n, truth(p, x, g, NULL));
    p->value_calls++;
    return note_call(p, x);
}

static inline int hostile_gradient(int64_t n, const double *x, double *g, void *user) {
    truth(user, x, g, NULL);
    g[n - 1] = spoil(user, IN_G, x, n, g[n - 1]);
    return note_call(user, x);
}

static inline int hostile_objective(int64_t n, const double *x, double *f, double *g, void *user) {
    const int reply = hostile_value(n, x, f, user);
    truth(user, x, g, NULL);
    g[n - 1] = spoil(user, IN_G, x, n, g[n - 1]);
    return reply;
}

static inline double *spoiled_hessian(const struct hostile *p, const double *x) {
    static double h[MAX_N * MAX_N], g[MAX_N];
    truth(p, x, g, h);
    h[0] = spoil(p, IN_H, x, p->n, h[0]);
    return h;
}

static inline int hostile_dense(int64_t n, const double *x, trestle_hessian *h, void *user) {
    (void)n;
    trestle_hessian_set_dense(h, spoiled_hessian(user, x), TRESTLE_PART_FULL);
    return note_call(user, x);
}

/* Zeros are dropped, so the pattern changes. */
static inline int hostile_sparse(int64_t n, const double *x, trestle_hessian *h, void *user) {
    int64_t count = 0, rows[MAX_N + MAX_TERMS], columns[MAX_N + MAX_TERMS];
    double values[MAX_N + MAX_TERMS];
    const double *dense = spoiled_hessian(user, x);
    for (int64_t k = 0; k < n * n; k++) {
        if (k % n < k / n || dense[k] == 0) continue;
        rows[count] = k % n, columns[count] = k / n, values[count++] = dense[k];
    }
    trestle_hessian_set_triplets(h, count, rows, columns, values, 0, TRESTLE_PART_LOWER);
    return note_call(user, x);
}

static inline int hostile_product(int64_t n, const double *x, const double *v, double *y, void *user) {
    const double *h = spoiled_hessian(user, x);
    WITHOUT_TRAPS for (int64_t i = 0; i < n; i++) {
        y[i] = 0;
        for (int64_t j = 0; j < n; j++) y[i] += h[i * n + j] * v[j];
    }
    return note_call(user, x);
}

/* Only the first term misbehaves. */
static inline int hostile_batch(int64_t first, int64_t count, const double *x, const double *v,
                                double *values, double *gradients, double *hessians,
                                double *products, void *user) {
    struct hostile *p = user;
    for (int64_t k = 0; k < count; k++) {
        const double *z = x + 2 * k;
        double g[2], h[4], f = term(p, first + k, z, g, h);
        if (first + k == 0) {
            f = spoil(p, IN_F, z, 2, f), g[0] = spoil(p, IN_G, z, 2, g[0]);
            h[0] = spoil(p, IN_H, z, 2, h[0]);
        }
        if (values) values[k] = f;
        if (gradients) memcpy(gradients + 2 * k, g, sizeof g);
        if (hessians) memcpy(hessians + 4 * k, h, sizeof h);
        for (int i = 0; i < 2; i++) {
            if (products) {
                WITHOUT_TRAPS products[2 * k + i] = h[2 * i] * v[2 * k] + h[2 * i + 1] * v[2 * k + 1];
            }
            note_variable(p, p->variables[first + k][i], z[i]);
        }
    }
    p->value_calls += values != NULL;
    return note_call(p, NULL);
}

#endif
