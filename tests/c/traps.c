/* Small problems on which solvers are known to claim a false success, or to give up. `auto` must
 * solve each, and every other method must solve it or say that it has not. */
#include "traps.h"

#include <float.h>

#define PAIR(a, b) ((const double[]){a, b})

static const char *method;
static trestle_solver *solver;
/* The problem after its last solve. */
static struct small solved;

static int is_auto(void) { return method == METHODS[0]; }

/* Returns whether the method applies. The report's f must be f at the returned point. */
static int attempt(struct small small) {
    trestle_solver_free(solver);
    solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_text(solver, "method", method));
    /* A method that only creeps would take minutes under valgrind to reach the default limit. */
    if (!is_auto()) CHECK_OK(trestle_solver_set_number(solver, "max_iterations", 2000));
    solved = small;
    const trestle_error error = small_solve(solver, &solved);
    if (error == TRESTLE_ERROR_UNSUPPORTED && !is_auto()) return 0;
    CHECK_OK(error);
    CHECK(count_of(solver, TRESTLE_COUNT_F_EVALUATIONS) == solved.calls);
    CHECK(isfinite(solved.x[0]) && isfinite(solved.x[1]));
    CHECK(status_of(solver) == TRESTLE_STATUS_UNDEFINED_START ||
          number_of(solver, TRESTLE_NUMBER_F) == jet_at(&solved, solved.x).f);
    return 1;
}

/* Returns whether the method claims success. */
static int converges(struct small small) {
    if (!attempt(small)) return 0;
    if (is_auto()) CHECK_CONVERGED(solver);
    CHECK(status_of(solver) != TRESTLE_STATUS_UNBOUNDED && status_of(solver) != TRESTLE_STATUS_UNDEFINED_START);
    return status_of(solver) == TRESTLE_STATUS_CONVERGED;
}

static int is_near(double x1, double x2, double tolerance) {
    return fabs(solved.x[0] - x1) <= tolerance && fabs(solved.x[1] - x2) <= tolerance;
}

#define SMALL(function, ...) ((struct small){.formula = function, .parameter = __VA_ARGS__})
#define CHECK_FINDS(small, x1, x2) CHECK(!converges(small) || is_near(x1, x2, 1e-5))

static void a_large_constant_hides_nothing(void) { CHECK_FINDS(SMALL(valley, 1e9, .x = {-1, 2}), 2, 4); }

static void the_gradient_leads_below_the_rounding_of_f(void) {
    if (converges(SMALL(exponentials, 1e4, .x = {3, -1}, .option = "gradient_tolerance", .value = "1e-12"))) {
        CHECK(is_near(log(2), log(3), 1e-12));
    }
}

static void units_do_not_matter(void) {
    CHECK_FINDS(SMALL(valley_times, 1e-12, .x = {-1, 2}), 2, 4);
    CHECK_FINDS(SMALL(valley_times, 1e12, .x = {-1, 2}), 2, 4);
    if (converges(SMALL(valley_in_units, 1e9, .x = {-1e9, 2e-6}))) {
        CHECK_CLOSE(solved.x[0] / 1e9, 2, 1e-5);
        CHECK_CLOSE(solved.x[1] / 1e-6, 4, 1e-5);
    }
}

static void the_start_may_be_on_or_just_outside_a_bound(void) {
    CHECK_FINDS(SMALL(distant_bowl, 100, .lower = PAIR(0, 0), .upper = PAIR(1000, 1000)), 300, 200);
    CHECK_FINDS(SMALL(bowl_on_diagonal, 0.1, .x = {0.1 + 0.2, 0.2}, .lower = PAIR(0, 0), .upper = PAIR(0.3, 0.3)), 0.1,
                0.1);
}

static void a_start_that_is_the_solution_is_kept(void) {
    if (!attempt(SMALL(bowl_on_axis, -1, .lower = PAIR(0, 0)))) return;
    const double *multipliers = vector_of(solver, TRESTLE_VECTOR_MULTIPLIERS);
    CHECK_CONVERGED(solver);
    CHECK(is_near(0, 0, 0) && multipliers[0] == 0 && multipliers[1] == 2);
}

