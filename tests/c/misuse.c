/* Misuse gets an error code and a message, and leaves the handles usable. */
#include "chain.h"

static struct calls calls;
static trestle_problem *problem;
static trestle_solver *solver;
static double x[N];

#define PROBLEM_REFUSES(call, error, words)                                                                            \
    (CHECK((call) == TRESTLE_ERROR_##error), CHECK_SAYS(trestle_problem_message(problem), words))
#define SOLVER_REFUSES(call, error, words)                                                                             \
    (CHECK((call) == TRESTLE_ERROR_##error), CHECK_SAYS(trestle_solver_message(solver), words))
#define RUN_ON_NEW_HANDLES(test) (open_handles(), RUN(test), close_handles())

static void open_handles(void) {
    problem = chain_problem(&calls);
    solver = trestle_solver_new();
    memset(x, 0, sizeof x);
}

static void close_handles(void) {
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void null_handles_are_refused(void) {
    trestle_request request;
    const char *text;
    const trestle_error errors[] = {
        trestle_problem_get_bounds(NULL, x, x),
        trestle_problem_get_start(NULL, x),
        trestle_problem_evaluate(NULL, x, x, x),
        trestle_problem_evaluate_hessian(NULL, x, NULL, NULL, NULL),
        trestle_problem_evaluate_product(NULL, x, x, x),
        trestle_problem_read_sif(NULL, "CHAIN", 0, NULL, NULL),
        trestle_problem_set_bounds(NULL, x, x),
        trestle_problem_set_value(NULL, NULL, NULL),
        trestle_problem_set_gradient(NULL, NULL, NULL),
        trestle_problem_set_objective(NULL, NULL, NULL),
        trestle_problem_set_hessian(NULL, NULL, NULL),
        trestle_problem_set_product(NULL, NULL, NULL),
        trestle_problem_set_preconditioner(NULL, NULL, NULL),
        trestle_problem_set_hessian_pattern(NULL, 0, NULL, NULL, 0),
        trestle_problem_set_typical_sizes(NULL, x),
        trestle_problem_set_projection(NULL, NULL, NULL),
        trestle_problem_set_all_reduce(NULL, NULL, NULL),
        trestle_hessian_set_dense(NULL, x, 0),
        trestle_hessian_set_triplets(NULL, 0, NULL, NULL, NULL, 0, 0),
        trestle_hessian_set_columns(NULL, NULL, NULL, NULL, 0, 0),
        trestle_solver_set_number(NULL, "max_time", 1),
        trestle_solver_set_text(NULL, "method", "auto"),
        trestle_solver_get_text(NULL, "method", &text),
        trestle_solver_set_progress(NULL, NULL, NULL),
        trestle_solver_set_print(NULL, NULL, NULL),
        trestle_solver_solve(NULL, problem, x),
        trestle_solver_start(NULL, problem, x),
        trestle_solver_step(NULL, TRESTLE_CONTINUE, &request),
        trestle_solver_stop(NULL),
    };
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++) CHECK(errors[k] == TRESTLE_ERROR_ARGUMENT);
    CHECK_SAYS(trestle_problem_message(NULL), "null");
    CHECK_SAYS(trestle_solver_message(NULL), "null");
    CHECK(trestle_problem_size(NULL) == -1 && trestle_solver_detail(NULL, 0) == -1);
    CHECK(!trestle_solver_array(NULL, 0, NULL) && !trestle_solver_hessian(NULL) && !*trestle_solver_text(NULL));
    CHECK(status_of(NULL) == TRESTLE_STATUS_NONE && !*trestle_report_message(NULL));
    CHECK(isnan(number_of(NULL, 0)) && count_of(NULL, 0) == -1 && !vector_of(NULL, 0));
    trestle_problem_free(NULL);
    trestle_solver_free(NULL);
}

static void null_arguments_are_named(void) {
    SOLVER_REFUSES(trestle_solver_solve(solver, NULL, x), ARGUMENT, "problem is a null");
    SOLVER_REFUSES(trestle_solver_solve(solver, problem, NULL), ARGUMENT, "x is a null");
    SOLVER_REFUSES(trestle_solver_set_number(solver, NULL, 1), ARGUMENT, "name is a null");
    SOLVER_REFUSES(trestle_solver_set_text(solver, "method", NULL), ARGUMENT, "value is a null");
    SOLVER_REFUSES(trestle_solver_step(solver, 0, NULL), ARGUMENT, "request is a null");
    SOLVER_REFUSES(trestle_solver_get_text(solver, "method", NULL), ARGUMENT, "value is a null");
    PROBLEM_REFUSES(trestle_problem_evaluate(problem, NULL, x, NULL), ARGUMENT, "x is a null");
    PROBLEM_REFUSES(trestle_problem_set_typical_sizes(problem, NULL), ARGUMENT, "sizes is a null");
    PROBLEM_REFUSES(trestle_problem_set_hessian_pattern(problem, 1, NULL, NULL, 0), ARGUMENT, "rows is a null");
    chain_solve(solver, problem);
    CHECK_OK(trestle_problem_set_objective(problem, NULL, NULL));
    SOLVER_REFUSES(trestle_solver_solve(solver, problem, x), ARGUMENT, "step interface");
}

static void impossible_sizes_are_refused(void) {
    const int64_t sizes[] = {-1, INT64_MIN, INT64_MAX, (int64_t)1 << 61, (int64_t)1 << 33}, index = 0;
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        if (k < 4)
            PROBLEM_REFUSES(trestle_problem_set_hessian_pattern(problem, sizes[k], &index, &index, 0), ARGUMENT,
                            "number of entries");
        trestle_problem *invalid = trestle_problem_new(sizes[k]);
        CHECK(trestle_problem_size(invalid) == -1);
        CHECK(trestle_problem_set_bounds(invalid, x, x) != TRESTLE_OK);
        CHECK_SAYS(trestle_problem_message(invalid), "n is");
        CHECK(trestle_solver_solve(solver, invalid, x) != TRESTLE_OK);
        CHECK_SAYS(trestle_solver_message(solver), "n is");
        trestle_problem_free(invalid);
    }
    trestle_problem *empty = trestle_problem_new(0);
    CHECK_OK(trestle_problem_set_value(empty, chain_value, &calls));
    SOLVER_REFUSES(trestle_solver_solve(solver, empty, x), ARGUMENT, "no variables");
    trestle_problem_free(empty);
}

static void invalid_numbers_are_located(void) {
    double lower[N] = {0}, upper[N] = {0};
    lower[2] = NAN;
    PROBLEM_REFUSES(trestle_problem_set_bounds(problem, lower, NULL), ARGUMENT, "variable 3");
    PROBLEM_REFUSES(trestle_problem_set_bounds(problem, NULL, lower), ARGUMENT, "NaN");
    lower[2] = INFINITY;
    PROBLEM_REFUSES(trestle_problem_set_bounds(problem, lower, NULL), ARGUMENT, "variable 3");
    lower[2] = 1;
    PROBLEM_REFUSES(trestle_problem_set_bounds(problem, lower, upper), ARGUMENT, "above its upper");
    PROBLEM_REFUSES(trestle_problem_set_typical_sizes(problem, upper), ARGUMENT, "variable 1");
    x[4] = NAN;
    SOLVER_REFUSES(trestle_solver_solve(solver, problem, x), ARGUMENT, "entry 5");
    chain_solve(solver, problem);
}

static void invalid_options_and_selectors_are_refused(void) {
    SOLVER_REFUSES(trestle_solver_set_number(solver, "max_iteration", 1), OPTION, "max_iterations");
    SOLVER_REFUSES(trestle_solver_set_number(solver, "max_iterations", -1), OPTION, "-1");
    SOLVER_REFUSES(trestle_solver_set_number(solver, "max_time", NAN), OPTION, "max_time");
    SOLVER_REFUSES(trestle_solver_set_text(solver, "method", "%s%n"), OPTION, "%s%n");
    SOLVER_REFUSES(trestle_solver_set_text(solver, "\xff", "auto"), ARGUMENT, "UTF-8");
    chain_solve(solver, problem);
    const trestle_report *report = trestle_solver_report(solver);
    for (int selector = -1; selector < 200; selector += 100) {
        CHECK(isnan(trestle_report_number(report, selector)) && trestle_report_count(report, selector) == -1);
        CHECK(!trestle_report_vector(report, selector, NULL));
        CHECK(strcmp(trestle_status_name(selector), "unknown") == 0);
    }
}

struct bad_entry {
    int64_t count, row, column;
    int base, part;
    const char *words;
};

static int set_bad_entry(int64_t n, const double *at, trestle_hessian *h, void *user) {
    const struct bad_entry *bad = user;
    (void)n;
    CHECK(trestle_hessian_set_triplets(h, bad->count, &bad->row, &bad->column, at, bad->base, bad->part) ==
          TRESTLE_ERROR_ARGUMENT);
    return TRESTLE_CONTINUE;
}

static void a_bad_hessian_entry_ends_the_solve(void) {
    struct bad_entry entries[] = {
        {1, N, 0, 0, TRESTLE_PART_FULL, "12"},         {1, 0, 1, 1, TRESTLE_PART_FULL, "0"},
        {1, 0, INT64_MIN, 1, TRESTLE_PART_FULL, "-9"}, {1, 0, 1, 0, TRESTLE_PART_LOWER, "lower"},
        {1, 1, 0, 0, TRESTLE_PART_UPPER, "upper"},     {1, 2, 2, 2, TRESTLE_PART_FULL, "base"},
        {-1, 0, 0, 0, TRESTLE_PART_FULL, "number"},    {1, 0, 0, 0, 7, "7"},
    };
    for (size_t k = 0; k < sizeof entries / sizeof *entries; k++) {
        struct bad_entry *bad = &entries[k];
        CHECK_OK(trestle_problem_set_hessian(problem, set_bad_entry, bad));
        SOLVER_REFUSES(trestle_solver_solve(solver, problem, x), ARGUMENT, bad->words);
        if (k < 3)
            PROBLEM_REFUSES(trestle_problem_set_hessian_pattern(problem, 1, &bad->row, &bad->column, bad->base),
                            ARGUMENT, bad->words);
    }
}

static int set_bad_matrix(int64_t n, const double *at, trestle_hessian *h, void *user) {
    const int64_t falling[N + 1] = {0, 1};
    const double lopsided[N * N] = {[1] = 1, [N] = -1};
    (void)n;
    if (*(int *)user == 0) trestle_hessian_set_dense(h, NULL, TRESTLE_PART_FULL);
    if (*(int *)user == 1) trestle_hessian_set_columns(h, falling, falling, at, 0, TRESTLE_PART_FULL);
    if (*(int *)user == 2) trestle_hessian_set_dense(h, lopsided, TRESTLE_PART_FULL);
    return TRESTLE_CONTINUE;
}

static void a_bad_or_missing_matrix_ends_the_solve(void) {
    const char *words[] = {"values is a null", "never decrease", "not symmetric", "without setting"};
    for (int k = 0; k < 4; k++) {
        CHECK_OK(trestle_problem_set_hessian(problem, set_bad_matrix, &k));
        CHECK(trestle_solver_solve(solver, problem, x) != TRESTLE_OK);
        CHECK_SAYS(trestle_solver_message(solver), words[k]);
    }
}

static void calls_out_of_order_are_refused(void) {
    trestle_request request;
    trestle_problem *bare = chain_box();
    SOLVER_REFUSES(trestle_solver_solve(solver, bare, x), STATE, "no objective");
    trestle_problem_free(bare);
    PROBLEM_REFUSES(trestle_problem_get_start(problem, x), STATE, "SIF");
    PROBLEM_REFUSES(trestle_problem_evaluate_product(problem, x, x, x), UNSUPPORTED, "products");
    SOLVER_REFUSES(trestle_solver_step(solver, TRESTLE_CONTINUE, &request), STATE, "trestle_solver_start");
    CHECK_OK(trestle_solver_stop(solver));
    CHECK_OK(trestle_solver_start(solver, problem, x));
    SOLVER_REFUSES(trestle_solver_start(solver, problem, x), STATE, "under way");
    SOLVER_REFUSES(trestle_solver_solve(solver, problem, x), STATE, "under way");
    SOLVER_REFUSES(trestle_solver_set_number(solver, "max_time", 1), STATE, "under way");
    CHECK_OK(trestle_solver_step(solver, TRESTLE_CONTINUE, &request));
    CHECK(request == TRESTLE_REQUEST_DONE);
    SOLVER_REFUSES(trestle_solver_step(solver, TRESTLE_CONTINUE, &request), STATE, "trestle_solver_start");
    CHECK_CONVERGED(solver);
}

static int reenter_solver(int64_t n, const double *at, double *f, double *g, void *user) {
    trestle_request request;
    SOLVER_REFUSES(trestle_solver_solve(solver, problem, x), STATE, "in use");
    SOLVER_REFUSES(trestle_solver_step(solver, TRESTLE_CONTINUE, &request), STATE, "in use");
    SOLVER_REFUSES(trestle_solver_stop(solver), STATE, "in use");
    return chain_objective(n, at, f, g, user);
}

static int reenter_problem(int64_t n, const double *at, double *f, double *g, void *user) {
    PROBLEM_REFUSES(trestle_problem_evaluate(problem, at, f, g), STATE, "in use");
    return chain_objective(n, at, f, g, user);
}

static void a_handle_cannot_be_reentered(void) {
    double f;
    CHECK_OK(trestle_problem_set_objective(problem, reenter_solver, &calls));
    chain_solve(solver, problem);
    CHECK_OK(trestle_problem_set_objective(problem, reenter_problem, &calls));
    CHECK_OK(trestle_problem_evaluate(problem, x, &f, NULL));
    CHECK(f == chain_f(x));
}

static int free_handles(int64_t n, const double *at, double *f, double *g, void *user) {
    close_handles();
    solver = NULL, problem = NULL;
    return chain_objective(n, at, f, g, user);
}

static void a_handle_freed_by_its_callback_lasts_for_the_call(void) {
    CHECK_OK(trestle_problem_set_objective(problem, free_handles, &calls));
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    CHECK(chain_optimality(x) <= 1e-5);
}

int main(void) {
    RUN_ON_NEW_HANDLES(null_handles_are_refused);
    RUN_ON_NEW_HANDLES(null_arguments_are_named);
    RUN_ON_NEW_HANDLES(impossible_sizes_are_refused);
    RUN_ON_NEW_HANDLES(invalid_numbers_are_located);
    RUN_ON_NEW_HANDLES(invalid_options_and_selectors_are_refused);
    RUN_ON_NEW_HANDLES(a_bad_hessian_entry_ends_the_solve);
    RUN_ON_NEW_HANDLES(a_bad_or_missing_matrix_ends_the_solve);
    RUN_ON_NEW_HANDLES(calls_out_of_order_are_refused);
    RUN_ON_NEW_HANDLES(a_handle_cannot_be_reentered);
    RUN_ON_NEW_HANDLES(a_handle_freed_by_its_callback_lasts_for_the_call);
    return summary();
}
