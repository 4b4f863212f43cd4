/* The torsion problem of examples/c/torsion.c, with a slab of the grid's rows on each rank. */
#ifndef SLAB_H
#define SLAB_H

#include <math.h>
#include <mpi.h>
#include <stdlib.h>

#include "trestle.h"

struct slab {
    MPI_Comm comm;
    int m, n, below, above;
    /* The rank's variables, and the neighbours' rows next to them, which stay zero at an edge. */
    double *x, *halo;
};

static inline int slab_all_reduce(int64_t count, double *values, int reduction, void *user) {
    const struct slab *slab = user;
    const MPI_Op op = reduction == TRESTLE_REDUCTION_SUM ? MPI_SUM : MPI_MAX;
    const int error = MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, op, slab->comm);
    return error == MPI_SUCCESS ? TRESTLE_CONTINUE : TRESTLE_FAIL;
}

/* Every rank is called at the same time, so a callback may communicate. */
static inline int slab_product(int64_t n, const double *x, const double *v, double *y, void *user) {
    const struct slab *slab = user;
    const int m = slab->m;
    double *before = slab->halo, *after = slab->halo + m;
    (void)x;
    if (n == 0) return TRESTLE_CONTINUE;
    MPI_Sendrecv(v, m, MPI_DOUBLE, slab->below, 0, after, m, MPI_DOUBLE, slab->above, 0, slab->comm, MPI_STATUS_IGNORE);
    MPI_Sendrecv(v + n - m, m, MPI_DOUBLE, slab->above, 0, before, m, MPI_DOUBLE, slab->below, 0, slab->comm,
                 MPI_STATUS_IGNORE);
    for (int64_t k = 0; k < n; k += m) {
        const double *row = v + k, *previous = k > 0 ? row - m : before, *next = k + m < n ? row + m : after;
        for (int i = 0; i < m; i++) {
            y[k + i] = 4 * row[i] - previous[i] - next[i] - (i > 0 ? row[i - 1] : 0) - (i < m - 1 ? row[i + 1] : 0);
        }
    }
    return TRESTLE_CONTINUE;
}

/* f is this rank's share: Trestle adds the shares. */
static inline int slab_objective(int64_t n, const double *x, double *f, double *g, void *user) {
    const double load = 5 / pow(((const struct slab *)user)->m + 1, 2);
    slab_product(n, x, x, g, user);
    *f = 0;
    for (int64_t k = 0; k < n; k++) {
        *f += x[k] * (g[k] / 2 - load);
        g[k] -= load;
    }
    return TRESTLE_CONTINUE;
}

/* Shares m rows among the first `owners` ranks, which must be at most m. The others get none. */
static inline trestle_problem *slab_problem(struct slab *slab, MPI_Comm comm, int owners, int m) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    const int first = rank * m / owners, n = rank < owners ? m * ((rank + 1) * m / owners - first) : 0;
    double *x = calloc(n + 2 * m, sizeof *x), *bounds = calloc(2 * n + 1, sizeof *bounds);
    if (!x || !bounds) MPI_Abort(comm, EXIT_FAILURE);
    *slab = (struct slab){
        comm, m, n, rank > 0 ? rank - 1 : MPI_PROC_NULL, rank < owners - 1 ? rank + 1 : MPI_PROC_NULL, x, x + n};
    for (int k = 0; k < n; k++) {
        const int i = k % m, j = first + k / m;
        bounds[n + k] = fmin(fmin(i + 1, m - i), fmin(j + 1, m - j)) / (m + 1);
        bounds[k] = -bounds[n + k];
    }
    trestle_problem *problem = trestle_problem_new(n);
    trestle_problem_set_bounds(problem, bounds, bounds + n);
    trestle_problem_set_objective(problem, slab_objective, slab);
    trestle_problem_set_all_reduce(problem, slab_all_reduce, slab);
    free(bounds);
    return problem;
}

#endif