static void equal_bounds_fix_a_variable(void) {
    const double lower[] = {1.5, -INFINITY}, upper[] = {1.5, INFINITY};
    CHECK_FINDS(SMALL(valley, 0, .x = {-1, 2}, .lower = lower, .upper = upper), 1.5, 2.25);
    CHECK_FINDS(SMALL(valley, 0, .x = {-1, 2}, .lower = lower, .upper = upper, .supplied = F_ONLY), 1.5, 2.25);
}

static void huge_bounds_cost_little(void) {
    const double sizes[] = {1e10, 1e20, 1e100, DBL_MAX};
    CHECK_FINDS(SMALL(valley, 0, .x = {-1, 2}), 2, 4);
    const int unbounded_cost = solved.calls;
    for (int k = 0; k < 4; k++) {
        const double b = sizes[k];
        CHECK_FINDS(SMALL(valley, 0, .x = {-1, 2}, .lower = PAIR(-b, -b), .upper = PAIR(b, b)), 2, 4);
        CHECK(!is_auto() || solved.calls <= 1.5 * unbounded_cost);
    }
}

static void an_undefined_point_is_refused_or_avoided(void) {
    for (int k = 0; k < 2; k++) {
        const double undefined = k ? NAN : INFINITY;
        CHECK_FINDS(SMALL(logarithms, undefined, .x = {30, 0.2}), 1, 1);
        if (!attempt(SMALL(logarithms, undefined, .x = {-1, 2}))) continue;
        CHECK(status_of(solver) == TRESTLE_STATUS_UNDEFINED_START && solved.calls == 1 && is_near(-1, 2, 0));
    }
}

static void differences_stay_inside_the_box(void) {
    for (int supplied = F_AND_G; supplied <= F_ONLY; supplied++) {
        CHECK_FINDS(SMALL(powers, 1.5, .x = {0.5, 0.5}, .lower = PAIR(0, 0), .upper = PAIR(1, 1), .supplied = supplied),
                    0, 1);
    }
}

static void a_saddle_point_is_left(void) {
    CHECK_FINDS(SMALL(two_wells, 1, .x = {0, 0}), 0, copysign(1, solved.x[1]));
    CHECK_FINDS(SMALL(two_wells, 1, .x = {3, 0}), 0, copysign(1, solved.x[1]));
    CHECK_FINDS(SMALL(two_wells, 1, .x = {3, 0}, .lower = PAIR(-5, -5), .upper = PAIR(5, 5)), 0,
                copysign(1, solved.x[1]));
}

static void the_hessian_may_be_zero(void) {
    CHECK_FINDS(SMALL(plane, 1, .lower = PAIR(-1, -1), .upper = PAIR(1, 1)), -1, 1);
    CHECK_FINDS(SMALL(plane, 0, .lower = PAIR(-1, -1), .upper = PAIR(1, 1)), 0, 0);
}

static void one_variable_is_enough(void) {
    CHECK_FINDS(SMALL(quartic, 1, .x = {0.1}, .has_one_variable = 1), sqrt(2), 0);
    CHECK_FINDS(SMALL(quartic, 1, .x = {0.1}, .has_one_variable = 1, .lower = PAIR(-1, 0), .upper = PAIR(1.25, 0)),
                1.25, 0);
}

static void only_an_unbounded_problem_is_called_so(void) {
    for (int p = 1; p <= 3; p += 2) {
        if (attempt(SMALL(chute, p, .x = {1, 1}, .lower = p == 1 ? PAIR(0, -INFINITY) : NULL))) {
            CHECK(is_auto() ? status_of(solver) == TRESTLE_STATUS_UNBOUNDED
                            : status_of(solver) != TRESTLE_STATUS_CONVERGED);
        }
        if (converges(SMALL(chute, p, .x = {1, 1}, .lower = PAIR(0, -1e30), .upper = PAIR(1e30, 1e30)))) {
            CHECK_CLOSE(solved.x[0] / 1e30, 1, 1e-5);
        }
    }
}

