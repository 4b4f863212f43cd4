/* Least-squares problems: their definition, their requests, and the Jacobian of their report. */
#include <math.h>

#include "gateway.h"

void set_residuals(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    check_problem(problem, trestle_problem_set_residuals(problem, read_size(in[1], "m"), NULL, NULL));
}

void use_residuals(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    check_problem(problem, trestle_problem_use_residuals(problem));
}

void give_pattern(const mxArray *handle, const mxArray *matrix, pattern_setter *set) {
    trestle_problem *problem = problem_of(handle);
    const size_t n = mxGetN(matrix);
    const columns pattern = read_columns(matrix, "the Jacobian's pattern");
    check_problem(problem, set(problem, pattern.starts[n], pattern.rows, column_of_each(pattern, n), 0));
}

void set_jacobian_pattern(mxArray *out[], int count, const mxArray *const in[]) {
    give_pattern(in[0], in[1], trestle_problem_set_jacobian_pattern);
}

size_t take_vector(const session *s, const mxArray *given, const char *entries, const char *name) {
    int64_t m;
    double *to = trestle_solver_array(s->solver, TRESTLE_ARRAY_VALUES, &m);
    if (mxIsNumeric(given) && mxGetNumberOfElements(given) != (size_t)m) {
        fail(TRESTLE_ERROR_CALLBACK, "the number of %s has changed from %.0f to %.0f", entries, (double)m,
             (double)mxGetNumberOfElements(given));
    }
    copy_values(given, to, m, name);
    return m;
}

/* A failure to set the matrix is reported by the step that follows. */
void give_jacobian(const session *s, const mxArray *matrix, size_t m) {
    trestle_jacobian *jacobian = trestle_solver_jacobian(s->solver);
    check_jacobian(matrix, m, s->n);
    if (mxIsComplex(matrix)) {
        /* Beside real values, it marks the edge of their domain. */
        const int64_t first = 0;
        const double undefined = NAN;
        trestle_jacobian_set_triplets(jacobian, 1, &first, &first, &undefined, 0);
    } else if (mxIsSparse(matrix) && mxGetN(matrix) == s->n) {
        const columns given = read_columns(matrix, "the Jacobian");
        trestle_jacobian_set_columns(jacobian, given.starts, given.rows, given.values, 0);
    } else {
        trestle_jacobian_set_dense(jacobian, m, s->n, read_values(matrix, m * s->n, "the Jacobian"));
    }
}

const char *pass_jacobian_product(const session *s, mxArray *arguments[]) {
    arguments[1] = pending_column(s, TRESTLE_ARRAY_VECTOR);
    arguments[2] = mxCreateDoubleScalar(s->request == TRESTLE_REQUEST_JACOBIAN_PRODUCT ? 1 : -1);
    return "jacobian_multiply";
}

trestle_reply take_jacobian_product(const session *s, int count, const mxArray *const answers[]) {
    const bool is_forward = s->request == TRESTLE_REQUEST_JACOBIAN_PRODUCT;
    expect_answers(count, 1);
    copy_values(answers[0], pending_array(s, TRESTLE_ARRAY_RESULT), is_forward ? s->m : s->n,
                is_forward ? "the product with the Jacobian" : "the product with the Jacobian's transpose");
    return TRESTLE_CONTINUE;
}

mxArray *new_reported_jacobian(const session *s) {
    const trestle_report *from = trestle_solver_report(s->solver);
    int64_t m;
    columns entries;
    trestle_report_vector(from, TRESTLE_VECTOR_RESIDUALS, &m);
    entries.values = trestle_report_jacobian(from, &entries.starts, &entries.rows);
    if (!entries.values) return mxCreateDoubleMatrix(0, 0, mxREAL);
    const mwSize extents[] = {m, s->n};
    return entries.starts ? new_sparse(m, s->n, entries) : new_array((shape){2, extents}, entries.values);
}
