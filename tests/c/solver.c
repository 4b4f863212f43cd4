/* Options, observers, reports and a solver's second solve. */
#include "chain.h"

static struct calls calls;
static trestle_problem *problem;

static void the_report_describes_the_returned_point(void) {
    double x[N] = {0};
    int64_t length, at_lower = 0, at_upper = 0;
    trestle_solver *solver = trestle_solver_new();
    CHECK(trestle_solver_report(solver) == NULL);
    CHECK_OK(trestle_solver_set_number(solver, "gradient_tolerance", 1e-10));
    CHECK_OK(trestle_solver_solve(solver, problem, x));
    const trestle_report *report = trestle_solver_report(solver);
    CHECK(strcmp(trestle_status_name(trestle_report_status(report)), "converged") == 0);
    CHECK_SAYS(trestle_report_message(report), "optimality");
    CHECK(chain_optimality(x) <= 1e-10);
    CHECK_CLOSE(number_of(solver, TRESTLE_NUMBER_OPTIMALITY), chain_optimality(x), 1e-15);
    CHECK(number_of(solver, TRESTLE_NUMBER_RADIUS) > 0 && number_of(solver, TRESTLE_NUMBER_STEP_NORM) > 0);
    CHECK(memcmp(trestle_report_vector(report, TRESTLE_VECTOR_X, &length), x, sizeof x) == 0 && length == N);
    CHECK(trestle_report_vector(report, TRESTLE_VECTOR_ELEMENT_RADII, &length) == NULL && length == 0);
    for (int i = 0; i < N; i++) {
        const double multiplier = vector_of(solver, TRESTLE_VECTOR_MULTIPLIERS)[i];
        CHECK(vector_of(solver, TRESTLE_VECTOR_GRADIENT)[i] == chain_g(x, i));
        CHECK(multiplier == (1 - fabs(x[i]) <= 1e-10 ? chain_g(x, i) : 0));
        CHECK(multiplier * x[i] <= 0);
        at_lower += multiplier > 0, at_upper += multiplier < 0;
    }
    CHECK(at_lower > 0 && at_upper > 0 && at_lower + at_upper < N);
    trestle_solver_free(solver);
}

static int follow(const trestle_report *report, void *user) {
    int64_t *seen = user;
    CHECK(trestle_report_status(report) == TRESTLE_STATUS_NONE);
    CHECK(trestle_report_count(report, TRESTLE_COUNT_ITERATIONS) == (*seen)++);
    CHECK(trestle_report_number(report, TRESTLE_NUMBER_F) ==
          chain_f(trestle_report_vector(report, TRESTLE_VECTOR_X, NULL)));
    return TRESTLE_CONTINUE;
}

static void progress_sees_the_start_and_each_iteration(void) {
    int64_t seen = 0;
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_progress(solver, follow, &seen));
    chain_solve(solver, problem);
    CHECK(seen == count_of(solver, TRESTLE_COUNT_ITERATIONS) + 1);
    trestle_solver_free(solver);
}

static int count_lines(const char *text, void *user) {
    CHECK(text[strlen(text) - 1] == '\n');
    for (; *text; text++) *(int64_t *)user += *text == '\n';
    return TRESTLE_CONTINUE;
}

static void display_goes_to_the_print_function(void) {
    int64_t lines = 0;
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_print(solver, count_lines, &lines));
    chain_solve(solver, problem);
    CHECK(lines == 0);
    CHECK_OK(trestle_solver_set_text(solver, "display", "iter"));
    chain_solve(solver, problem);
    CHECK(lines > count_of(solver, TRESTLE_COUNT_ITERATIONS));
    trestle_solver_free(solver);
}

static void options_read_back_as_set(void) {
    const char *value;
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_get_text(solver, "method", &value));
    CHECK(strcmp(value, "auto") == 0);
    CHECK_OK(trestle_solver_set_text(solver, "Max_Iterations", "17"));
    CHECK_OK(trestle_solver_get_text(solver, "max_iterations", &value));
    CHECK(strcmp(value, "17") == 0);
    trestle_solver_free(solver);
}

static void each_limit_has_its_status(void) {
    const struct {
        const char *option;
        double value;
        const char *status;
    } limits[] = {{"max_iterations", 1, "iteration_limit"}, {"max_evaluations", 2, "evaluation_limit"},
                  {"max_time", 0, "time_limit"},            {"objective_limit", 1e3, "unbounded"},
                  {"step_tolerance", 1e3, "stalled"},       {"function_tolerance", 1e3, "stalled"}};
    for (size_t k = 0; k < sizeof limits / sizeof *limits; k++) {
        double x[N] = {0};
        const double first = chain_f(x);
        trestle_solver *solver = trestle_solver_new();
        CHECK_OK(trestle_solver_set_number(solver, limits[k].option, limits[k].value));
        CHECK_OK(trestle_solver_solve(solver, problem, x));
        CHECK(strcmp(trestle_status_name(status_of(solver)), limits[k].status) == 0);
        CHECK(number_of(solver, TRESTLE_NUMBER_F) == chain_f(x) && chain_f(x) <= first);
        trestle_solver_free(solver);
    }
}

static void a_second_solve_repeats_the_first(void) {
    double first[N] = {0}, second[N] = {0};
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_solve(solver, problem, first));
    CHECK_OK(trestle_solver_solve(solver, problem, second));
    CHECK(memcmp(first, second, sizeof first) == 0);
    trestle_solver_free(solver);
}

static int note_first_step(const trestle_report *report, void *user) {
    if (trestle_report_count(report, TRESTLE_COUNT_ITERATIONS) == 1) {
        *(double *)user = trestle_report_number(report, TRESTLE_NUMBER_STEP_NORM);
    }
    return TRESTLE_CONTINUE;
}

static void a_warm_start_keeps_the_radius(void) {
    double first_step;
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_solver_set_progress(solver, note_first_step, &first_step));
    CHECK_OK(trestle_solver_set_number(solver, "initial_radius", 1e-4));
    for (int k = 0; k < 3; k++) {
        CHECK_OK(trestle_solver_set_number(solver, "warm_start", k != 1));
        chain_solve(solver, problem);
        CHECK(k < 2 ? first_step < 1e-3 : first_step > 1e-2);
    }
    trestle_solver_free(solver);
}

int main(void) {
    problem = chain_problem(&calls);
    CHECK_OK(trestle_problem_set_hessian(problem, chain_hessian, &calls));
    RUN(the_report_describes_the_returned_point);
    RUN(progress_sees_the_start_and_each_iteration);
    RUN(display_goes_to_the_print_function);
    RUN(options_read_back_as_set);
    RUN(each_limit_has_its_status);
    RUN(a_second_solve_repeats_the_first);
    RUN(a_warm_start_keeps_the_radius);
    trestle_problem_free(problem);
    return summary();
}
