/* Runs a solve from one request that needs the host to the next.
 *
 * The user's function gives f, g and H in one call, but the solve asks for H later, and only at the
 * points that it accepts. So the host passes its last H with every step, which copies nothing, and
 * the gateway answers from that if it belongs to the same x. So it is with r and J. */
#include <math.h>
#include <string.h>

#include "gateway.h"

static bool is_at(const session *s, const double *x) {
    return !memcmp(pending_array(s, TRESTLE_ARRAY_X), x, s->n * sizeof *x);
}

static void remember_x(const session *s, double *x) {
    memcpy(x, pending_array(s, TRESTLE_ARRAY_X), s->n * sizeof *x);
}

static bool is_product(const session *s) {
    return s->request == TRESTLE_REQUEST_PRODUCT || s->request == TRESTLE_REQUEST_JACOBIAN_PRODUCT ||
           s->request == TRESTLE_REQUEST_TRANSPOSED_PRODUCT;
}

/* Whether the request is for a product at a point whose Hinfo or Jinfo the host has not adopted. */
static bool lacks_info(const session *s) {
    return is_product(s) && s->adopted_at && !is_at(s, s->adopted_at);
}

/* Whether a call for this request is made only for the function's last output. */
static bool is_for_last_output(const session *s) {
    return s->request == TRESTLE_REQUEST_HESSIAN || is_product(s);
}

/* Whether the request takes a call of the user's function. */
static bool needs_call(const session *s) {
    const bool needs_third = s->request == TRESTLE_REQUEST_HESSIAN || lacks_info(s);
    if (needs_third && s->called_at) return !is_at(s, s->called_at);
    return s->request == TRESTLE_REQUEST_VALUE || s->request == TRESTLE_REQUEST_OBJECTIVE ||
           s->request == TRESTLE_REQUEST_RESIDUALS;
}

/* A complex value at a trial point only marks the edge of f's domain. At the start it is an error. */
static void take_call(session *s, int count, const mxArray *const answers[]) {
    expect_answers(count, s->outputs == VALUE || s->outputs >= RESIDUALS ? 1 : 2);
    if (s->calls++ == 0) {
        check_real(answers[0], "f at the start");
        if (count == 2) check_real(answers[1], "the gradient at the start");
    }
    if (s->called_at) remember_x(s, s->called_at);
    if (is_for_last_output(s)) return;
    if (s->request == TRESTLE_REQUEST_RESIDUALS) {
        s->m = take_vector(s, answers[0], "residuals", "the vector of residuals");
        return;
    }
    copy_values(answers[0], pending_array(s, TRESTLE_ARRAY_VALUES), 1, "f");
    if (count == 2 && s->request == TRESTLE_REQUEST_OBJECTIVE) {
        take_like_x(s, answers[1], TRESTLE_ARRAY_GRADIENTS, "the gradient");
    }
}

static void advance(session *s, trestle_reply reply) {
    check_solver(s->solver, trestle_solver_step(s->solver, reply, &s->request));
    if (s->line.is_on) update_line(&s->line, s->solver, s->request);
}

/* The answers are the calls of the type's function so far and, unless it needed one too many, the result. */
static trestle_reply take_batch(session *s, int count, const mxArray *const answers[]) {
    if (count == 0) fail(TRESTLE_ERROR_STATE, "the request needs an answer");
    s->calls = fmax(s->calls, read_number(answers[0], "the number of calls"));
    s->is_over_budget |= count == 1;
    return count == 1 ? TRESTLE_STOP : take_elements(s, count - 1, answers + 1);
}

/* Takes the host's answers to the pending request, and moves on if they settle it. */
static void take_answers(session *s, int count, const mxArray *const answers[]) {
    trestle_reply reply = TRESTLE_CONTINUE;
    if (needs_call(s)) {
        take_call(s, count, answers);
        if (is_for_last_output(s)) return;
    } else if (lacks_info(s)) {
        remember_x(s, s->adopted_at);
        return;
    } else if (s->request == TRESTLE_REQUEST_BATCH) {
        reply = take_batch(s, count, answers);
    } else {
        reply = handler_of(s->request).take(s, count, answers);
    }
    advance(s, reply);
}

/* Answers the requests that need nothing more of the host. Progress that nobody watches is skipped
 * once, so that a native solve still returns at every iteration to hear Ctrl-C. */
static void answer_internally(session *s, const mxArray *last_matrix, bool may_skip_progress) {
    for (;;) {
        if (needs_call(s)) {
            if (s->calls < s->max_calls) return;
            s->is_over_budget = true;
            advance(s, TRESTLE_STOP);
        } else if (s->request == TRESTLE_REQUEST_HESSIAN) {
            give_hessian(trestle_solver_hessian(s->solver), last_matrix, s->n);
            advance(s, TRESTLE_CONTINUE);
        } else if (s->request == TRESTLE_REQUEST_JACOBIAN) {
            give_jacobian(s, last_matrix, s->m);
            advance(s, TRESTLE_CONTINUE);
        } else if (s->request == TRESTLE_REQUEST_PROGRESS && may_skip_progress) {
            may_skip_progress = false;
            advance(s, TRESTLE_CONTINUE);
        } else {
            return;
        }
    }
}

/* Writes the arguments of the pending request, and returns its case in answer_requests.m. */
static const char *pass_request(const session *s, mxArray *arguments[]) {
    if (needs_call(s)) {
        arguments[0] = pending_like_x(s, TRESTLE_ARRAY_X);
        if (s->outputs >= RESIDUALS) return s->outputs == RESIDUALS ? "value" : "jacobian";
        return s->outputs == VALUE ? "value" : s->outputs == GRADIENT ? "gradient" : "hessian";
    }
    if (lacks_info(s)) return "adopt";
    return handler_of(s->request).pass(s, arguments);
}

void step(mxArray *out[], int count, const mxArray *const in[]) {
    session *s = session_of(in[0]);
    if (!s->is_running || s->request == TRESTLE_REQUEST_DONE) {
        fail(TRESTLE_ERROR_STATE, "no solve is under way");
    }
    take_answers(s, count - 2, in + 2);
    answer_internally(s, in[1], !s->wants_progress && s->outputs != NO_FUNCTION);
    out[0] = mxCreateString(pass_request(s, out + 1));
    s->is_running = s->request != TRESTLE_REQUEST_DONE;
}
