/* A hanging chain of springs that stiffen as they stretch, as elements of two types. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "trestle.h"

enum { N = 1000 };

/* cosh(u), where the internal variable u is the difference of a spring's two ends. */
static int springs(int64_t first, int64_t count, const double *u, const double *v, double *values,
                   double *gradients, double *hessians, double *products, void *user) {
    (void)first, (void)v, (void)products, (void)user;
    for (int64_t e = 0; e < count; e++) {
        if (values) values[e] = cosh(u[e]);
        if (gradients) gradients[e] = sinh(u[e]);
        if (hessians) hessians[e] = cosh(u[e]);
    }
    return TRESTLE_CONTINUE;
}

/* Pulls each node towards its own target. It gives no Hessian, so Trestle approximates one. */
static int loads(int64_t first, int64_t count, const double *x, const double *v, double *values,
                 double *gradients, double *hessians, double *products, void *user) {
    (void)v, (void)hessians, (void)products;
    const double *targets = (const double *)user + first;
    for (int64_t e = 0; e < count; e++) {
        const double d = x[e] - targets[e];
        if (values) values[e] = sqrt(1 + d * d);
        if (gradients) gradients[e] = d / sqrt(1 + d * d);
    }
    return TRESTLE_CONTINUE;
}

int main(void) {
    static int64_t nodes[N], ends[N - 1][2];
    static double x[N], targets[N];
    const double difference[] = {1, -1};
    for (int i = 0; i < N; i++) nodes[i] = i, targets[i] = 5 * sin(0.1 * i);
    for (int i = 0; i < N - 1; i++) ends[i][0] = i, ends[i][1] = i + 1;

    trestle_problem *problem = trestle_problem_new(N);
    trestle_problem_add_elements(problem, N - 1, 2, &ends[0][0], 0, 1, difference,
                                 TRESTLE_CURVATURE_HESSIANS, springs, NULL);
    trestle_problem_add_elements(problem, N, 1, nodes, 0, 0, NULL, TRESTLE_CURVATURE_NONE, loads,
                                 targets);
    trestle_problem_set_thread_safe(problem, 1);
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_set_text(solver, "method", "structured");
    trestle_solver_set_text(solver, "display", "final");
    if (trestle_solver_solve(solver, problem, x) != TRESTLE_OK) {
        fprintf(stderr, "%s\n", trestle_solver_message(solver));
    }

    const trestle_report *report = trestle_solver_report(solver);
    const trestle_status status = trestle_report_status(report);
    int64_t p, hardest = 0;
    const double *radii = trestle_report_vector(report, TRESTLE_VECTOR_ELEMENT_RADII, &p);
    for (int64_t i = 0; i < p; i++) hardest = radii[i] < radii[hardest] ? i : hardest;
    if (p > 0) printf("Element %d has the smallest radius, %g.\n", (int)hardest, radii[hardest]);

    trestle_solver_free(solver);
    trestle_problem_free(problem);
    return status == TRESTLE_STATUS_CONVERGED ? EXIT_SUCCESS : EXIT_FAILURE;
}
