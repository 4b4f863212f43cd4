/* Copies the arrays of the pending request to and from the host. */
#include "gateway.h"

double *pending_array(const session *s, trestle_array array) {
    return trestle_solver_array(s->solver, array, NULL);
}

mxArray *pending_like_x(const session *s, trestle_array array) {
    return new_array(s->x, pending_array(s, array));
}

mxArray *pending_column(const session *s, trestle_array array) {
    int64_t length;
    const double *values = trestle_solver_array(s->solver, array, &length);
    return new_column(length, values);
}

void take_like_x(const session *s, const mxArray *given, trestle_array to, const char *name) {
    check_like_x(given, s->x, name);
    copy_values(given, pending_array(s, to), s->n, name);
}

void expect_answers(int count, int expected) {
    if (count != expected) {
        fail(TRESTLE_ERROR_STATE, "the request takes %d answers, not %d", expected, count);
    }
}
