/* Turns reports into structs. */
#include <math.h>

#include "gateway.h"

typedef enum form { SCALAR, OPTIONAL_SCALAR, LOGICAL, COUNT, LIKE_X, COLUMN, SQUARE } form;

typedef struct field {
    const char *name;
    form form;
    int key;
} field;

#include "report_fields.h"

static void add(mxArray *to, const char *name, mxArray *value) {
    mxSetFieldByNumber(to, 0, mxAddField(to, name), value);
}

/* The gateway's own count of the calls includes those repeated for a third output. */
static double count_of(const session *s, const trestle_report *from, int key) {
    if (key == TRESTLE_COUNT_F_EVALUATIONS && (s->outputs != NO_FUNCTION || s->calls > 0)) {
        return fmax(s->calls, 1);
    }
    return (double)trestle_report_count(from, key);
}

static mxArray *new_value(const session *s, const trestle_report *from, form form, int key) {
    if (form == OPTIONAL_SCALAR && isnan(trestle_report_number(from, key))) {
        return mxCreateDoubleMatrix(0, 0, mxREAL);
    }
    switch (form) {
    case OPTIONAL_SCALAR:
    case SCALAR: return mxCreateDoubleScalar(trestle_report_number(from, key));
    case LOGICAL: return mxCreateLogicalScalar(trestle_report_number(from, key) == 1);
    case COUNT: return mxCreateDoubleScalar(count_of(s, from, key));
    case LIKE_X: return new_array(s->x, trestle_report_vector(from, key, NULL));
    case COLUMN:
    case SQUARE: break;
    }
    int64_t length;
    const double *values = trestle_report_vector(from, key, &length);
    mxArray *array = new_column(length, values);
    if (form == SQUARE) {
        const mwSize order = (mwSize)lround(sqrt((double)length));
        mxSetM(array, order);
        mxSetN(array, order);
    }
    return array;
}

static void add_fields(mxArray *to, const session *s, const field fields[], size_t count) {
    const trestle_report *from = trestle_solver_report(s->solver);
    for (size_t k = 0; k < count; k++) {
        add(to, fields[k].name, new_value(s, from, fields[k].form, fields[k].key));
    }
}

mxArray *new_reported_x(const session *s) {
    return new_value(s, trestle_solver_report(s->solver), LIKE_X, TRESTLE_VECTOR_X);
}

mxArray *new_progress(const session *s) {
    mxArray *progress = mxCreateStructMatrix(1, 1, 0, NULL);
    add_fields(progress, s, COMMON_FIELDS, LENGTH(COMMON_FIELDS));
    add_fields(progress, s, PROGRESS_FIELDS, LENGTH(PROGRESS_FIELDS));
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

    out[0] = new_reported_x(s);
    mxArray *result = out[1] = mxCreateStructMatrix(1, 1, 0, NULL);
    add(result, "status", mxCreateString(trestle_status_name(status)));
    add(result, "message",
        mxCreateString(s->is_over_budget ? OVER_BUDGET_MESSAGE : trestle_report_message(from)));
    add(result, "warning", mxCreateString(trestle_report_warning(from)));
    add_fields(result, s, COMMON_FIELDS, LENGTH(COMMON_FIELDS));
    add_fields(result, s, RESULT_FIELDS, LENGTH(RESULT_FIELDS));
    add(result, "jacobian", new_reported_jacobian(s));
}
