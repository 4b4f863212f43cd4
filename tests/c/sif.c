/* A SIF problem through the C interface. Run from the root of the repository. */
#define _POSIX_C_SOURCE 200809L
#include <stdlib.h>

#include "reports.h"

/* With two variables and STEEP = 3, it is 3 (x2 - x1^2)^2 + (x1 - 1)^2 on [-2, 2]^2. */
static trestle_problem *short_chain(const char *file) {
    const char *names[] = {"N", "STEEP"};
    const double values[] = {2, 3};
    trestle_problem *problem = trestle_problem_new(0);
    CHECK_OK(trestle_problem_read_sif(problem, file, 2, names, values));
    CHECK(trestle_problem_size(problem) == 2);
    return problem;
}

static void a_file_gives_its_bounds_and_start(void) {
    double lower[2], upper[2], x[2];
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    CHECK_OK(trestle_problem_get_bounds(problem, lower, upper));
    CHECK_OK(trestle_problem_get_start(problem, x));
    CHECK(lower[0] == -2 && lower[1] == -2 && upper[0] == 2 && upper[1] == 2);
    CHECK(x[0] == -1.2 && x[1] == 0.5);
    trestle_problem_free(problem);
}

static void derivatives_match_the_closed_form(void) {
    const double x[] = {2, 1}, v[] = {1, 2}, *values;
    const int64_t *starts, *rows;
    double f, g[2], y[2];
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    CHECK_OK(trestle_problem_evaluate(problem, x, &f, g));
    CHECK_OK(trestle_problem_evaluate_product(problem, x, v, y));
    CHECK_OK(trestle_problem_evaluate_hessian(problem, x, &starts, &rows, &values));
    CHECK(starts[1] == 2 && starts[2] == 3 && rows[0] == 0 && rows[1] == 1 && rows[2] == 1);
    const double found[] = {f, g[0], g[1], values[0], values[1], values[2], y[0], y[1]};
    const double expected[] = {28, 74, -18, 134, -24, 6, 86, -12};
    for (int k = 0; k < 8; k++) CHECK_CLOSE(found[k], expected[k], 1e-12);
    trestle_problem_free(problem);
}

static void a_bare_name_is_found_and_solved(void) {
    double x[2];
#ifdef _WIN32
    _putenv_s("MASTSIF", "tests/sif");
#else
    setenv("MASTSIF", "tests/sif", 1);
#endif
    trestle_problem *problem = short_chain("CHAIN");
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_get_start(problem, x));
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    CHECK_CONVERGED(solver);
    CHECK(hypot(x[0] - 1, x[1] - 1) <= 1e-6);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void a_failed_read_leaves_the_problem_as_it_was(void) {
    const char *names[] = {"%s%n", NULL};
    const double values[] = {1, 1};
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    CHECK(trestle_problem_read_sif(problem, "tests/sif/ABSENT.SIF", 0, NULL, NULL) == TRESTLE_ERROR_FILE);
    CHECK_SAYS(trestle_problem_message(problem), "ABSENT.SIF");
    CHECK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", 1, names, values) != TRESTLE_OK);
    CHECK_SAYS(trestle_problem_message(problem), "%");
    CHECK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", 2, names, values) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", -1, names, values) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_read_sif(problem, NULL, 0, NULL, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_set_value(problem, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK(trestle_problem_size(problem) == 2);
    trestle_problem_free(problem);
}

#ifndef RELEASED_HEADER
static void constraints_match_the_closed_form(void) {
    const double x[] = {2, 3, -1}, y[] = {1, 2, 0}, *jacobian, *hessian;
    const int64_t *starts, *within;
    double c[3], lower[3], upper[3], multipliers[3];
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    CHECK(trestle_problem_constraint_count(problem) == 0);
    CHECK_OK(trestle_problem_evaluate_constraints(problem, x, NULL, &starts, NULL, NULL));
    CHECK_OK(trestle_problem_read_sif(problem, "tests/sif/FENCED.SIF", 0, NULL, NULL));
    CHECK(trestle_problem_constraint_count(problem) == 3);
    CHECK_OK(trestle_problem_get_constraints(problem, lower, upper, multipliers));
    CHECK(lower[1] == 0 && upper[1] == 5 && lower[2] == -INFINITY && multipliers[1] == -3);
    CHECK_OK(trestle_problem_evaluate_constraints(problem, x, c, &starts, &within, &jacobian));
    CHECK(c[0] == 4 && c[1] == 2.25 && c[2] == 3);
    CHECK(starts[1] == 2 && starts[3] == 6 && within[3] == 2 && within[4] == 1);
    CHECK_OK(trestle_problem_evaluate_lagrangian_hessian(problem, x, 1, y, &starts, &within, &hessian));
    CHECK(starts[1] == 3 && starts[3] == 5 && within[2] == 2);
    const double first[] = {3, 2, 1.5, -3, 1, -1}, second[] = {7, 5, -2, 0, 10};
    for (int k = 0; k < 6; k++) CHECK_CLOSE(jacobian[k], first[k], 1e-14);
    for (int k = 0; k < 5; k++) CHECK_CLOSE(hessian[k], second[k], 1e-14);
    CHECK(trestle_problem_evaluate_lagrangian_hessian(problem, x, 1, NULL, NULL, NULL, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_residual_count(problem) == -1);
    CHECK_SAYS(trestle_problem_message(problem), "FENCED.SIF has no residuals");
    trestle_problem_free(problem);
}

static void residuals_are_the_roots_of_the_squares(void) {
    const double x[] = {2, 1}, *values;
    double r[2];
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    CHECK(trestle_problem_residual_count(problem) == 2);
    CHECK_OK(trestle_problem_evaluate_residuals(problem, x, r, NULL, NULL, &values));
    const double found[] = {r[0], r[1], values[0], values[1], values[2]};
    const double expected[] = {-3 * sqrt(3), 1, -4 * sqrt(3), sqrt(3), 1};
    for (int k = 0; k < 5; k++) CHECK_CLOSE(found[k], expected[k], 1e-14);
    trestle_problem_free(problem);

    problem = trestle_problem_new(2);
    CHECK(trestle_problem_evaluate_residuals(problem, x, r, NULL, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK_SAYS(trestle_problem_message(problem), "SIF");
    trestle_problem_free(problem);
}

static void a_sum_of_squares_is_least_squares_only_on_request(void) {
    const double upper[] = {0.5, 2};
    trestle_problem *problem = short_chain("tests/sif/CHAIN.SIF");
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_bounds(problem, NULL, upper));
    for (int is_asked = 0; is_asked < 2; is_asked++) {
        double x[] = {0, 0};
        if (is_asked) CHECK_OK(trestle_problem_use_residuals(problem));
        CHECK_OK(trestle_solver_solve(solver, problem, x));
        CHECK_CONVERGED(solver);
        CHECK(hypot(x[0] - 0.5, x[1] - 0.25) <= 1e-6);
        const double f = trestle_report_number(trestle_solver_report(solver), TRESTLE_NUMBER_F);
        CHECK_CLOSE(f, is_asked ? 0.125 : 0.25, 1e-12);
    }
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}
#endif

int main(void) {
    RUN(a_file_gives_its_bounds_and_start);
    RUN(derivatives_match_the_closed_form);
    RUN(a_bare_name_is_found_and_solved);
    RUN(a_failed_read_leaves_the_problem_as_it_was);
#ifndef RELEASED_HEADER
    RUN(constraints_match_the_closed_form);
    RUN(residuals_are_the_roots_of_the_squares);
    RUN(a_sum_of_squares_is_least_squares_only_on_request);
#endif
    return summary();
}
