/* Element problems: batches, the three tools, and both by the step interface.
 *
 * The problem is the sum of exp(d) - d over the differences d = x[i] - x[i + 1] - 1, plus x[0]^2.
 * Its minimiser is x[i] = -i. */
#include "check.h"

enum { N = 40, P = N, L = 2 * N - 1 };

static int links(int64_t first, int64_t count, const double *x, const double *v, double *values,
                 double *gradients, double *hessians, double *products, void *user) {
    (void)first, (void)user;
    for (int64_t e = 0; e < count; e++) {
        const double d = x[e] - 1;
        if (values) values[e] = exp(d) - d;
        if (gradients) gradients[e] = exp(d) - 1;
        if (hessians) hessians[e] = exp(d);
        if (products) products[e] = exp(d) * v[e];
    }
    return TRESTLE_CONTINUE;
}

static int anchor(int64_t first, int64_t count, const double *x, const double *v, double *values,
                  double *gradients, double *hessians, double *products, void *user) {
    (void)first, (void)count, (void)v, (void)products;
    if (values) *values = x[0] * x[0];
    if (gradients) *gradients = 2 * x[0];
    if (hessians) *hessians = 2;
    return user ? *(const int *)user : TRESTLE_CONTINUE;
}

static trestle_problem *chain(int curvature, int is_stepped, int *reply) {
    const double map[] = {1, -1};
    int64_t pairs[2 * (N - 1)];
    for (int i = 0; i < N - 1; i++) pairs[2 * i] = i + 1, pairs[2 * i + 1] = i + 2;
    trestle_problem *problem = trestle_problem_new(N);
    CHECK_OK(trestle_problem_add_elements(problem, N - 1, 2, pairs, 1, 1, map, curvature,
                                          is_stepped ? NULL : links, NULL));
    CHECK_OK(trestle_problem_add_elements(problem, 1, 1, pairs, 1, 0, NULL,
                                          TRESTLE_CURVATURE_HESSIANS, anchor, reply));
    return problem;
}

static int values_of(int64_t n, const double *x, double *values, void *problem) {
    (void)n;
    return trestle_problem_evaluate_element_values(problem, x, values);
}

static int gradients_of(int64_t n, const double *x, double *gradients, void *problem) {
    (void)n;
    return trestle_problem_evaluate_element_gradients(problem, x, gradients);
}

static int products_of(int64_t n, const double *x, const double *v, double *out, void *problem) {
    (void)n;
    return trestle_problem_evaluate_element_products(problem, x, v, out);
}

/* The same function as `source`, given by that problem's three tools. */
static trestle_problem *from_tools(trestle_problem *source, int has_products, int is_stepped) {
    int64_t starts[P + 1], variables[L];
    CHECK_OK(trestle_problem_get_elements(source, starts, variables, 1));
    trestle_problem *problem = trestle_problem_new(N);
    CHECK_OK(trestle_problem_set_element_tools(problem, P, starts, variables, 1,
                                               is_stepped ? NULL : values_of,
                                               is_stepped ? NULL : gradients_of, source));
    if (has_products) {
        CHECK_OK(trestle_problem_set_element_products(problem, is_stepped ? NULL : products_of, source));
    }
    return problem;
}

static int answer(trestle_solver *solver, trestle_request request, trestle_problem *source) {
    const double *x = trestle_solver_array(solver, TRESTLE_ARRAY_X, NULL);
    const double *v = trestle_solver_array(solver, TRESTLE_ARRAY_VECTOR, NULL);
    double *values = trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, NULL);
    double *gradients = trestle_solver_array(solver, TRESTLE_ARRAY_GRADIENTS, NULL);
    double *hessians = trestle_solver_array(solver, TRESTLE_ARRAY_HESSIANS, NULL);
    double *result = trestle_solver_array(solver, TRESTLE_ARRAY_RESULT, NULL);
    switch (request) {
    case TRESTLE_REQUEST_BATCH:
        CHECK(trestle_solver_detail(solver, TRESTLE_DETAIL_ELEMENT_TYPE) == 0);
        return links(0, trestle_solver_detail(solver, TRESTLE_DETAIL_COUNT), x, v, values, gradients,
                     hessians, result, NULL);
    case TRESTLE_REQUEST_ELEMENT_VALUES: return values_of(N, x, values, source);
    case TRESTLE_REQUEST_ELEMENT_GRADIENTS: return gradients_of(N, x, gradients, source);
    case TRESTLE_REQUEST_ELEMENT_PRODUCTS: return products_of(N, x, v, result, source);
    default: return TRESTLE_CONTINUE;
    }
}

