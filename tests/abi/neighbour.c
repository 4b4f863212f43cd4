/* A program that links Trestle and another Rust library, both statically. */
#include "../c/wells.h"

int neighbour_catches_a_panic(void);

static int call_the_neighbour(void) { return neighbour_catches_a_panic() ? TRESTLE_CONTINUE : TRESTLE_FAIL; }

static void a_callback_may_use_another_rust_library(void) {
    trestle_solver *solver = trestle_solver_new();
    CHECK(solves_wells(solver, 100, (struct wells){call_the_neighbour}));
    trestle_solver_free(solver);
}

int main(void) {
    RUN(a_callback_may_use_another_rust_library);
    return summary();
}
