/* The step interface. */
#include "chain.h"

enum form { VALUES, SEPARATE_GRADIENT, MATRIX, PRODUCTS, FORMS };

/* Without `calls`, every function is left to the step interface. */
static trestle_problem *problem_in(enum form form, struct calls *calls) {
    trestle_problem *problem = chain_box();
    if (form <= SEPARATE_GRADIENT) trestle_problem_set_value(problem, calls ? chain_value : NULL, calls);
    else trestle_problem_set_objective(problem, calls ? chain_objective : NULL, calls);
    if (form == SEPARATE_GRADIENT) trestle_problem_set_gradient(problem, calls ? chain_gradient : NULL, calls);
    if (form == MATRIX) trestle_problem_set_hessian(problem, calls ? chain_hessian : NULL, calls);
    if (form == PRODUCTS) {
        trestle_problem_set_product(problem, calls ? chain_product : NULL, calls);
        trestle_problem_set_preconditioner(problem, calls ? chain_preconditioner : NULL, calls);
    }
    return problem;
}

static int answer(trestle_solver *solver, trestle_request request, struct calls *calls) {
    int64_t n;
    const double *x = trestle_solver_array(solver, TRESTLE_ARRAY_X, &n);
    const double *v = trestle_solver_array(solver, TRESTLE_ARRAY_VECTOR, NULL);
    const double *shift = trestle_solver_array(solver, TRESTLE_ARRAY_SHIFT, NULL);
    double *f = trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, NULL);
    double *g = trestle_solver_array(solver, TRESTLE_ARRAY_GRADIENTS, NULL);
    double *result = trestle_solver_array(solver, TRESTLE_ARRAY_RESULT, NULL);
    switch (request) {
    case TRESTLE_REQUEST_VALUE: return chain_value(n, x, f, calls);
    case TRESTLE_REQUEST_GRADIENT: return chain_gradient(n, x, g, calls);
    case TRESTLE_REQUEST_OBJECTIVE: return chain_objective(n, x, f, g, calls);
    case TRESTLE_REQUEST_HESSIAN: return chain_hessian(n, x, trestle_solver_hessian(solver), calls);
    case TRESTLE_REQUEST_PRODUCT: return chain_product(n, x, v, result, calls);
    case TRESTLE_REQUEST_PRECONDITIONER: return chain_preconditioner(n, x, shift, v, result, calls);
    default: return TRESTLE_CONTINUE;
    }
}

/* Starts from zero and answers up to `limit` requests. Returns whether one more is pending. */
static int advance(trestle_solver *solver, enum form form, int limit, struct calls *calls) {
    const double start[N] = {0};
    trestle_problem *problem = problem_in(form, NULL);
    CHECK_OK(trestle_solver_start(solver, problem, start));
    trestle_problem_free(problem); /* the solve has its own snapshot */
    trestle_request request;
    CHECK_OK(trestle_solver_step(solver, TRESTLE_CONTINUE, &request));
    for (; request != TRESTLE_REQUEST_DONE && limit > 0; limit--) {
        CHECK_OK(trestle_solver_step(solver, answer(solver, request, calls), &request));
    }
    return request != TRESTLE_REQUEST_DONE;
}

static void stepping_repeats_the_callbacks_exactly(void) {
    for (int form = 0; form < FORMS; form++) {
        struct calls called = {0}, stepped = {0};
        trestle_problem *problem = problem_in(form, &called);
        trestle_solver *first = trestle_solver_new(), *second = trestle_solver_new();
        chain_solve(first, problem);
        CHECK(!advance(second, form, 100000, &stepped));
        CHECK_CONVERGED(second);
        CHECK(memcmp(&called, &stepped, sizeof called) == 0);
        CHECK(memcmp(vector_of(first, TRESTLE_VECTOR_X), vector_of(second, TRESTLE_VECTOR_X), sizeof(double[N])) == 0);
        trestle_solver_free(first);
        trestle_solver_free(second);
        trestle_problem_free(problem);
    }
}

