/* What the random suites share: their generator, their problems and their tally. */
#ifndef DRAW_H
#define DRAW_H

#include "hostile.h"

static uint64_t state, seed;
static long violations, converged, refused, solves = 150, first_seed = 1;

static double uniform(void) { return unit(mix(state += 0x9E3779B97F4A7C15u)); }
static double between(double low, double high) { return low + (high - low) * uniform(); }
static int below(int count) { return (int)(count * uniform()); }
#define PICK(array) (array)[below(sizeof(array) / sizeof *(array))]

static void promise(int holds, const char *text) {
    if (!holds && violations++ < 20) fprintf(stderr, "seed %lu: %s\n", (unsigned long)seed, text);
}

static void print_tally(void) {
    printf("%ld solves: %ld converged, %ld refused, %ld violations\n", solves, converged, refused, violations);
}

static void draw_problem(struct hostile *p, double *start) {
    const double poisons[] = {NAN, INFINITY, -INFINITY, 1e30, 1e300};
    const double scale = below(4) ? 1 : pow(10, between(-8, 8));
    memset(p, 0, sizeof *p);
    p->n = 1 + below(below(30) ? 8 : MAX_N);
    p->terms = p->n + below((int)p->n);
    for (int64_t k = 0; k < p->terms; k++) {
        p->variables[k][0] = k % p->n, p->variables[k][1] = below((int)p->n);
        p->a[k] = scale * between(0.1, 2), p->b[k] = scale * below(2) * between(0, 10);
        p->c[k] = between(-2, 2), p->d[k] = scale * below(2) * between(-3, 3);
    }
    const int is_bounded = below(2);
    for (int64_t i = 0; i < p->n; i++) {
        const double centre = between(-2, 2), widths[] = {INFINITY, INFINITY, 1e100, 2, 0.3, 1e-9, 0};
        p->lower[i] = is_bounded ? centre - PICK(widths) : -INFINITY;
        p->upper[i] = is_bounded ? centre + PICK(widths) : INFINITY;
        start[i] = below(8) ? between(-3, 3) : 0;
    }
    p->spoiled = below(2) ? 0 : 1 + below(7);
    p->poison = PICK(poisons), p->share = below(2) * between(0, 0.3);
    p->wall = below(2) ? INFINITY : between(-1, 3);
    p->failing_call = below(8) ? -1 : below(60);
}

#endif
