/* Least squares through the C interface: every form of Jacobian, by callbacks and by steps. */
#include "reports.h"

/* r = (10 (x1 - x0^2), 1 - x0, x2 - 1, x2 - 3), whose least sum of squares is 2, at (1, 1, 2). */
enum { N = 3, M = 4, ENTRIES = 5 };
enum form { ABSENT, PATTERN, DENSE, TRIPLETS, COLUMNS, ROWS, PRODUCTS, FORMS };

/* Counting from 1. The entries are in the order of the rows. */
static const int64_t ROW_OF[] = {1, 1, 2, 3, 4}, COLUMN_OF[] = {1, 2, 1, 3, 3}, ROW_STARTS[] = {1, 3, 4, 5, 6};

static int residuals(int64_t n, const double *x, int64_t m, double *r, void *user) {
    (void)user;
    CHECK(n == N && m == M);
    r[0] = 10 * (x[1] - x[0] * x[0]), r[1] = 1 - x[0], r[2] = x[2] - 1, r[3] = x[2] - 3;
    return TRESTLE_CONTINUE;
}

static void dense(const double *x, double values[M * N]) {
    const double columns[] = {-20 * x[0], -1, 0, 0, 10, 0, 0, 0, 0, 0, 1, 1};
    memcpy(values, columns, sizeof columns);
}

static int jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *j, void *user) {
    const double by_rows[] = {-20 * x[0], 10, -1, 1, 1}, by_columns[] = {-20 * x[0], -1, 10, 1, 1};
    const int64_t starts[] = {0, 2, 3, 5}, rows[] = {0, 1, 0, 2, 3};
    double values[M * N];
    dense(x, values);
    switch (*(enum form *)user) {
    case TRIPLETS: CHECK_OK(trestle_jacobian_set_triplets(j, ENTRIES, ROW_OF, COLUMN_OF, by_rows, 1)); break;
    case COLUMNS: CHECK_OK(trestle_jacobian_set_columns(j, starts, rows, by_columns, 0)); break;
    case ROWS: CHECK_OK(trestle_jacobian_set_rows(j, ROW_STARTS, COLUMN_OF, by_rows, 1)); break;
    default: CHECK_OK(trestle_jacobian_set_dense(j, m, n, values));
    }
    return TRESTLE_CONTINUE;
}

static int product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    double values[M * N];
    (void)user;
    dense(x, values);
    memset(y, 0, m * sizeof *y);
    for (int64_t k = 0; k < m * n; k++) y[k % m] += values[k] * v[k / m];
    return TRESTLE_CONTINUE;
}

static int transposed_product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    double values[M * N];
    (void)user;
    dense(x, values);
    memset(y, 0, n * sizeof *y);
    for (int64_t k = 0; k < m * n; k++) y[k / m] += values[k] * v[k % m];
    return TRESTLE_CONTINUE;
}

static trestle_problem *define(enum form *form, int by_steps) {
    trestle_problem *problem = trestle_problem_new(N);
    CHECK_OK(trestle_problem_set_residuals(problem, M, by_steps ? NULL : residuals, NULL));
    if (*form == PATTERN) {
        CHECK_OK(trestle_problem_set_jacobian_pattern(problem, ENTRIES, ROW_OF, COLUMN_OF, 1));
    } else if (*form == PRODUCTS) {
        CHECK_OK(trestle_problem_set_jacobian_products(problem, by_steps ? NULL : product,
                                                       by_steps ? NULL : transposed_product, NULL));
    } else if (*form != ABSENT) {
        CHECK_OK(trestle_problem_set_jacobian(problem, by_steps ? NULL : jacobian, form));
    }
    return problem;
}

static void step_to_the_end(trestle_solver *solver, enum form *form) {
    trestle_request request;
    while (trestle_solver_step(solver, TRESTLE_CONTINUE, &request) == TRESTLE_OK && request != TRESTLE_REQUEST_DONE) {
        int64_t m;
        const double *x = trestle_solver_array(solver, TRESTLE_ARRAY_X, NULL);
        const double *v = trestle_solver_array(solver, TRESTLE_ARRAY_VECTOR, NULL);
        double *r = trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, &m);
        double *y = trestle_solver_array(solver, TRESTLE_ARRAY_RESULT, NULL);
        CHECK((trestle_solver_jacobian(solver) != NULL) == (request == TRESTLE_REQUEST_JACOBIAN));
        switch (request) {
        case TRESTLE_REQUEST_RESIDUALS: residuals(N, x, m, r, NULL); break;
        case TRESTLE_REQUEST_JACOBIAN: jacobian(N, x, M, trestle_solver_jacobian(solver), form); break;
        case TRESTLE_REQUEST_JACOBIAN_PRODUCT: product(N, x, M, v, y, NULL); break;
        case TRESTLE_REQUEST_TRANSPOSED_PRODUCT: transposed_product(N, x, M, v, y, NULL); break;
        default: CHECK(request == TRESTLE_REQUEST_PAUSE);
        }
    }
}

static int check_progress(const trestle_report *report, void *user) {
    double r[M];
    residuals(N, trestle_report_vector(report, TRESTLE_VECTOR_X, NULL), M, r, user);
    CHECK(memcmp(r, trestle_report_vector(report, TRESTLE_VECTOR_RESIDUALS, NULL), sizeof r) == 0);
    return TRESTLE_CONTINUE;
}

