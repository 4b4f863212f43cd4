/* Torsion across the ranks of an MPI job. The problem is in slab.h.
 *
 * Usage: mpiexec -n RANKS torsion [m] */
#include <stdio.h>

#include "slab.h"

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int m = argc > 1 ? atoi(argv[1]) : 8;
    if (m < 1) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);

    struct slab slab;
    trestle_problem *problem = slab_problem(&slab, MPI_COMM_WORLD, ranks < m ? ranks : m, m);
    trestle_problem_set_product(problem, slab_product, &slab);
    trestle_solver *solver = trestle_solver_new();
    if (rank == 0) trestle_solver_set_text(solver, "display", "iter");
    if (trestle_solver_solve(solver, problem, slab.x) != TRESTLE_OK) {
        fprintf(stderr, "rank %d: %s\n", rank, trestle_solver_message(solver));
    }
    const trestle_status status = trestle_report_status(trestle_solver_report(solver));

    trestle_solver_free(solver);
    trestle_problem_free(problem);
    free(slab.x);
    MPI_Finalize();
    return status == TRESTLE_STATUS_CONVERGED ? EXIT_SUCCESS : EXIT_FAILURE;
}
