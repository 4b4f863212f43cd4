/* A host with floating-point traps, rounding and flags of its own. */
#define _GNU_SOURCE
#include <fenv.h>
#include <float.h>

#include "../small.h"
#include "../wells.h"

enum { SERIOUS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

/* The traps that the processor granted: most of AArch64's have none. */
static int traps;

static void set_modes(int rounding) {
    fesetenv(FE_DFL_ENV);
    fesetround(rounding);
    feenableexcept(SERIOUS);
    traps = fegetexcept();
}

/* By arithmetic too, since on x86-64 the functions of fenv.h read only the modes of long double. */
static int has_modes(int rounding) {
    volatile double one = 1, tiny = DBL_MIN;
    return fegetexcept() == traps && fegetround() == rounding && (one + tiny > one) == (rounding == FE_UPWARD);
}

static void every_method_gives_the_same_answer_under_traps(void) {
    const double lower[] = {-INFINITY, -3}, upper[] = {1.5, INFINITY};
    for (int k = 0; k < 6 * METHOD_COUNT; k++) {
        struct small plain = {.formula = valley, .x = {-1, 2}, .option = "method", .value = METHODS[k / 6]};
        plain.supplied = (enum supplied)(k % 3);
        if (k % 2) plain.lower = lower, plain.upper = upper;
        struct small trapping = plain;
        trestle_solver *first = trestle_solver_new(), *second = trestle_solver_new();
        const trestle_error error = small_solve(first, &plain);
        set_modes(FE_TONEAREST);
        CHECK(small_solve(second, &trapping) == error);
        CHECK(has_modes(FE_TONEAREST) && !fetestexcept(SERIOUS));
        fesetenv(FE_DFL_ENV);
        CHECK(trapping.calls == plain.calls && memcmp(trapping.x, plain.x, sizeof plain.x) == 0);
        trestle_solver_free(first), trestle_solver_free(second);
    }
}

/* Rounds to nearest whatever the caller does, so that only Trestle's rounding could move the iterates. */
static struct jet valley_rounded_to_nearest(double x1, double x2, double hosts_rounding) {
    struct jet (*volatile opaque)(double, double, double) = valley;
    CHECK(has_modes((int)hosts_rounding));
    fesetround(FE_TONEAREST);
    const struct jet jet = opaque(x1, x2, 0);
    fesetround((int)hosts_rounding);
    return jet;
}

static void the_hosts_rounding_reaches_its_callbacks_and_not_the_solver(void) {
    const int roundings[] = {FE_TONEAREST, FE_UPWARD};
    struct small solves[2];
    for (int k = 0; k < 2; k++) {
        trestle_solver *solver = trestle_solver_new();
        solves[k] = (struct small){
            .formula = valley_rounded_to_nearest, .parameter = roundings[k], .x = {-1, 2}, .supplied = F_ONLY};
        set_modes(roundings[k]);
        CHECK_OK(small_solve(solver, &solves[k]));
        CHECK(has_modes(roundings[k]));
        trestle_solver_free(solver);
    }
    fesetenv(FE_DFL_ENV);
    CHECK(memcmp(solves[0].x, solves[1].x, sizeof solves[0].x) == 0);
}

static struct jet valley_that_changes_the_environment(double x1, double x2, double constant) {
    static int calls;
    volatile double zero = 0;
    CHECK(fetestexcept(SERIOUS) == (calls < 3 ? FE_OVERFLOW : FE_DIVBYZERO));
    if (++calls == 3) {
        feclearexcept(FE_OVERFLOW);
        zero = 1 / zero;
        fesetround(FE_UPWARD);
    }
    return valley(x1, x2, constant);
}

static void what_a_callback_does_to_the_environment_lasts(void) {
    struct small small = {.formula = valley_that_changes_the_environment, .x = {-1, 2}};
    trestle_solver *solver = trestle_solver_new();
    volatile double huge = DBL_MAX;
    fesetenv(FE_DFL_ENV), traps = 0;
    huge *= 2;
    CHECK_OK(small_solve(solver, &small));
    CHECK(fetestexcept(SERIOUS) == FE_DIVBYZERO && has_modes(FE_UPWARD));
    fesetenv(FE_DFL_ENV);
    trestle_solver_free(solver);
}

static int check_upward(const trestle_report *report, void *calls) {
    (void)report;
    ++*(int *)calls;
    CHECK(has_modes(FE_UPWARD));
    return TRESTLE_CONTINUE;
}

static void each_step_keeps_the_environment_that_it_was_called_in(void) {
    int steps = 0, reports = 0;
    trestle_request request;
    struct small small = {.formula = valley, .x = {-1, 2}};
    trestle_problem *problem = trestle_problem_new(2);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_objective(problem, NULL, NULL));
    CHECK_OK(trestle_solver_set_progress(solver, check_upward, &reports));
    CHECK_OK(trestle_solver_start(solver, problem, small.x));
    set_modes(FE_UPWARD);
    while (trestle_solver_step(solver, TRESTLE_CONTINUE, &request) == TRESTLE_OK && ++steps < 12) {
        CHECK(has_modes(FE_UPWARD) && !fetestexcept(SERIOUS));
        if (request != TRESTLE_REQUEST_OBJECTIVE) continue;
        small_objective(2, trestle_solver_array(solver, TRESTLE_ARRAY_X, NULL),
                        trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, NULL),
                        trestle_solver_array(solver, TRESTLE_ARRAY_GRADIENTS, NULL), &small);
    }
    CHECK(steps == 12 && request != TRESTLE_REQUEST_DONE && reports > 1);
    set_modes(FE_DOWNWARD);
    trestle_solver_free(solver);
    CHECK(!fetestexcept(FE_ALL_EXCEPT) && has_modes(FE_DOWNWARD));
    fesetenv(FE_DFL_ENV);
    trestle_problem_free(problem);
}

