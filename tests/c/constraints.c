/* General constraints through the C interface: steps, warm starts and misuse. */
#include "reports.h"

/* x1 + 2 x2, within x'x <= 5 and x2 - x1 >= 1, is least at (-2, -1) with the multipliers (1/2, -1). */
static const double ROW[] = {-1, 1}, ONE[] = {1}, FIVE[] = {5};

static int objective(int64_t n, const double *x, double *f, double *g, void *user) {
    (void)n, (void)user;
    *f = x[0] + 2 * x[1], g[0] = 1, g[1] = 2;
    return TRESTLE_CONTINUE;
}

static int circle(int64_t n, const double *x, int64_t m, double *c, void *user) {
    (void)n, (void)m;
    c[0] = user ? NAN : x[0] * x[0] + x[1] * x[1];
    return TRESTLE_CONTINUE;
}

/* Twice the true one, or with `user` of the wrong shape. */
static int wrong_jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *j, void *user) {
    const double values[] = {4 * x[0], 4 * x[1]};
    trestle_jacobian_set_dense(j, user ? n : m, user ? m : n, values);
    return TRESTLE_CONTINUE;
}

static int no_reduction(int64_t count, double *values, int reduction, void *user) {
    (void)count, (void)values, (void)reduction, (void)user;
    return TRESTLE_CONTINUE;
}

static trestle_problem *define(trestle_residual_fn constraints) {
    trestle_problem *problem = trestle_problem_new(2);
    CHECK_OK(trestle_problem_set_objective(problem, objective, NULL));
    CHECK_OK(trestle_problem_set_linear_constraints(problem, 1, ROW, ONE, NULL));
    CHECK_OK(trestle_problem_set_constraints(problem, 1, NULL, FIVE, constraints, NULL));
    return problem;
}

static void check_solution(const trestle_solver *solver) {
    const double *x = vector_of(solver, TRESTLE_VECTOR_X), *c = vector_of(solver, TRESTLE_VECTOR_CONSTRAINTS),
                 *y = vector_of(solver, TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS);
    CHECK_CONVERGED(solver);
    CHECK(hypot(x[0] + 2, x[1] + 1) <= 1e-6 && hypot(c[0] - 5, c[1] - 1) <= 1e-6 && hypot(y[0] - 0.5, y[1] + 1) <= 1e-5);
    CHECK(number_of(solver, TRESTLE_NUMBER_VIOLATION) <= 1e-8 && number_of(solver, TRESTLE_NUMBER_FEASIBLE) == 1);
}

