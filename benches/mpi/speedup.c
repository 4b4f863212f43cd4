/* Times torsion on one rank and on two, and projects from that to 1000.
 *
 * Usage: mpiexec -n 2 speedup [m] */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

#include "../../examples/mpi/slab.h"

enum { PROJECTED_RANKS = 1000, LATENCY_SAMPLES = 2000 };
/* Assumed, not measured: the seconds that a short message takes on a cluster's network. */
static const double NETWORK_HOPS[] = {2e-6, 50e-6};

static long all_reduces;

static int counted_all_reduce(int64_t count, double *values, int reduction, void *user) {
    all_reduces++;
    return slab_all_reduce(count, values, reduction, user);
}

struct timing {
    double seconds, f;
    long iterations, cg_steps, products, all_reduces;
};

static struct timing time_solve(MPI_Comm comm, int ranks, int m) {
    struct slab slab;
    trestle_problem *problem = slab_problem(&slab, comm, ranks, m);
    trestle_solver *solver = trestle_solver_new();
    trestle_problem_set_product(problem, slab_product, &slab);
    trestle_problem_set_all_reduce(problem, counted_all_reduce, &slab);
    all_reduces = 0;
    trestle_solver_solve(solver, problem, slab.x);
    const trestle_report *report = trestle_solver_report(solver);
    if (trestle_report_status(report) != TRESTLE_STATUS_CONVERGED) MPI_Abort(comm, EXIT_FAILURE);
    const struct timing timing = {trestle_report_number(report, TRESTLE_NUMBER_SECONDS),
                                  trestle_report_number(report, TRESTLE_NUMBER_F),
                                  trestle_report_count(report, TRESTLE_COUNT_ITERATIONS),
                                  trestle_report_count(report, TRESTLE_COUNT_CG_ITERATIONS),
                                  trestle_report_count(report, TRESTLE_COUNT_HESSIAN_PRODUCTS),
                                  all_reduces};
    trestle_solver_free(solver);
    trestle_problem_free(problem);
    free(slab.x);
    return timing;
}

/* A barrier that leaves the core idle, so that it does not slow the rank being timed. */
static void sleep_until_all_arrive(void) {
    MPI_Request request;
    int is_done;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    while (MPI_Test(&request, &is_done, MPI_STATUS_IGNORE), !is_done) nanosleep(&(struct timespec){0, 1000000}, NULL);
    MPI_Barrier(MPI_COMM_WORLD);
}

static double all_reduce_seconds(void) {
    double values[4] = {0};
    const double start = MPI_Wtime();
    for (int k = 0; k < LATENCY_SAMPLES; k++)
        MPI_Allreduce(MPI_IN_PLACE, values, 4, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return (MPI_Wtime() - start) / LATENCY_SAMPLES;
}

static void print_timing(int ranks, struct timing t) {
    printf("| %d | %.2f | %.13f | %ld | %ld | %ld |\n", ranks, t.seconds, t.f, t.iterations, t.cg_steps, t.all_reduces);
}

/* Each rank keeps the work that it has on two. An all-reduce takes a hop for each level of a binary
 * tree, and a product two for its halo. */
static void print_projection(struct timing two, int m) {
    const double hops = two.all_reduces * ceil(log2(PROJECTED_RANKS)) + 2.0 * two.products;
    printf("\nA projection, not a measurement: %d ranks with %d variables each.\n\n", PROJECTED_RANKS, m * m / 2);
    printf("| assumed hop | time per CG step | efficiency against two ranks |\n|---|---|---|\n");
    for (size_t k = 0; k < sizeof NETWORK_HOPS / sizeof *NETWORK_HOPS; k++) {
        const double seconds = two.seconds + hops * NETWORK_HOPS[k];
        printf("| %.0f us | %.2f ms | %.0f%% |\n", 1e6 * NETWORK_HOPS[k], 1e3 * seconds / two.cg_steps,
               100 * two.seconds / seconds);
    }
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int m = argc > 1 ? atoi(argv[1]) : 500;
    if (ranks != 2 || m < 2) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);

    const struct timing one = rank == 0 ? time_solve(MPI_COMM_SELF, 1, m) : (struct timing){0};
    sleep_until_all_arrive();
    const struct timing two = time_solve(MPI_COMM_WORLD, 2, m);
    const double latency = all_reduce_seconds();
    if (rank == 0) {
        printf("| ranks | seconds | f | iterations | CG steps | all-reduces |\n|---|---|---|---|---|---|\n");
        print_timing(1, one);
        print_timing(2, two);
        printf("\nSpeed-up %.2f at m = %d. An all-reduce on two ranks takes %.1f us.\n", one.seconds / two.seconds, m,
               1e6 * latency);
        print_projection(two, m);
    }
    MPI_Finalize();
    return EXIT_SUCCESS;
}
