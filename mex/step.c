/* Runs a solve from one request that needs the host to the next.
 *
 * The user's function gives f, g and H in one call, but the solve asks for H later, and only at the
 * points that it accepts. So the host passes its last H with every step, which copies nothing, and
 * the gateway answers from that if it belongs to the same x. */
#include <string.h>

#include "gateway.h"

static double *array_of(const session *s, trestle_array array) {
    return trestle_solver_array(s->solver, array, NULL);
}

static bool is_at(const session *s, const double *x) {
    return !memcmp(array_of(s, TRESTLE_ARRAY_X), x, s->n * sizeof *x);
}

static void remember_x(const session *s, double *x) {
    memcpy(x, array_of(s, TRESTLE_ARRAY_X), s->n * sizeof *x);
}

/* Whether the request is for a product at a point whose Hinfo the host has not adopted. */
static bool lacks_info(const session *s) {
    return s->request == TRESTLE_REQUEST_PRODUCT && s->outputs == HESSIAN_INFO &&
           !is_at(s, s->adopted_at);
}

/* Whether the request takes a call of the user's function. */
static bool needs_call(const session *s) {
    const bool needs_third = s->request == TRESTLE_REQUEST_HESSIAN || lacks_info(s);
    if (needs_third && s->called_at) return !is_at(s, s->called_at);
    return s->request == TRESTLE_REQUEST_VALUE || s->request == TRESTLE_REQUEST_OBJECTIVE;
}

static void take_vector(const session *s, const mxArray *given, trestle_array to, const char *name) {
    check_like_x(given, s->x, name);
    copy_values(given, array_of(s, to), s->n, name);
}

static void expect_answers(int count, int expected) {
    if (count != expected) {
        fail(TRESTLE_ERROR_STATE, "the request takes %d answers, not %d", expected, count);
    }
}

/* A complex value at a trial point only marks the edge of f's domain. At the start it is an error. */
static void take_call(session *s, int count, const mxArray *const answers[]) {
    expect_answers(count, s->outputs == VALUE ? 1 : 2);
    if (s->calls++ == 0) {
        check_real(answers[0], "f at the start");
        if (count == 2) check_real(answers[1], "the gradient at the start");
    }
    if (s->called_at) remember_x(s, s->called_at);
    if (s->request == TRESTLE_REQUEST_HESSIAN || s->request == TRESTLE_REQUEST_PRODUCT) return;
    copy_values(answers[0], array_of(s, TRESTLE_ARRAY_VALUES), 1, "f");
    if (count == 2 && s->request == TRESTLE_REQUEST_OBJECTIVE) {
        take_vector(s, answers[1], TRESTLE_ARRAY_GRADIENTS, "the gradient");
    }
}

static void take_result(const session *s, int count, const mxArray *const answers[],
                        const char *name) {
    expect_answers(count, 1);
    check_real(answers[0], name);
    take_vector(s, answers[0], TRESTLE_ARRAY_RESULT, name);
}

static void advance(session *s, trestle_reply reply) {
    check_solver(s->solver, trestle_solver_step(s->solver, reply, &s->request));
}

/* Takes the host's answers to the pending request, and moves on if they settle it. */
static void take_answers(session *s, int count, const mxArray *const answers[]) {
    trestle_reply reply = TRESTLE_CONTINUE;
    if (needs_call(s)) {
        take_call(s, count, answers);
        if (s->request == TRESTLE_REQUEST_HESSIAN || s->request == TRESTLE_REQUEST_PRODUCT) return;
    } else if (lacks_info(s)) {
        remember_x(s, s->adopted_at);
        return;
    } else if (s->request == TRESTLE_REQUEST_PRODUCT) {
        take_result(s, count, answers, "the Hessian product");
    } else if (s->request == TRESTLE_REQUEST_PRECONDITIONER) {
        take_result(s, count, answers, "the preconditioner's result");
    } else if (s->request == TRESTLE_REQUEST_PROJECTION) {
        take_result(s, count, answers, "the projection's result");
    } else if (is_about_elements(s)) {
        take_elements(s, count, answers);
    } else if (s->request == TRESTLE_REQUEST_PROGRESS && count > 0) {
        if (read_number(answers[0], "the output function's result")) reply = TRESTLE_STOP;
    }
    advance(s, reply);
}

