/* The solver's threads as the host meets them: their stacks, their end, and fork. */
#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "../wells.h"

enum { LARGE = 300000, PATIENCE_SECONDS = 60 };

static const struct wells PLAIN = {NULL};

/* Whether `holds` is true in a forked child, which is ended if it hangs. */
static int holds_in_a_child(int (*holds)(trestle_solver *), trestle_solver *solver) {
    int status = -1;
    const pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        _exit(!holds(solver));
    }
    return waitpid(child, &status, 0) == child && status == 0;
}

static int frees(trestle_solver *solver) {
    trestle_solver_free(solver);
    return 1;
}

static int solves(trestle_solver *solver) { return solves_wells(solver, 100, PLAIN) && frees(solver); }

static int solves_and_forks(trestle_solver *solver) {
    return solves_wells(solver, LARGE, PLAIN) && holds_in_a_child(solves, solver) && frees(solver);
}

static void a_solver_used_before_fork_works_in_child_grandchild_and_parent(void) {
    trestle_solver *solver = trestle_solver_new();
    CHECK(solves_wells(solver, LARGE, PLAIN));
    CHECK(holds_in_a_child(solves_and_forks, solver));
    CHECK(holds_in_a_child(frees, solver));
    CHECK(solves(solver));
}

static int use_six_mebibytes_of_stack(void) {
    volatile char local[6 << 20];
    for (size_t k = sizeof local; k > 0; k -= 1024) local[k - 1] = TRESTLE_CONTINUE;
    return local[1023];
}

static void a_callback_on_a_worker_may_have_large_local_arrays(void) {
    trestle_solver *solver = trestle_solver_new();
    CHECK(solves_wells(solver, 100, (struct wells){use_six_mebibytes_of_stack}));
    trestle_solver_free(solver);
}

int main(void) {
    RUN(a_solver_used_before_fork_works_in_child_grandchild_and_parent);
    RUN(a_callback_on_a_worker_may_have_large_local_arrays);
    return summary();
}
