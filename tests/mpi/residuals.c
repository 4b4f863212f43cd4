/* Distributed least squares. Run it on three ranks.
 *
 * The residuals are A x + x^3 - load on the grid of slab.h, so their Jacobian is symmetric. */
#define _POSIX_C_SOURCE 200809L
#include "../../examples/mpi/slab.h"
#include "../c/reports.h"
#include "polite.h"

enum { RANKS = 3, M = 5 };
static int rank;

/* The slab comes first, so that a run can stand for it as a user pointer. */
struct run {
    struct slab slab;
    /* The callbacks so far, and the one that fails. */
    int calls, failing_call;
    trestle_error error;
    trestle_status status;
    double f, root_error;
};

static int reply_of(struct run *run) { return ++run->calls == run->failing_call ? TRESTLE_FAIL : TRESTLE_CONTINUE; }

static int residuals(int64_t n, const double *x, int64_t m, double *r, void *user) {
    slab_product(n, x, x, r, user);
    for (int64_t k = 0; k < m; k++) r[k] += pow(x[k], 3) - 0.5;
    return reply_of(user);
}

static int product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    slab_product(n, x, v, y, user);
    for (int64_t k = 0; k < m; k++) y[k] += 3 * x[k] * x[k] * v[k];
    return reply_of(user);
}

/* Solves, and checks that the ranks agree on a report whose f is that of the point that they hold. */
static struct run solve(MPI_Comm comm, int owners, const char *method, int has_bounds, int failing_call) {
    struct run run = {.failing_call = failing_call};
    double lower[M * M], upper[M * M], r[M * M], f = 0;
    trestle_problem *torsion = slab_problem(&run.slab, comm, owners, M), *problem = trestle_problem_new(run.slab.n);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_get_bounds(torsion, lower, upper));
    if (has_bounds) CHECK_OK(trestle_problem_set_bounds(problem, lower, upper));
    CHECK_OK(trestle_problem_set_residuals(problem, run.slab.n, residuals, &run));
    CHECK_OK(trestle_problem_set_jacobian_products(problem, product, product, &run));
    CHECK_OK(trestle_problem_set_all_reduce(problem, slab_all_reduce, &run));
    CHECK_OK(trestle_solver_set_text(solver, "method", method));
    run.error = trestle_solver_solve(solver, problem, run.slab.x);
    run.status = status_of(solver), run.f = number_of(solver, TRESTLE_NUMBER_F);
    run.root_error = number_of(solver, TRESTLE_NUMBER_ROOT_ERROR);

    const double own[] = {run.f, run.status, run.error};
    double largest[3];
    MPI_Allreduce(own, largest, 3, MPI_DOUBLE, MPI_MAX, comm);
    CHECK(memcmp(own, largest, sizeof own) == 0);
    residuals(run.slab.n, run.slab.x, run.slab.n, r, &run);
    for (int k = 0; k < run.slab.n; k++) f += r[k] * r[k] / 2;
    slab_all_reduce(1, &f, TRESTLE_REDUCTION_SUM, &run);
    CHECK_CLOSE(f, run.f, 1e-14);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
    trestle_problem_free(torsion);
    free(run.slab.x);
    return run;
}

/* With two owners, the third rank has neither variables nor residuals. */
static void the_answer_does_not_depend_on_the_ranks(void) {
    for (int variant = 0; variant < 3; variant++) {
        const char *method = variant < 2 ? "auto" : "stir";
        const struct run alone = solve(MPI_COMM_SELF, 1, method, variant > 0, 0);
        CHECK(alone.status == TRESTLE_STATUS_CONVERGED && (alone.root_error < 2e-10) == (variant == 0));
        for (int owners = RANKS - 1; owners <= RANKS; owners++) {
            const struct run shared = solve(MPI_COMM_WORLD, owners, method, variant > 0, 0);
            CHECK(shared.status == TRESTLE_STATUS_CONVERGED && (shared.root_error < 2e-10) == (variant == 0));
            CHECK_CLOSE(shared.f, alone.f, 1e-10);
        }
    }
}

static void all_stop_when_one_fails(void) {
    for (int call = 2; call < 60; call += 4) {
        const struct run run = solve(MPI_COMM_WORLD, RANKS - 1, "auto", 1, rank == call % RANKS ? call : 0);
        CHECK(run.error == TRESTLE_ERROR_CALLBACK && run.status == TRESTLE_STATUS_STOPPED);
    }
}

int main(int argc, char **argv) {
    int ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks != RANKS) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    RUN(the_answer_does_not_depend_on_the_ranks);
    RUN(all_stop_when_one_fails);
    MPI_Finalize();
    return rank == 0 ? summary() : failed_checks != 0;
}