/* Steps a solve, which calls whatever callbacks there are, checks it and frees the problem. */
static void check_solved(trestle_problem *problem, trestle_problem *source) {
    const double start[N] = {3};
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_set_number(solver, "threads", 2);
    CHECK_OK(trestle_solver_start(solver, problem, start));
    trestle_request request = TRESTLE_REQUEST_PAUSE;
    for (int reply = TRESTLE_CONTINUE; request != TRESTLE_REQUEST_DONE;) {
        CHECK_OK(trestle_solver_step(solver, reply, &request));
        if (request != TRESTLE_REQUEST_DONE) reply = answer(solver, request, source);
    }
    const trestle_report *report = trestle_solver_report(solver);
    CHECK(trestle_report_status(report) == TRESTLE_STATUS_CONVERGED);
    const double *x = trestle_report_vector(report, TRESTLE_VECTOR_X, NULL);
    for (int i = 0; x && i < N; i++) CHECK_CLOSE(x[i], -i, 1e-6);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void batches_solve_with_every_curvature_by_callback_thread_or_step(void) {
    for (int curvature = 0; curvature < 3; curvature++) {
        for (int way = 0; way < 4; way++) {
            trestle_problem *problem = chain(curvature, way / 2, NULL);
            CHECK_OK(trestle_problem_set_thread_safe(problem, way % 2));
            check_solved(problem, NULL);
        }
    }
}

static void the_users_tools_solve_with_or_without_products_by_callback_or_step(void) {
    trestle_problem *source = chain(TRESTLE_CURVATURE_HESSIANS, 0, NULL);
    for (int way = 0; way < 4; way++) check_solved(from_tools(source, way % 2, way / 2), source);
    trestle_problem_free(source);
}

static void check_sums(trestle_problem *problem) {
    enum { MOST = 400 };
    int64_t n = trestle_problem_size(problem), p, l, starts[MOST], variables[MOST];
    double x[MOST], v[MOST], f, g[MOST], y[MOST], values[MOST], gradients[MOST], products[MOST];
    CHECK_OK(trestle_problem_count_elements(problem, &p, &l));
    CHECK(n < MOST && p > 1 && p < MOST && l < MOST);
    for (int j = 0; j < n; j++) x[j] = sin(j), v[j] = cos(j);
    CHECK_OK(trestle_problem_get_elements(problem, starts, variables, 0));
    CHECK(starts[p] == l);
    CHECK_OK(trestle_problem_evaluate(problem, x, &f, g));
    CHECK_OK(trestle_problem_evaluate_product(problem, x, v, y));
    CHECK_OK(trestle_problem_evaluate_element_values(problem, x, values));
    CHECK_OK(trestle_problem_evaluate_element_gradients(problem, x, gradients));
    CHECK_OK(trestle_problem_evaluate_element_products(problem, x, v, products));
    for (int i = 0; i < p; i++) f -= values[i];
    for (int k = 0; k < l; k++) g[variables[k]] -= gradients[k], y[variables[k]] -= products[k];
    CHECK_CLOSE(f, 0, 1e-9);
    for (int j = 0; j < n; j++) CHECK_CLOSE(fabs(g[j]) + fabs(y[j]), 0, 1e-9);
    trestle_problem_free(problem);
}

static void the_tools_sum_to_the_whole(void) {
    check_sums(chain(TRESTLE_CURVATURE_PRODUCTS, 0, NULL));
    trestle_problem *problem = trestle_problem_new(0);
    CHECK_OK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", 0, NULL, NULL));
    check_sums(problem);
}

static void a_batch_can_stop_or_fail_the_solve(void) {
    int reply = TRESTLE_STOP;
    double x[N] = {0};
    trestle_problem *problem = chain(TRESTLE_CURVATURE_NONE, 0, &reply);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    CHECK(trestle_report_status(trestle_solver_report(solver)) == TRESTLE_STATUS_STOPPED);
    reply = TRESTLE_FAIL;
    CHECK(trestle_solver_solve(solver, problem, x) == TRESTLE_ERROR_CALLBACK);
    CHECK_SAYS(trestle_solver_message(solver), "element function failed");
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

#define REFUSES(call, words) (CHECK((call) != TRESTLE_OK), CHECK_SAYS(trestle_problem_message(p), words))

static void bad_elements_are_refused_with_the_reason(void) {
    const int64_t pair[] = {0, 2}, falling[] = {1, 0}, starts[] = {0, 2};
    const double map[] = {1, NAN}, x[2] = {0};
    double out[2];
    trestle_problem *p = trestle_problem_new(2);
    REFUSES(trestle_problem_add_elements(p, 1, 2, pair, 0, 0, NULL, 0, links, NULL), "run from 0 to 1");
    REFUSES(trestle_problem_add_elements(p, 1, 2, NULL, 0, 0, NULL, 0, links, NULL), "null pointer");
    REFUSES(trestle_problem_add_elements(p, 1, 0, pair, 0, 0, NULL, 0, links, NULL), "at least one");
    REFUSES(trestle_problem_add_elements(p, -1, 1, pair, 0, 0, NULL, 0, links, NULL), "is -1");
    REFUSES(trestle_problem_add_elements(p, 1, 2, falling, 0, 1, map, 0, links, NULL), "must be finite");
    REFUSES(trestle_problem_add_elements(p, 1, 1, pair, 0, 0, NULL, 7, links, NULL), "trestle_curvature");
    REFUSES(trestle_problem_set_element_tools(p, 1, starts, falling, 0, NULL, NULL, NULL), "increasing");
    REFUSES(trestle_problem_set_element_tools(p, 1, falling, pair, 0, NULL, NULL, NULL), "begin at 0");
    REFUSES(trestle_problem_set_element_products(p, NULL, NULL), "no element tools");
    CHECK_OK(trestle_problem_add_elements(p, 1, 1, pair, 0, 0, NULL, 0, links, NULL));
    REFUSES(trestle_problem_evaluate_element_products(p, x, x, out), "has no Hessian");
    REFUSES(trestle_problem_set_element_tools(p, 0, starts, NULL, 0, NULL, NULL, NULL), "element types");
    REFUSES(trestle_problem_set_value(p, NULL, NULL), "its elements");
    trestle_problem_free(p);
}

int main(void) {
    RUN(batches_solve_with_every_curvature_by_callback_thread_or_step);
    RUN(the_users_tools_solve_with_or_without_products_by_callback_or_step);
    RUN(the_tools_sum_to_the_whole);
    RUN(a_batch_can_stop_or_fail_the_solve);
    RUN(bad_elements_are_refused_with_the_reason);
    return summary();
}
