/* What a host program does around a solve: stop it, nest it, run several at once. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <signal.h>

#include "small.h"

static const struct small VALLEY = {.formula = valley, .x = {-1, 2}};

static void check_next_solve_works(trestle_solver *solver) {
    struct small small = VALLEY;
    CHECK_OK(small_solve(solver, &small));
    CHECK_CONVERGED(solver);
    CHECK(hypot(small.x[0] - 2, small.x[1] - 4) <= 1e-5);
}

static void check_stopped_at_a_good_point(const trestle_solver *solver, const struct small *small) {
    const double f = number_of(solver, TRESTLE_NUMBER_F);
    CHECK(status_of(solver) == TRESTLE_STATUS_STOPPED);
    CHECK(f == jet_at(small, small->x).f && f <= jet_at(&VALLEY, VALLEY.x).f);
}

static void no_call_follows_a_stop_or_a_failure(void) {
    trestle_solver *solver = trestle_solver_new();
    for (int k = 0; k < METHOD_COUNT; k++) {
        struct small stopping = VALLEY, failing = VALLEY;
        stopping.last_call = 3, stopping.reply = TRESTLE_STOP;
        failing.last_call = 4, failing.reply = 42;
        CHECK_OK(trestle_solver_set_text(solver, "method", METHODS[k]));
        const trestle_error error = small_solve(solver, &stopping);
        if (error == TRESTLE_ERROR_UNSUPPORTED && k > 0) continue;
        CHECK_OK(error);
        check_stopped_at_a_good_point(solver, &stopping);
        CHECK(small_solve(solver, &failing) == TRESTLE_ERROR_CALLBACK);
        CHECK_SAYS(trestle_solver_message(solver), "42");
        check_stopped_at_a_good_point(solver, &failing);
        check_next_solve_works(solver);
    }
    trestle_solver_free(solver);
}

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number) { interrupted = signal_number; }

static struct jet interrupted_valley(double x1, double x2, double constant) {
    static int calls;
    if (++calls == 10) raise(SIGINT);
    return valley(x1, x2, constant);
}

static int stop_if_interrupted(const trestle_report *report, void *user) {
    (void)report, (void)user;
    return interrupted ? TRESTLE_STOP : TRESTLE_CONTINUE;
}

static void an_interrupt_stops_the_solve_through_progress(void) {
    struct small small = {.formula = interrupted_valley, .x = {-1, 2}, .supplied = F_AND_G};
    trestle_solver *solver = trestle_solver_new();
    signal(SIGINT, note_interrupt);
    CHECK_OK(trestle_solver_set_progress(solver, stop_if_interrupted, NULL));
    CHECK_OK(small_solve(solver, &small));
    signal(SIGINT, SIG_DFL);
    CHECK(small.calls == 10);
    check_stopped_at_a_good_point(solver, &small);
    trestle_solver_free(solver);
}

static struct jet inner(double z1, double z2, double a) {
    return (struct jet){
        pow(z1 - a, 2) + pow(z2 - 2 * a, 2) + z1 * z1 + z2 * z2, 4 * z1 - 2 * a, 4 * z2 - 4 * a, 4, 0, 4};
}

/* (a - 7)^2 plus the minimum of `inner`, whose derivative is the partial one at the minimiser. */
static struct jet outer(double a, double unused, double target) {
    struct small z = {.formula = inner, .parameter = a};
    trestle_solver *solver = trestle_solver_new();
    (void)unused;
    CHECK_OK(small_solve(solver, &z));
    CHECK_CONVERGED(solver);
    trestle_solver_free(solver);
    return (struct jet){.f = pow(a - target, 2) + jet_at(&z, z.x).f,
                        .g1 = 2 * (a - target) - 2 * (z.x[0] - a) - 4 * (z.x[1] - 2 * a)};
}

static void an_objective_may_run_a_solve(void) {
    struct small a = {.formula = outer, .parameter = 7, .has_one_variable = 1, .supplied = F_AND_G};
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(small_solve(solver, &a));
    CHECK_CONVERGED(solver);
    CHECK_CLOSE(a.x[0], 2, 1e-6);
    CHECK_CLOSE(number_of(solver, TRESTLE_NUMBER_F), 35, 1e-10);
    trestle_solver_free(solver);
}