static void a_stepped_solve_asks_for_each_function(void) {
    const int64_t diagonal[] = {0, 1};
    trestle_problem *problem = define(NULL);
    trestle_solver *solver = trestle_solver_new();
    trestle_request request;
    CHECK_OK(trestle_problem_set_constraint_jacobian(problem, NULL, NULL));
    CHECK_OK(trestle_problem_set_lagrangian_hessian(problem, NULL, NULL));
    CHECK_OK(trestle_solver_start(solver, problem, (const double[]){0, 0}));
    while (trestle_solver_step(solver, TRESTLE_CONTINUE, &request) == TRESTLE_OK && request != TRESTLE_REQUEST_DONE) {
        const double *x = trestle_solver_array(solver, TRESTLE_ARRAY_X, NULL);
        const double *y = trestle_solver_array(solver, TRESTLE_ARRAY_MULTIPLIERS, NULL);
        if (request == TRESTLE_REQUEST_CONSTRAINTS) {
            circle(2, x, 1, trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, NULL), NULL);
        } else if (request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN) {
            CHECK_OK(trestle_jacobian_set_dense(trestle_solver_jacobian(solver), 1, 2, (const double[]){2 * x[0], 2 * x[1]}));
        } else if (request == TRESTLE_REQUEST_LAGRANGIAN_HESSIAN) {
            CHECK(trestle_solver_detail(solver, TRESTLE_DETAIL_SIGMA) == 1);
            CHECK_OK(trestle_hessian_set_triplets(trestle_solver_hessian(solver), 2, diagonal, diagonal,
                                                  (const double[]){2 * y[0], 2 * y[0]}, 0, TRESTLE_PART_LOWER));
        }
    }
    check_solution(solver);
    CHECK(count_of(solver, TRESTLE_COUNT_H_EVALUATIONS) > 0);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void a_warm_start_keeps_the_multipliers(void) {
    double x[] = {0, 0};
    trestle_problem *problem = define(circle);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_text(solver, "warm_start", "on"));
    for (int k = 0; k < 2; k++) {
        CHECK_OK(trestle_solver_solve(solver, problem, x));
        check_solution(solver);
        CHECK((count_of(solver, TRESTLE_COUNT_ITERATIONS) == 0) == k);
    }
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void bad_definitions_are_named(void) {
    const double not_a_number[] = {1, NAN};
    const int64_t rows[] = {0}, columns[] = {2};
    trestle_problem *problem = trestle_problem_new(2);
    CHECK(trestle_problem_set_constraint_jacobian(problem, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK_SAYS(trestle_problem_message(problem), "trestle_problem_set_constraints first");
    CHECK(trestle_problem_set_constraints(problem, 1, FIVE, ONE, circle, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK_SAYS(trestle_problem_message(problem), "constraint 1 (counting from 1) has its lower side 5.0 above");
    CHECK(trestle_problem_set_linear_constraints(problem, 1, not_a_number, ONE, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK_SAYS(trestle_problem_message(problem), "entry (1, 2) of the linear constraints (counting from 1) is NaN");
    CHECK(trestle_problem_set_linear_constraints(problem, 1, NULL, ONE, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_set_linear_constraints(problem, -1, ROW, ONE, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_set_sparse_linear_constraints(problem, 1, 1, rows, columns, ONE, 0, ONE, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK_SAYS(trestle_problem_message(problem), "outside their matrix, which is 1 by 2");
    CHECK(trestle_problem_set_constraint_multipliers(problem, 2, not_a_number) == TRESTLE_ERROR_ARGUMENT);
    CHECK_SAYS(trestle_problem_message(problem), "multiplier 2");
    trestle_problem_free(problem);
}

/* Frees the problem. */
static void check_fails(trestle_problem *problem, const char *option, trestle_error error, const char *words) {
    double x[] = {1, 3};
    trestle_solver *solver = trestle_solver_new();
    if (option) CHECK_OK(trestle_solver_set_text(solver, option, "on"));
    CHECK(trestle_solver_solve(solver, problem, x) == error);
    CHECK_SAYS(error ? trestle_solver_message(solver) : trestle_report_message(trestle_solver_report(solver)), words);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void bad_solves_are_named(void) {
    trestle_problem *problem;
    CHECK_OK(trestle_problem_set_all_reduce(problem = define(circle), no_reduction, NULL));
    check_fails(problem, NULL, TRESTLE_ERROR_UNSUPPORTED, "distributed across ranks");
    CHECK_OK(trestle_problem_set_projection(problem = define(circle), NULL, NULL));
    check_fails(problem, NULL, TRESTLE_ERROR_UNSUPPORTED, "beside a projection");
    check_fails(define(circle), "final_hessian", TRESTLE_ERROR_UNSUPPORTED, "final_hessian");
    CHECK_OK(trestle_problem_set_constraint_multipliers(problem = define(circle), 1, ONE));
    check_fails(problem, NULL, TRESTLE_ERROR_ARGUMENT, "has 1 entries, but the vector of constraints has 2");
    CHECK_OK(trestle_problem_set_constraint_jacobian(problem = define(circle), wrong_jacobian, &problem));
    check_fails(problem, NULL, TRESTLE_ERROR_ARGUMENT, "is 2 by 1, but must be 1 by 2");
    CHECK_OK(trestle_problem_set_constraint_jacobian(problem = define(circle), wrong_jacobian, NULL));
    check_fails(problem, "check_derivatives", TRESTLE_ERROR_ARGUMENT, "of the constraints");
    CHECK_OK(trestle_problem_set_constraints(problem = define(circle), 1, NULL, FIVE, circle, &problem));
    check_fails(problem, NULL, TRESTLE_OK, "Constraint 1 (counting from 1) is not finite");
}

int main(void) {
    RUN(a_stepped_solve_asks_for_each_function);
    RUN(a_warm_start_keeps_the_multipliers);
    RUN(bad_definitions_are_named);
    RUN(bad_solves_are_named);
    return summary();
}
