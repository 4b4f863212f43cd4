/* Distributed solves. Run it on four ranks, of which each test uses one, two or all. */
#define _POSIX_C_SOURCE 200809L
#include "../../examples/mpi/slab.h"
#include "../c/reports.h"
#include "polite.h"

enum { RANKS = 4, M = 12 };
static int rank;
static MPI_Comm pair;

static const struct variant {
    const char *method;
    int has_bounds;
} VARIANTS[] = {{"auto", 1}, {"stir", 1}, {"auto", 0}, {"euclidean", 0}};

/* A solve on this rank. The slab comes first, so that a run can stand for it as a user pointer. */
struct run {
    struct slab slab;
    trestle_problem *problem;
    trestle_solver *solver;
    /* The callbacks so far, and the one that gets `reply`. */
    int calls, last_call, reply;
    /* All-reduces up to the last product, and the products that came at most two after another. */
    long mark, close_products;
};

static int reply_of(struct run *run) { return ++run->calls == run->last_call ? run->reply : TRESTLE_CONTINUE; }

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    slab_objective(n, x, f, g, user);
    return reply_of(user);
}

static int product(int64_t n, const double *x, const double *v, double *y, void *user) {
    struct run *run = user;
    run->close_products += all_reduces - run->mark <= 2;
    run->mark = all_reduces;
    slab_product(n, x, v, y, user);
    return reply_of(run);
}

static int progress(const trestle_report *report, void *user) {
    (void)report;
    return reply_of(user);
}

static void open_run(struct run *run, struct variant variant, int has_products, MPI_Comm comm, int owners) {
    *run = (struct run){.solver = trestle_solver_new()};
    run->problem = slab_problem(&run->slab, comm, owners, M);
    if (!variant.has_bounds) CHECK_OK(trestle_problem_set_bounds(run->problem, NULL, NULL));
    if (has_products) CHECK_OK(trestle_problem_set_product(run->problem, product, run));
    CHECK_OK(trestle_problem_set_objective(run->problem, objective, run));
    CHECK_OK(trestle_solver_set_progress(run->solver, progress, run));
    CHECK_OK(trestle_solver_set_text(run->solver, "method", variant.method));
}

static trestle_error solve(struct run *run) { return trestle_solver_solve(run->solver, run->problem, run->slab.x); }

static void close_run(struct run *run) {
    trestle_solver_free(run->solver);
    trestle_problem_free(run->problem);
    free(run->slab.x);
}

/* The ranks must agree on the report, and its f must be that of the point that they hold. */
static void check_agreement(struct run *run) {
    const double f = number_of(run->solver, TRESTLE_NUMBER_F);
    const double own[] = {f, status_of(run->solver), count_of(run->solver, TRESTLE_COUNT_ITERATIONS)};
    double largest[3], g[M * M], share;
    MPI_Allreduce(own, largest, 3, MPI_DOUBLE, MPI_MAX, run->slab.comm);
    CHECK(memcmp(own, largest, sizeof own) == 0);
    slab_objective(run->slab.n, run->slab.x, &share, g, run);
    slab_all_reduce(1, &share, TRESTLE_REDUCTION_SUM, run);
    CHECK_CLOSE(share, f, 1e-14);
}

static void compare_with_one_rank(struct variant variant, int has_products) {
    const struct {
        MPI_Comm comm;
        int owners;
    } layouts[] = {{MPI_COMM_SELF, 1}, {pair, 2}, {MPI_COMM_WORLD, RANKS}, {MPI_COMM_WORLD, RANKS - 1}};
    double f = 0, iterations = 0;
    for (int k = 0; k < 4; k++) {
        struct run run;
        open_run(&run, variant, has_products, layouts[k].comm, layouts[k].owners);
        CHECK_OK(solve(&run));
        CHECK_CONVERGED(run.solver);
        check_agreement(&run);
        if (k == 0)
            f = number_of(run.solver, TRESTLE_NUMBER_F), iterations = count_of(run.solver, TRESTLE_COUNT_ITERATIONS);
        CHECK_CLOSE(number_of(run.solver, TRESTLE_NUMBER_F), f, 1e-10);
        CHECK_CLOSE(count_of(run.solver, TRESTLE_COUNT_ITERATIONS), iterations, 0.1 * iterations);
        close_run(&run);
    }
}

static void for_each_variant(void (*test)(struct variant, int has_products)) {
    for (size_t k = 0; k < 2 * sizeof VARIANTS / sizeof *VARIANTS; k++) {
        const int failed_before = failed_checks;
        test(VARIANTS[k / 2], k % 2);
        if (failed_checks > failed_before) {
            fprintf(stderr, "  with %s, bounds %d, products %d\n", VARIANTS[k / 2].method, VARIANTS[k / 2].has_bounds,
                    (int)k % 2);
        }
    }
}

/* The last layout leaves a rank with no variables. */
static void the_answer_does_not_depend_on_the_ranks(void) { for_each_variant(compare_with_one_rank); }

static void halt_one_rank(struct variant variant, int has_products) {
    for (int last_call = 2; last_call < 10; last_call++) {
        const int fails = last_call / 2 % 2;
        struct run run;
        open_run(&run, variant, has_products, MPI_COMM_WORLD, RANKS - 1);
        if (rank == last_call % RANKS) run.last_call = last_call, run.reply = fails ? TRESTLE_FAIL : TRESTLE_STOP;
        CHECK(solve(&run) == (fails ? TRESTLE_ERROR_CALLBACK : TRESTLE_OK));
        CHECK(status_of(run.solver) == TRESTLE_STATUS_STOPPED);
        if (fails && !run.last_call) CHECK_SAYS(trestle_solver_message(run.solver), "another rank");
        check_agreement(&run);
        close_run(&run);
    }
}

static void all_stop_when_one_stops_or_fails(void) { for_each_variant(halt_one_rank); }

static void all_fail_when_one_has_a_bad_start(void) {
    struct run run;
    open_run(&run, VARIANTS[0], 1, MPI_COMM_WORLD, RANKS);
    if (rank == 2) run.slab.x[0] = NAN;
    CHECK(solve(&run) == (rank == 2 ? TRESTLE_ERROR_ARGUMENT : TRESTLE_ERROR_CALLBACK));
    CHECK(run.calls == 0);
    close_run(&run);
}

/* Within a run of conjugate gradients each product is a step, and only the run's first comes after
 * other work. A third all-reduce in the step would leave next to no products so close. */
static void count_all_reduces(struct variant variant, int has_products) {
    struct run run;
    if (!has_products) return;
    open_run(&run, variant, 1, pair, 2);
    CHECK_OK(trestle_solver_set_number(run.solver, "cg_tolerance", 1e-10));
    CHECK_OK(solve(&run));
    const int64_t steps = count_of(run.solver, TRESTLE_COUNT_CG_ITERATIONS);
    CHECK(steps > 0 && run.close_products >= 0.8 * steps);
    close_run(&run);
}

static void a_cg_step_takes_at_most_two_all_reduces(void) { for_each_variant(count_all_reduces); }

int main(int argc, char **argv) {
    int ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks != RANKS) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    MPI_Comm_split(MPI_COMM_WORLD, rank / 2, rank, &pair);
    RUN(the_answer_does_not_depend_on_the_ranks);
    RUN(all_stop_when_one_stops_or_fails);
    RUN(all_fail_when_one_has_a_bad_start);
    RUN(a_cg_step_takes_at_most_two_all_reduces);
    MPI_Comm_free(&pair);
    MPI_Finalize();
    return rank == 0 ? summary() : failed_checks != 0;
}