enum { JOBS = 4, SIZE = 40 };

struct job {
    const trestle_problem *problem;
    double x[SIZE];
    trestle_status status;
};

static void *run_job(void *argument) {
    struct job *job = argument;
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_solve(solver, job->problem, job->x);
    job->status = status_of(solver);
    trestle_solver_free(solver);
    return NULL;
}

static void concurrent_solves_of_one_problem_match_serial_ones(void) {
    const char *name = "N";
    const double size = SIZE;
    struct job serial[JOBS], concurrent[JOBS];
    pthread_t threads[JOBS];
    trestle_problem *problem = trestle_problem_new(0);
    CHECK_OK(trestle_problem_read_sif(problem, "tests/sif/CHAIN.SIF", 1, &name, &size));
    for (int k = 0; k < JOBS; k++) {
        serial[k] = concurrent[k] = (struct job){.problem = problem, .x = {0.3 * k}};
        CHECK(pthread_create(&threads[k], NULL, run_job, &concurrent[k]) == 0);
    }
    for (int k = 0; k < JOBS; k++) pthread_join(threads[k], NULL);
    for (int k = 0; k < JOBS; k++) {
        run_job(&serial[k]);
        CHECK(concurrent[k].status == TRESTLE_STATUS_CONVERGED);
        CHECK(memcmp(serial[k].x, concurrent[k].x, sizeof serial[k].x) == 0);
    }
    trestle_problem_free(problem);
}

static void *step_once(void *solver) {
    trestle_request request;
    CHECK(trestle_solver_step(solver, TRESTLE_CONTINUE, &request) == TRESTLE_ERROR_STATE);
    CHECK(request == TRESTLE_REQUEST_DONE);
    CHECK_SAYS(trestle_solver_message(solver), "thread that started it");
    return NULL;
}

/* Leaves a solve of the valley waiting for the answer to its tenth request. */
static void *step_for_a_while(void *solver) {
    struct small small = VALLEY;
    trestle_request request;
    trestle_problem *problem = trestle_problem_new(2);
    CHECK_OK(trestle_problem_set_objective(problem, NULL, NULL));
    CHECK_OK(trestle_solver_start(solver, problem, small.x));
    for (int k = 0; k < 10; k++) {
        pthread_t other;
        if (k == 5) CHECK(pthread_create(&other, NULL, step_once, solver) == 0 && pthread_join(other, NULL) == 0);
        CHECK_OK(trestle_solver_step(solver, TRESTLE_CONTINUE, &request));
        CHECK(request == TRESTLE_REQUEST_OBJECTIVE);
        small_objective(2, trestle_solver_array(solver, TRESTLE_ARRAY_X, NULL),
                        trestle_solver_array(solver, TRESTLE_ARRAY_VALUES, NULL),
                        trestle_solver_array(solver, TRESTLE_ARRAY_GRADIENTS, NULL), &small);
    }
    trestle_problem_free(problem);
    return NULL;
}

/* As a garbage collector does, after the thread of the solve has ended. */
static void another_thread_cannot_step_a_solve_but_can_stop_or_free_it(void) {
    for (int stops = 0; stops < 2; stops++) {
        pthread_t thread;
        trestle_solver *solver = trestle_solver_new();
        CHECK(pthread_create(&thread, NULL, step_for_a_while, solver) == 0 && pthread_join(thread, NULL) == 0);
        if (stops) {
            CHECK_OK(trestle_solver_stop(solver));
            CHECK(status_of(solver) == TRESTLE_STATUS_STOPPED);
            CHECK(number_of(solver, TRESTLE_NUMBER_F) < jet_at(&VALLEY, VALLEY.x).f);
            check_next_solve_works(solver);
        }
        trestle_solver_free(solver);
    }
}

int main(void) {
    RUN(no_call_follows_a_stop_or_a_failure);
    RUN(an_interrupt_stops_the_solve_through_progress);
    RUN(an_objective_may_run_a_solve);
    RUN(concurrent_solves_of_one_problem_match_serial_ones);
    RUN(another_thread_cannot_step_a_solve_but_can_stop_or_free_it);
    return summary();
}