/* Answers the requests that need nothing more of the host. Progress that nobody watches is passed
 * over once, so that a native solve still returns at every iteration to hear Ctrl-C. */
static void serve(session *s, const mxArray *last_hessian, bool may_pass_progress) {
    for (;;) {
        if (needs_call(s)) {
            if (s->calls < s->max_calls) return;
            s->is_over_budget = true;
            advance(s, TRESTLE_STOP);
        } else if (s->request == TRESTLE_REQUEST_HESSIAN) {
            give_hessian(trestle_solver_hessian(s->solver), last_hessian, s->n);
            advance(s, TRESTLE_CONTINUE);
        } else if (s->request == TRESTLE_REQUEST_PROGRESS && may_pass_progress) {
            may_pass_progress = false;
            advance(s, TRESTLE_CONTINUE);
        } else {
            return;
        }
    }
}

/* Writes the arguments of the pending request, and returns its name. */
static const char *pose(const session *s, mxArray *arguments[]) {
    if (needs_call(s)) {
        arguments[0] = new_array(s->x, array_of(s, TRESTLE_ARRAY_X));
        return s->outputs == VALUE ? "value" : s->outputs == GRADIENT ? "gradient" : "hessian";
    }
    if (lacks_info(s)) return "adopt";
    if (is_about_elements(s)) return pose_elements(s, arguments);
    switch (s->request) {
    case TRESTLE_REQUEST_PRODUCT:
        arguments[1] = new_column(s->n, array_of(s, TRESTLE_ARRAY_VECTOR));
        if (s->outputs == HESSIAN_INFO) return "multiply";
        arguments[0] = new_array(s->x, array_of(s, TRESTLE_ARRAY_X));
        return "product";
    case TRESTLE_REQUEST_PRECONDITIONER:
        arguments[0] = new_array(s->x, array_of(s, TRESTLE_ARRAY_X));
        arguments[1] = new_column(s->n, array_of(s, TRESTLE_ARRAY_VECTOR));
        arguments[2] = new_column(s->n, array_of(s, TRESTLE_ARRAY_SHIFT));
        return "preconditioner";
    case TRESTLE_REQUEST_PROJECTION:
        arguments[0] = new_array(s->x, array_of(s, TRESTLE_ARRAY_RESULT));
        return "projection";
    case TRESTLE_REQUEST_PROGRESS:
        if (!s->wants_progress) return "pause";
        arguments[0] = new_array(s->x, trestle_report_vector(trestle_solver_report(s->solver),
                                                             TRESTLE_VECTOR_X, NULL));
        arguments[1] = new_progress(s);
        return "progress";
    case TRESTLE_REQUEST_PRINT:
        arguments[0] = mxCreateString(s->is_over_budget ? "evaluation_limit: " OVER_BUDGET_MESSAGE "\n"
                                                        : trestle_solver_text(s->solver));
        return "print";
    case TRESTLE_REQUEST_PAUSE: return "pause";
    case TRESTLE_REQUEST_DONE: return "done";
    default: fail(TRESTLE_ERROR_INTERNAL, "the gateway cannot answer request %d", (int)s->request);
    }
}

void step(mxArray *out[], int count, const mxArray *const in[]) {
    session *s = session_of(in[0]);
    if (!s->is_running || s->request == TRESTLE_REQUEST_DONE) {
        fail(TRESTLE_ERROR_STATE, "no solve is under way");
    }
    take_answers(s, count - 2, in + 2);
    serve(s, in[1], !s->wants_progress && s->outputs != NO_FUNCTION);
    out[0] = mxCreateString(pose(s, out + 1));
    s->is_running = s->request != TRESTLE_REQUEST_DONE;
}