static void noise_is_no_success(void) {
    const struct small noisy[] = {SMALL(noisy_valley, 1e-6, .x = {-1, 2}, .supplied = F_ONLY),
                                  SMALL(single_precision_valley, 0, .x = {-1, 2}, .supplied = F_ONLY)};
    for (int k = 0; k < 2; k++) {
        if (attempt(noisy[k])) CHECK(status_of(solver) != TRESTLE_STATUS_CONVERGED || is_near(2, 4, 1e-2));
    }
}

static void a_stated_precision_suits_the_differences(void) {
    const struct small single = SMALL(single_precision_valley, 0, .x = {-1, 2}, .supplied = F_ONLY,
                                      .option = "function_precision", .value = "1.2e-7");
    if (attempt(single) && (is_auto() || status_of(solver) == TRESTLE_STATUS_CONVERGED)) CHECK(is_near(2, 4, 1e-2));
}

static void a_wrong_gradient_is_pointed_out(void) {
    struct small wrong = SMALL(valley_with_wrong_g2, -1, .x = {-1, 2});
    if (!attempt(wrong)) return;
    CHECK(status_of(solver) != TRESTLE_STATUS_CONVERGED || (!is_auto() && is_near(2, 4, 1e-5)));
    if (is_auto()) CHECK_SAYS(trestle_report_message(trestle_solver_report(solver)), "check_derivatives");
    wrong.option = "check_derivatives", wrong.value = "on";
    CHECK(small_solve(solver, &wrong) != TRESTLE_OK);
    CHECK_SAYS(trestle_solver_message(solver), "component 2");
}

static void the_budget_includes_differences(void) {
    if (!attempt(SMALL(valley, 0, .x = {-1, 2}, .supplied = F_ONLY, .option = "max_evaluations", .value = "10")))
        return;
    CHECK(status_of(solver) == TRESTLE_STATUS_EVALUATION_LIMIT && solved.calls <= 10);
}

static int fixed_hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    (void)n, (void)x;
    trestle_hessian_set_dense(h, user, TRESTLE_PART_FULL);
    return TRESTLE_CONTINUE;
}

static void one_triangle_stands_for_both(void) {
    double triangles[2][4] = {{2, 1.9, 0, 2}, {2, 0, 1.9, 2}};
    if (!converges(SMALL(coupled, 1.9, .x = {3, 1}))) return;
    CHECK(is_near(1, -1, 1e-5));
    for (int k = 0; k < 2; k++) {
        struct small small = SMALL(coupled, 1.9, .x = {3, 1});
        trestle_problem *problem = small_problem(&small);
        CHECK_OK(trestle_problem_set_hessian(problem, fixed_hessian, triangles[k]));
        CHECK_OK(trestle_solver_solve(solver, problem, small.x));
        CHECK(small.calls == solved.calls && is_near(small.x[0], small.x[1], 0));
        trestle_problem_free(problem);
    }
}

int main(void) {
    for (int k = 0; k < METHOD_COUNT; k++) {
        const int failed_before = failed_tests;
        method = METHODS[k];
        RUN(a_large_constant_hides_nothing);
        RUN(the_gradient_leads_below_the_rounding_of_f);
        RUN(units_do_not_matter);
        RUN(the_start_may_be_on_or_just_outside_a_bound);
        RUN(a_start_that_is_the_solution_is_kept);
        RUN(equal_bounds_fix_a_variable);
        RUN(huge_bounds_cost_little);
        RUN(an_undefined_point_is_refused_or_avoided);
        RUN(differences_stay_inside_the_box);
        RUN(a_saddle_point_is_left);
        RUN(the_hessian_may_be_zero);
        RUN(one_variable_is_enough);
        RUN(only_an_unbounded_problem_is_called_so);
        RUN(noise_is_no_success);
        RUN(a_stated_precision_suits_the_differences);
        RUN(a_wrong_gradient_is_pointed_out);
        RUN(the_budget_includes_differences);
        RUN(one_triangle_stands_for_both);
        if (failed_tests > failed_before) fprintf(stderr, "  with the method %s\n", method);
    }
    trestle_solver_free(solver);
    return summary();
}
