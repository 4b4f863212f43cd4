/* Memory and speed with Hessian products only, beside a triad in the same run. The problem is
 * sum (x[i+1] - x[i])^2 / 2 + x[i]^2 / 200 + x[i]^4 / 4 - b[i] x[i], with default options.
 *
 * Usage: products [n] */
#include "clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "trestle.h"

/* Between two products, a conjugate-gradient step reads or writes this many vectors: p and q for the
 * curvature; q, and r twice, for the residual; r, and s and p twice, to move and turn. */
enum { STEP_TRAFFIC = 10, TRIAD_TRAFFIC = 3, MAX_GAPS = 4096 };

/* The times between products. Each is followed by a triad, since a shared machine's speed drifts. */
struct gaps {
    double last, seconds[MAX_GAPS], ratios[MAX_GAPS], *triad;
    int count;
};

/* The time for a += 3 b, which like the solver's passes updates in place. */
static double triad_seconds(int64_t n, double *restrict a, const double *restrict b) {
    const double started = now();
    for (int64_t i = 0; i + 1 < n; i += 2) a[i] += 3 * b[i], a[i + 1] += 3 * b[i + 1];
    return now() - started;
}

static double laplacian(int64_t n, const double *v, int64_t i) {
    return 2.01 * v[i] - (i > 0 ? v[i - 1] : 0) - (i < n - 1 ? v[i + 1] : 0);
}

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    (void)user;
    *f = 0;
    for (int64_t i = 0; i < n; i++) {
        const double ax = laplacian(n, x, i), b = 1e-4 * (double)(i % 1000), cube = x[i] * x[i] * x[i];
        g[i] = ax + cube - b;
        *f += x[i] * (ax / 2 + cube / 4 - b);
    }
    return TRESTLE_CONTINUE;
}

static int product(int64_t n, const double *x, const double *v, double *y, void *user) {
    struct gaps *gaps = user;
    if (gaps->last > 0 && gaps->count < MAX_GAPS) {
        const double step = gaps->seconds[gaps->count] = now() - gaps->last;
        gaps->ratios[gaps->count++] = step / (triad_seconds(n, gaps->triad, x) * STEP_TRAFFIC / TRIAD_TRAFFIC);
    }
    for (int64_t i = 0; i < n; i++) y[i] = laplacian(n, v, i) + 3 * x[i] * x[i] * v[i];
    gaps->last = now();
    return TRESTLE_CONTINUE;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, int count) {
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}

int main(int argc, char **argv) {
    const int64_t n = argc > 1 ? atol(argv[1]) : 1000000;
    double f[2];
    int failed = 0;
    for (int threads = 1; threads <= 2; threads++) {
        static struct gaps gaps;
        double *x = calloc(n, sizeof *x);
        trestle_problem *problem = trestle_problem_new(n);
        trestle_solver *solver = trestle_solver_new();
        gaps.last = gaps.count = 0;
        gaps.triad = calloc(n, sizeof *gaps.triad);
        trestle_problem_set_objective(problem, objective, NULL);
        trestle_problem_set_product(problem, product, &gaps);
        trestle_solver_set_number(solver, "threads", threads);
        trestle_solver_solve(solver, problem, x);

        const trestle_report *report = trestle_solver_report(solver);
        f[threads - 1] = trestle_report_number(report, TRESTLE_NUMBER_F);
        failed |= trestle_report_status(report) != TRESTLE_STATUS_CONVERGED;
        printf("threads %d: %s after %ld CG steps; the median step takes %.1f ms, %.2f times its traffic's\n",
               threads, trestle_status_name(trestle_report_status(report)),
               (long)trestle_report_count(report, TRESTLE_COUNT_CG_ITERATIONS),
               1e3 * median(gaps.seconds, gaps.count), median(gaps.ratios, gaps.count));
        trestle_solver_free(solver);
        trestle_problem_free(problem);
        free(x), free(gaps.triad);
    }
    /* Less the triad's vector. */
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("peak memory: %.1f vectors, the caller's x included; the two results are %s\n",
           1024.0 * (double)usage.ru_maxrss / (8.0 * (double)n) - 1, f[0] == f[1] ? "identical" : "different");
    return failed || f[0] != f[1];
}