static void calls_without_callbacks_raise_no_flag(void) {
    const double h[] = {0.1, 0.3, 0.3, -0.7}, g[] = {0.1, 0.2}, undefined[] = {NAN, NAN};
    const double repeated[] = {DBL_MAX, DBL_MAX};
    const int64_t corner[] = {0, 0};
    double step[2], x[10], f, size = 10;
    const char *name = "N";
    set_modes(FE_UPWARD);
    trestle_problem *problem = trestle_problem_new(2), *vast = trestle_problem_new(999999999999);
    trestle_subproblem *subproblem = trestle_subproblem_new(2);
    trestle_hessian *matrix = trestle_subproblem_hessian(subproblem);
    trestle_solver *solver = trestle_solver_new();
    CHECK(trestle_problem_set_bounds(problem, undefined, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_solver_set_number(solver, "max_iterations", NAN) != TRESTLE_OK);
    CHECK_OK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", 1, &name, &size));
    CHECK_OK(trestle_problem_get_start(problem, x));
    CHECK_OK(trestle_problem_evaluate(problem, x, &f, NULL));
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    trestle_hessian_set_triplets(matrix, 2, corner, corner, repeated, 0, TRESTLE_PART_LOWER);
    CHECK_OK(trestle_hessian_set_dense(matrix, h, TRESTLE_PART_FULL));
    CHECK_OK(trestle_subproblem_prepare(subproblem, g, TRESTLE_NORM_EUCLIDEAN));
    CHECK_OK(trestle_subproblem_solve(subproblem, 0.3, step, NULL, NULL, NULL));
    trestle_subproblem_free(subproblem), trestle_solver_free(solver);
    trestle_problem_free(problem), trestle_problem_free(vast);
    CHECK(!fetestexcept(FE_ALL_EXCEPT) && has_modes(FE_UPWARD));
    fesetenv(FE_DFL_ENV);
}

static int require_upward(void) { return has_modes(FE_UPWARD) ? TRESTLE_CONTINUE : TRESTLE_FAIL; }

static int raise_two_flags(void) {
    volatile double zero = 0;
    volatile long double huge = LDBL_MAX;
    zero = 1 / zero, huge *= 2;
    return TRESTLE_CONTINUE;
}

static void callbacks_on_workers_share_the_hosts_modes_and_flags(void) {
    trestle_solver *solver = trestle_solver_new();
    fesetenv(FE_DFL_ENV);
    CHECK(solves_wells(solver, 100, (struct wells){raise_two_flags}));
    CHECK(fetestexcept(SERIOUS) == (FE_DIVBYZERO | FE_OVERFLOW));
    /* The workers have started by now, so they cannot have inherited these modes. */
    set_modes(FE_UPWARD);
    CHECK(solves_wells(solver, 300000, (struct wells){require_upward}));
    CHECK(has_modes(FE_UPWARD) && !fetestexcept(SERIOUS));
    fesetenv(FE_DFL_ENV);
    trestle_solver_free(solver);
}

int main(void) {
    RUN(every_method_gives_the_same_answer_under_traps);
    RUN(the_hosts_rounding_reaches_its_callbacks_and_not_the_solver);
    RUN(what_a_callback_does_to_the_environment_lasts);
    RUN(each_step_keeps_the_environment_that_it_was_called_in);
    RUN(calls_without_callbacks_raise_no_flag);
    RUN(callbacks_on_workers_share_the_hosts_modes_and_flags);
    return summary();
}