static void check_best_point_kept(const trestle_solver *solver) {
    const double start[N] = {0}, f = number_of(solver, TRESTLE_NUMBER_F);
    CHECK(status_of(solver) == TRESTLE_STATUS_STOPPED);
    CHECK(f == chain_f(vector_of(solver, TRESTLE_VECTOR_X)) && f <= chain_f(start));
}

static void a_solve_may_be_ended_at_any_request(void) {
    struct calls calls = {0};
    trestle_request request;
    trestle_solver *solver = trestle_solver_new();
    for (int form = 0; form < FORMS; form++) {
        for (int limit = 1; limit < 20 && advance(solver, form, limit, &calls); limit++) {
            CHECK_OK(trestle_solver_stop(solver));
            check_best_point_kept(solver);

            CHECK(advance(solver, form, limit, &calls));
            CHECK_OK(trestle_solver_step(solver, TRESTLE_STOP, &request));
            CHECK(request == TRESTLE_REQUEST_DONE);
            check_best_point_kept(solver);

            CHECK(advance(solver, form, limit, &calls));
            CHECK(trestle_solver_step(solver, TRESTLE_FAIL, &request) == TRESTLE_ERROR_CALLBACK);
            CHECK(request == TRESTLE_REQUEST_DONE);
            check_best_point_kept(solver);
        }
    }
    trestle_solver_free(solver);
}

/* Valgrind is the judge of this one. */
static void a_solver_freed_halfway_leaks_nothing(void) {
    struct calls calls = {0};
    for (int form = 0; form < FORMS; form++) {
        for (int limit = 0; limit < 6; limit++) {
            trestle_solver *solver = trestle_solver_new();
            CHECK(advance(solver, form, limit, &calls));
            trestle_solver_free(solver);
        }
    }
}

static void a_solve_may_be_stopped_before_its_first_step(void) {
    const double start[N] = {0.5};
    trestle_problem *problem = problem_in(MATRIX, NULL);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_start(solver, problem, start));
    CHECK_OK(trestle_solver_stop(solver));
    CHECK(status_of(solver) == TRESTLE_STATUS_STOPPED);
    CHECK(memcmp(vector_of(solver, TRESTLE_VECTOR_X), start, sizeof start) == 0);
    CHECK_OK(trestle_solver_start(solver, problem, start));
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void callbacks_and_requests_mix(void) {
    struct calls calls = {0};
    const double start[N] = {0};
    int64_t iterations = 0, texts = 0;
    trestle_request request;
    trestle_problem *problem = problem_in(MATRIX, &calls);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_progress(solver, NULL, NULL));
    CHECK_OK(trestle_solver_set_print(solver, NULL, NULL));
    CHECK_OK(trestle_solver_set_text(solver, "display", "final"));
    CHECK_OK(trestle_solver_start(solver, problem, start));
    while (trestle_solver_step(solver, TRESTLE_CONTINUE, &request) == TRESTLE_OK && request != TRESTLE_REQUEST_DONE) {
        CHECK(trestle_solver_hessian(solver) == NULL && trestle_solver_detail(solver, TRESTLE_DETAIL_COUNT) == -1);
        if (request == TRESTLE_REQUEST_PROGRESS) CHECK(count_of(solver, TRESTLE_COUNT_ITERATIONS) == iterations++);
        else CHECK(request == TRESTLE_REQUEST_PRINT || request == TRESTLE_REQUEST_PAUSE);
        texts += strlen(trestle_solver_text(solver)) > 0;
    }
    CHECK_CONVERGED(solver);
    CHECK(iterations > 1 && texts == 1);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

int main(void) {
    RUN(stepping_repeats_the_callbacks_exactly);
    RUN(a_solve_may_be_ended_at_any_request);
    RUN(a_solver_freed_halfway_leaks_nothing);
    RUN(a_solve_may_be_stopped_before_its_first_step);
    RUN(callbacks_and_requests_mix);
    return summary();
}
