/* Turns reports into structs. */
#include <math.h>

#include "gateway.h"

typedef struct field {
    const char *name;
    int key;
} field;

static const field NUMBERS[] = {
    {"f", TRESTLE_NUMBER_F},
    {"optimality", TRESTLE_NUMBER_OPTIMALITY},
    {"step_norm", TRESTLE_NUMBER_STEP_NORM},
    {"radius", TRESTLE_NUMBER_RADIUS},
    {"seconds", TRESTLE_NUMBER_SECONDS},
};

static const field COUNTS[] = {
    {"iterations", TRESTLE_COUNT_ITERATIONS},
    {"f_evaluations", TRESTLE_COUNT_F_EVALUATIONS},
    {"g_evaluations", TRESTLE_COUNT_G_EVALUATIONS},
    {"h_evaluations", TRESTLE_COUNT_H_EVALUATIONS},
    {"hessian_products", TRESTLE_COUNT_HESSIAN_PRODUCTS},
    {"cg_iterations", TRESTLE_COUNT_CG_ITERATIONS},
    {"factorisations", TRESTLE_COUNT_FACTORISATIONS},
};

static void add(mxArray *to, const char *name, mxArray *value) {
    mxSetFieldByNumber(to, 0, mxAddField(to, name), value);
}

static void add_number(mxArray *to, const char *name, const trestle_report *from, int key) {
    add(to, name, mxCreateDoubleScalar(trestle_report_number(from, key)));
}

static mxArray *new_like_x(const session *s, const trestle_report *from, trestle_vector key) {
    return new_array(s->x, trestle_report_vector(from, key, NULL));
}

/* The fields that an iteration's report shares with the final one. */
static void add_common(mxArray *to, const session *s, const trestle_report *from) {
    for (size_t k = 0; k < LENGTH(NUMBERS); k++) add_number(to, NUMBERS[k].name, from, NUMBERS[k].key);
    for (size_t k = 0; k < LENGTH(COUNTS); k++) {
        double value = (double)trestle_report_count(from, COUNTS[k].key);
        const bool counts_calls = COUNTS[k].key == TRESTLE_COUNT_F_EVALUATIONS;
        if (counts_calls && s->outputs != NO_FUNCTION) value = fmax(s->calls, 1);
        add(to, COUNTS[k].name, mxCreateDoubleScalar(value));
    }
    add(to, "gradient", new_like_x(s, from, TRESTLE_VECTOR_GRADIENT));
}

mxArray *new_progress(const session *s) {
    const trestle_report *from = trestle_solver_report(s->solver);
    mxArray *progress = mxCreateStructMatrix(1, 1, 0, NULL);
    add_common(progress, s, from);
    add_number(progress, "ratio", from, TRESTLE_NUMBER_RATIO);
    add(progress, "accepted",
        mxCreateLogicalScalar(trestle_report_number(from, TRESTLE_NUMBER_ACCEPTED) == 1));
    return progress;
}

/* Both outputs are empty if the last solve did not get as far as a point. */
void report(mxArray *out[], int count, const mxArray *const in[]) {
    const session *s = session_of(in[0]);
    const trestle_report *from = trestle_solver_report(s->solver);
    if (s->is_running) fail(TRESTLE_ERROR_STATE, "the solve has not ended");
    if (!from || !s->has_started) return;
    const int status =
        s->is_over_budget ? TRESTLE_STATUS_EVALUATION_LIMIT : trestle_report_status(from);
    int64_t elements;
    const double *radii = trestle_report_vector(from, TRESTLE_VECTOR_ELEMENT_RADII, &elements);

    out[0] = new_like_x(s, from, TRESTLE_VECTOR_X);
    mxArray *result = out[1] = mxCreateStructMatrix(1, 1, 0, NULL);
    add(result, "status", mxCreateString(trestle_status_name(status)));
    add(result, "message",
        mxCreateString(s->is_over_budget ? OVER_BUDGET_MESSAGE : trestle_report_message(from)));
    add_common(result, s, from);
    add(result, "multipliers", new_like_x(s, from, TRESTLE_VECTOR_MULTIPLIERS));
    add_number(result, "decrease", from, TRESTLE_NUMBER_DECREASE);
    add(result, "element_radii", new_column(elements, radii));
}
