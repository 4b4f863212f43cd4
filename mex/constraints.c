/* General constraints: their definition and their requests. */
#include "gateway.h"

/* An empty side is none. */
static const double *read_side(const mxArray *side, size_t m, const char *name) {
    return mxIsEmpty(side) ? NULL : read_values(side, m, name);
}

void set_linear_constraints(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t m = mxGetM(in[1]), n = mxGetN(in[1]);
    const columns a = read_columns(in[1], "A");
    const int64_t entries = a.starts[n], *of_each = column_of_each(a, n);
    /* Counted from 1, as the messages then are. */
    int64_t *rows = mxMalloc((2 * entries + 1) * sizeof *rows), *cols = rows + entries;
    for (int64_t k = 0; k < entries; k++) rows[k] = a.rows[k] + 1, cols[k] = of_each[k] + 1;
    check_problem(problem, trestle_problem_set_sparse_linear_constraints(
                               problem, m, entries, rows, cols, a.values, 1, read_side(in[2], m, "al"),
                               read_side(in[3], m, "au")));
}

void set_constraints(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t m = read_size(in[1], "m");
    check_problem(problem, trestle_problem_set_constraints(problem, m, read_side(in[2], m, "cl"),
                                                           read_side(in[3], m, "cu"), NULL, NULL));
}

void set_constraint_pattern(mxArray *out[], int count, const mxArray *const in[]) {
    give_pattern(in[0], in[1], trestle_problem_set_constraint_pattern);
}

void set_constraint_multipliers(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t m = mxGetNumberOfElements(in[1]);
    const double *y = read_values(in[1], m, "constraint_multipliers");
    check_problem(problem, trestle_problem_set_constraint_multipliers(problem, m, y));
}

static size_t pending_length(const session *s, trestle_array array) {
    int64_t length;
    trestle_solver_array(s->solver, array, &length);
    return length;
}

static mxArray *new_sigma(const session *s) {
    return mxCreateDoubleScalar((double)trestle_solver_detail(s->solver, TRESTLE_DETAIL_SIGMA));
}

const char *pass_constraints(const session *s, mxArray *arguments[]) {
    if (s->request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN) return "constraint_jacobian";
    arguments[0] = pending_like_x(s, TRESTLE_ARRAY_X);
    if (s->request == TRESTLE_REQUEST_CONSTRAINTS) return "constraints";
    if (s->request != TRESTLE_REQUEST_LAGRANGIAN_HESSIAN) arguments[1] = pending_column(s, TRESTLE_ARRAY_VECTOR);
    if (s->request == TRESTLE_REQUEST_CONSTRAINT_PRODUCT || s->request == TRESTLE_REQUEST_CONSTRAINT_TRANSPOSED_PRODUCT) {
        arguments[2] = mxCreateDoubleScalar(s->request == TRESTLE_REQUEST_CONSTRAINT_PRODUCT ? 1 : -1);
        return "constraint_multiply";
    }
    arguments[2] = mxCreateCellMatrix(1, 2);
    mxSetCell(arguments[2], 0, new_sigma(s));
    mxSetCell(arguments[2], 1, pending_column(s, TRESTLE_ARRAY_MULTIPLIERS));
    return s->request == TRESTLE_REQUEST_LAGRANGIAN_HESSIAN ? "lagrangian_hessian" : "lagrangian_product";
}

trestle_reply take_constraints(const session *s, int count, const mxArray *const answers[]) {
    expect_answers(count, s->request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN ? 2 : 1);
    if (s->request == TRESTLE_REQUEST_CONSTRAINTS) {
        take_vector(s, answers[0], "constraints", "the vector of constraints");
    } else if (s->request == TRESTLE_REQUEST_CONSTRAINT_JACOBIAN) {
        give_jacobian(s, answers[0], read_size(answers[1], "m"));
    } else if (s->request == TRESTLE_REQUEST_LAGRANGIAN_HESSIAN) {
        give_hessian(trestle_solver_hessian(s->solver), answers[0], s->n);
    } else {
        copy_values(answers[0], pending_array(s, TRESTLE_ARRAY_RESULT), pending_length(s, TRESTLE_ARRAY_RESULT),
                    s->request == TRESTLE_REQUEST_LAGRANGIAN_PRODUCT ? "the product with the Lagrangian's Hessian"
                                                                     : "the product with the constraints' Jacobian");
    }
    return TRESTLE_CONTINUE;
}
