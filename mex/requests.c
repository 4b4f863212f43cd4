/* The table of requests: how each is passed to answer_requests.m, and how its answers come back.
 * Calls of the objective are step.c's, since one of them may serve several requests. */
#include "gateway.h"

static trestle_reply take_nothing(const session *s, int count, const mxArray *const answers[]) {
    return TRESTLE_CONTINUE;
}

/* Takes the only answer as the request's RESULT. */
static trestle_reply take_result(const session *s, int count, const mxArray *const answers[],
                                 const char *name) {
    expect_answers(count, 1);
    check_real(answers[0], name);
    take_like_x(s, answers[0], TRESTLE_ARRAY_RESULT, name);
    return TRESTLE_CONTINUE;
}

static const char *pass_product(const session *s, mxArray *arguments[]) {
    arguments[1] = pending_column(s, TRESTLE_ARRAY_VECTOR);
    if (s->outputs == HESSIAN_INFO) return "multiply";
    arguments[0] = pending_like_x(s, TRESTLE_ARRAY_X);
    return "product";
}

static trestle_reply take_product(const session *s, int count, const mxArray *const answers[]) {
    return take_result(s, count, answers, "the Hessian product");
}

static const char *pass_preconditioner(const session *s, mxArray *arguments[]) {
    arguments[0] = pending_like_x(s, TRESTLE_ARRAY_X);
    arguments[1] = pending_column(s, TRESTLE_ARRAY_VECTOR);
    arguments[2] = pending_column(s, TRESTLE_ARRAY_SHIFT);
    return "preconditioner";
}

static trestle_reply take_preconditioner(const session *s, int count, const mxArray *const answers[]) {
    return take_result(s, count, answers, "the preconditioner's result");
}

static const char *pass_projection(const session *s, mxArray *arguments[]) {
    arguments[0] = pending_like_x(s, TRESTLE_ARRAY_RESULT);
    return "projection";
}

static trestle_reply take_projection(const session *s, int count, const mxArray *const answers[]) {
    return take_result(s, count, answers, "the projection's result");
}

static const char *pass_progress(const session *s, mxArray *arguments[]) {
    if (!s->wants_progress) return "pause";
    arguments[0] = new_reported_x(s);
    arguments[1] = new_progress(s);
    return "progress";
}

static trestle_reply take_progress(const session *s, int count, const mxArray *const answers[]) {
    const bool stops = count > 0 && read_number(answers[0], "the output function's result");
    return stops ? TRESTLE_STOP : TRESTLE_CONTINUE;
}

static const char *pass_print(const session *s, mxArray *arguments[]) {
    arguments[0] = mxCreateString(s->is_over_budget ? "evaluation_limit: " OVER_BUDGET_MESSAGE "\n"
                                                    : trestle_solver_text(s->solver));
    return "print";
}

static const char *pass_pause(const session *s, mxArray *arguments[]) { return "pause"; }

static const char *pass_done(const session *s, mxArray *arguments[]) { return "done"; }

/* There is no default, so that `make lint` names a request that is missing. */
handler handler_of(trestle_request request) {
    switch (request) {
    case TRESTLE_REQUEST_PRODUCT: return (handler){pass_product, take_product};
    case TRESTLE_REQUEST_PRECONDITIONER: return (handler){pass_preconditioner, take_preconditioner};
    case TRESTLE_REQUEST_PROJECTION: return (handler){pass_projection, take_projection};
    case TRESTLE_REQUEST_BATCH:
    case TRESTLE_REQUEST_ELEMENT_VALUES:
    case TRESTLE_REQUEST_ELEMENT_GRADIENTS:
    case TRESTLE_REQUEST_ELEMENT_PRODUCTS: return (handler){pass_elements, take_elements};
    case TRESTLE_REQUEST_JACOBIAN_PRODUCT:
    case TRESTLE_REQUEST_TRANSPOSED_PRODUCT: return (handler){pass_jacobian_product, take_jacobian_product};
    case TRESTLE_REQUEST_CONSTRAINTS:
    case TRESTLE_REQUEST_CONSTRAINT_JACOBIAN:
    case TRESTLE_REQUEST_CONSTRAINT_PRODUCT:
    case TRESTLE_REQUEST_CONSTRAINT_TRANSPOSED_PRODUCT:
    case TRESTLE_REQUEST_LAGRANGIAN_HESSIAN:
    case TRESTLE_REQUEST_LAGRANGIAN_PRODUCT: return (handler){pass_constraints, take_constraints};
    case TRESTLE_REQUEST_PROGRESS: return (handler){pass_progress, take_progress};
    case TRESTLE_REQUEST_PRINT: return (handler){pass_print, take_nothing};
    case TRESTLE_REQUEST_PAUSE: return (handler){pass_pause, take_nothing};
    case TRESTLE_REQUEST_DONE: return (handler){pass_done, take_nothing};
    /* step.c answers these from a call of the objective. */
    case TRESTLE_REQUEST_VALUE:
    case TRESTLE_REQUEST_OBJECTIVE:
    case TRESTLE_REQUEST_HESSIAN:
    case TRESTLE_REQUEST_RESIDUALS:
    case TRESTLE_REQUEST_JACOBIAN:
    /* No problem of the gateway's has these functions. */
    case TRESTLE_REQUEST_GRADIENT:
    case TRESTLE_REQUEST_REDUCE: break;
    }
    fail(TRESTLE_ERROR_INTERNAL, "the gateway cannot answer request %d", (int)request);
}