static void check_report(const trestle_solver *solver, enum form form) {
    /* The variance of a residual is 2 / (4 - 3), and the inverse of J'J is known in closed form. */
    const double solution[] = {1, 1, 2}, covariance[] = {2, 4, 0, 4, 8.02, 0, 0, 0, 1};
    const int64_t *starts, *rows;
    const double *values = trestle_report_jacobian(trestle_solver_report(solver), &starts, &rows);
    double expected[M * N], found[M * N] = {0};
    CHECK_CONVERGED(solver);
    CHECK(number_of(solver, TRESTLE_NUMBER_RANK) == N);
    CHECK_CLOSE(number_of(solver, TRESTLE_NUMBER_ROOT_ERROR), 0.5, 1e-6);
    CHECK_CLOSE(vector_of(solver, TRESTLE_VECTOR_RESIDUALS)[3], -1, 1e-6);
    CHECK_CLOSE(vector_of(solver, TRESTLE_VECTOR_STANDARD_ERRORS)[0], sqrt(2), 1e-5);
    for (int j = 0; j < N; j++) CHECK_CLOSE(vector_of(solver, TRESTLE_VECTOR_X)[j], solution[j], 1e-5);
    for (int k = 0; k < N * N; k++) CHECK_CLOSE(vector_of(solver, TRESTLE_VECTOR_COVARIANCE)[k], covariance[k], 1e-4);

    CHECK((starts == NULL) == (form == ABSENT || form == DENSE || form == PRODUCTS));
    if (!starts) memcpy(found, values, sizeof found);
    for (int j = 0; starts && j < N; j++) {
        for (int64_t k = starts[j]; k < starts[j + 1]; k++) found[rows[k] + M * j] = values[k];
    }
    dense(vector_of(solver, TRESTLE_VECTOR_X), expected);
    for (int k = 0; k < M * N; k++) CHECK_CLOSE(found[k], expected[k], 1e-7);
}

static void steps_and_callbacks_agree_in_every_form(void) {
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_progress(solver, check_progress, NULL));
    for (enum form form = ABSENT; form < FORMS; form++) {
        const double start[] = {-1.2, 1, 0};
        double x[] = {-1.2, 1, 0};
        trestle_problem *called = define(&form, 0), *stepped = define(&form, 1);
        CHECK_OK(trestle_solver_solve(solver, called, x));
        check_report(solver, form);
        CHECK((count_of(solver, TRESTLE_COUNT_JACOBIAN_PRODUCTS) > 0) == (form == PRODUCTS));
        CHECK_OK(trestle_solver_start(solver, stepped, start));
        step_to_the_end(solver, &form);
        CHECK(memcmp(x, vector_of(solver, TRESTLE_VECTOR_X), sizeof x) == 0);
        trestle_problem_free(called);
        trestle_problem_free(stepped);
    }
    trestle_solver_free(solver);
}

static int faulty_jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *j, void *user) {
    const int64_t falling[] = {0, 2, 1, 5};
    const double values[M * N] = {0};
    (void)x;
    switch (*(int *)user) {
    case 0: CHECK(trestle_jacobian_set_dense(j, n, m, values) == TRESTLE_ERROR_ARGUMENT); break;
    case 1: trestle_jacobian_set_triplets(j, ENTRIES, COLUMN_OF, ROW_OF, values, 1); break;
    case 2: trestle_jacobian_set_columns(j, falling, ROW_OF, values, 0); break;
    case 3: trestle_jacobian_set_rows(j, ROW_STARTS, NULL, values, 1); break;
    case 4: trestle_jacobian_set_rows(j, ROW_STARTS, COLUMN_OF, values, 2);
    }
    return TRESTLE_CONTINUE;
}

static void a_faulty_jacobian_is_named_and_leaves_the_start(void) {
    const char *const causes[] = {"is 3 by 4, but must be 4 by 3", "entry at (3, 4)", "never decrease",
                                  "columns is a null pointer",     "base is 2",       "without setting"};
    trestle_solver *solver = trestle_solver_new();
    trestle_problem *problem = trestle_problem_new(N);
    int fault;
    CHECK_OK(trestle_problem_set_residuals(problem, M, residuals, NULL));
    CHECK_OK(trestle_problem_set_jacobian(problem, faulty_jacobian, &fault));
    for (fault = 0; fault < 6; fault++) {
        double x[N] = {0};
        CHECK(trestle_solver_solve(solver, problem, x) != TRESTLE_OK);
        CHECK_SAYS(trestle_solver_message(solver), causes[fault]);
        CHECK(number_of(solver, TRESTLE_NUMBER_F) == 5.5 && vector_of(solver, TRESTLE_VECTOR_RESIDUALS)[3] == -3);
        CHECK(trestle_report_jacobian(trestle_solver_report(solver), NULL, NULL) == NULL);
    }
    trestle_problem_free(problem);
    trestle_solver_free(solver);
}

static void residuals_and_an_objective_exclude_each_other(void) {
    trestle_problem *problem = trestle_problem_new(N), *general = trestle_problem_new(N);
    CHECK(trestle_problem_set_jacobian(problem, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK_SAYS(trestle_problem_message(problem), "trestle_problem_set_residuals first");
    CHECK(trestle_problem_set_residuals(problem, -1, NULL, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK_OK(trestle_problem_set_residuals(problem, M, NULL, NULL));
    CHECK(trestle_problem_set_jacobian_pattern(problem, ENTRIES, ROW_OF, COLUMN_OF, 0) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_problem_set_value(problem, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK_OK(trestle_problem_set_value(general, NULL, NULL));
    CHECK(trestle_problem_set_residuals(general, M, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK(trestle_jacobian_set_dense(NULL, M, N, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_report_jacobian(NULL, NULL, NULL) == NULL);
    trestle_problem_free(problem);
    trestle_problem_free(general);
}

int main(void) {
    RUN(steps_and_callbacks_agree_in_every_form);
    RUN(a_faulty_jacobian_is_named_and_leaves_the_start);
    RUN(residuals_and_an_objective_exclude_each_other);
    return summary();
}
