/* Sets a solver's options, and starts and stops its solves. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "gateway.h"

/* A point that equals no other. */
static double *new_undefined_point(size_t n) {
    double *x = allocate(n, sizeof *x);
    x[0] = NAN;
    return x;
}

void set_option(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_solver *solver = session_of(in[0])->solver;
    const char *name = read_text(in[1], "an option's name"), *unused;
    /* An unknown name is reported before a value that suits no option. */
    check_solver(solver, trestle_solver_get_text(solver, name, &unused));
    if (mxIsChar(in[2])) {
        check_solver(solver, trestle_solver_set_text(solver, name, read_text(in[2], name)));
    } else if (!mxIsEmpty(in[2])) {
        check_solver(solver, trestle_solver_set_number(solver, name, read_number(in[2], name)));
    }
}

/* Gives an option its default again. A name that is no option's is passed over. */
void reset_option(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_solver *solver = session_of(in[0])->solver;
    const char *name = read_text(in[1], "an option's name"), *value;
    trestle_solver *fresh = trestle_solver_new();
    if (trestle_solver_get_text(fresh, name, &value) == TRESTLE_OK) {
        trestle_solver_set_text(solver, name, value);
    }
    trestle_solver_free(fresh);
}

static outputs read_outputs(const mxArray *array) {
    static const char *const NAMES[] = {"none",         "value",     "gradient", "hessian",
                                        "hessian_info", "residuals", "jacobian", "jacobian_info"};
    const char *name = read_text(array, "the function's outputs");
    for (size_t k = 0; k < LENGTH(NAMES); k++) {
        if (!strcmp(name, NAMES[k])) return (outputs)k;
    }
    fail(TRESTLE_ERROR_ARGUMENT, "'%s' does not describe a function's outputs", name);
}

/* Takes from max_evaluations the calls that were spent on finding the number of outputs. */
static double reduce_budget(trestle_solver *solver, double wasted) {
    const char *text;
    check_solver(solver, trestle_solver_get_text(solver, "max_evaluations", &text));
    const double budget = fmax(1, strtod(text, NULL) - wasted);
    check_solver(solver, trestle_solver_set_number(solver, "max_evaluations", budget));
    return budget;
}

/* Unless it is set either way, the progress line goes with a display of the ending alone. */
static bool wants_line(trestle_solver *solver, const mxArray *choice) {
    const char *display;
    check_solver(solver, trestle_solver_get_text(solver, "display", &display));
    return mxIsEmpty(choice) ? !strcmp(display, "final") : read_number(choice, "progress_line") != 0;
}

void start(mxArray *out[], int count, const mxArray *const in[]) {
    session *s = session_of(in[0]);
    const trestle_problem *problem = problem_of(in[1]);
    if (s->is_running) fail(TRESTLE_ERROR_STATE, "the solver is in the middle of another solve");
    forget_solve(s);
    s->n = size_of(problem);
    const double *x = read_values(in[2], s->n, "x0");
    s->outputs = read_outputs(in[3]);
    s->max_calls = reduce_budget(s->solver, read_number(in[4], "wasted"));
    s->wants_progress = read_number(in[5], "progress");
    start_line(&s->line, count > 6 && wants_line(s->solver, in[6]));

    const mwSize rank = mxGetNumberOfDimensions(in[2]);
    mwSize *extents = allocate(rank, sizeof *extents);
    s->x = (shape){rank, memcpy(extents, mxGetDimensions(in[2]), rank * sizeof *extents)};
    const bool has_info = s->outputs == HESSIAN_INFO || s->outputs == JACOBIAN_INFO;
    if (has_info || s->outputs == HESSIAN) s->called_at = new_undefined_point(s->n);
    if (has_info) s->adopted_at = new_undefined_point(s->n);

    check_solver(s->solver, trestle_solver_start(s->solver, problem, x));
    s->request = TRESTLE_REQUEST_PAUSE;
    s->has_started = s->is_running = true;
}

/* Ends a solve, or an attempt to start one, and gives the report if that was cut short. It runs
 * while an error unwinds, so it raises none of its own about the solve. */
void stop(mxArray *out[], int count, const mxArray *const in[]) {
    session *s = session_of(in[0]);
    trestle_solver_stop(s->solver);
    erase_line(&s->line);
    const bool was_cut_short = s->is_running || !s->has_started;
    s->is_running = false;
    if (was_cut_short) report(out, count, in);
    out[2] = mxCreateLogicalScalar(was_cut_short);
    forget_solve(s);
}
