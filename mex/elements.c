/* Defines element problems, answers their requests, and gives the element tools of SIF problems. */
#include <string.h>

#include "gateway.h"

static trestle_curvature read_curvature(const mxArray *array) {
    const char *name = read_text(array, "the curvature");
    if (!strcmp(name, "hessians")) return TRESTLE_CURVATURE_HESSIANS;
    return strcmp(name, "products") ? TRESTLE_CURVATURE_NONE : TRESTLE_CURVATURE_PRODUCTS;
}

/* The variables have a column for each element, and the map a column for each internal variable. */
void add_elements(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    if (!mxIsInt64(in[1]) || mxIsComplex(in[1])) {
        fail(TRESTLE_ERROR_ARGUMENT, "the variables must be int64");
    }
    const size_t arity = mxGetM(in[1]), internal = mxIsEmpty(in[2]) ? arity : mxGetN(in[2]);
    const double *map = mxIsEmpty(in[2]) ? NULL : read_values(in[2], internal * arity, "the map");
    check_problem(problem,
                  trestle_problem_add_elements(problem, mxGetN(in[1]), arity, mxGetData(in[1]), 1,
                                               internal, map, read_curvature(in[3]), NULL, NULL));
}

void set_element_tools(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const columns v = read_columns(in[1], "V");
    check_problem(problem, trestle_problem_set_element_tools(problem, mxGetN(in[1]), v.starts,
                                                             v.rows, 0, NULL, NULL, NULL));
    if (read_number(in[2], "has_products")) {
        check_problem(problem, trestle_problem_set_element_products(problem, NULL, NULL));
    }
}

/* Without x it gives V, and otherwise the gradients, or with v the products, in V's places. */
void element_columns(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t n = size_of(problem);
    int64_t p, l;
    check_problem(problem, trestle_problem_count_elements(problem, &p, &l));
    int64_t *starts = mxMalloc((p + 1 + l) * sizeof *starts), *rows = starts + p + 1;
    double *values = mxMalloc((l + 1) * sizeof *values);
    check_problem(problem, trestle_problem_get_elements(problem, starts, rows, 0));
    const double *x = count > 1 ? read_values(in[1], n, "x") : NULL;
    if (count > 2) {
        const double *v = read_values(in[2], n, "v");
        check_problem(problem, trestle_problem_evaluate_element_products(problem, x, v, values));
    } else if (count > 1) {
        check_problem(problem, trestle_problem_evaluate_element_gradients(problem, x, values));
    } else {
        for (int64_t k = 0; k < l; k++) values[k] = 1;
    }
    out[0] = new_sparse(n, p, (columns){starts, rows, values});
}

void element_values(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const double *x = read_values(in[1], size_of(problem), "x");
    int64_t p;
    check_problem(problem, trestle_problem_count_elements(problem, &p, NULL));
    out[0] = new_column(p, NULL);
    check_problem(problem, trestle_problem_evaluate_element_values(problem, x, mxGetData(out[0])));
}

/* Which one array a request wants: 1 values, 2 gradients, 3 Hessians or 4 products. */
static int wanted(const session *s, double **array, int64_t *length) {
    static const trestle_array OUTPUTS[] = {TRESTLE_ARRAY_VALUES, TRESTLE_ARRAY_GRADIENTS,
                                            TRESTLE_ARRAY_HESSIANS, TRESTLE_ARRAY_RESULT};
    for (size_t k = 0; k < LENGTH(OUTPUTS); k++) {
        if ((*array = trestle_solver_array(s->solver, OUTPUTS[k], length))) return (int)k + 1;
    }
    fail(TRESTLE_ERROR_ARGUMENT, "the problem's elements have no variables");
}

/* The third argument has what is wanted and, for a batch, the type and how often its function may be
 * called in all. Steps take a type whole. */
const char *pass_elements(const session *s, mxArray *arguments[]) {
    double *array;
    int64_t length;
    const int64_t type = trestle_solver_detail(s->solver, TRESTLE_DETAIL_ELEMENT_TYPE);
    const double details[] = {wanted(s, &array, &length), (double)type + 1, s->max_calls};
    arguments[0] = pending_column(s, TRESTLE_ARRAY_X);
    arguments[1] = pending_column(s, TRESTLE_ARRAY_VECTOR);
    arguments[2] = new_column(LENGTH(details), details);
    return s->request == TRESTLE_REQUEST_BATCH ? "batch" : "tool";
}

/* Lays out a tool's result like V. The host has dropped the entries that happen to be zero. */
static void scatter(const mxArray *result, const mxArray *incidence, double *to, int64_t length) {
    const columns given = read_columns(result, "an element tool's result");
    const columns v = read_columns(incidence, "V");
    const size_t p = mxGetN(incidence);
    if (mxGetN(result) != p || v.starts[p] != length) {
        fail(TRESTLE_ERROR_ARGUMENT, "an element tool's result must have the size of V");
    }
    for (size_t i = 0; i < p; i++) {
        int64_t next = given.starts[i];
        for (int64_t k = v.starts[i]; k < v.starts[i + 1]; k++) {
            const bool is_given = next < given.starts[i + 1] && given.rows[next] == v.rows[k];
            to[k] = is_given ? given.values[next++] : 0;
        }
        if (next < given.starts[i + 1]) {
            fail(TRESTLE_ERROR_ARGUMENT, "an element tool gave a nonzero at (%.0f, %.0f), outside V",
                 (double)given.rows[next] + 1, (double)i + 1);
        }
    }
}

/* The answer is the array that was wanted, or a sparse matrix and V. */
trestle_reply take_elements(const session *s, int count, const mxArray *const answers[]) {
    double *array;
    int64_t length;
    wanted(s, &array, &length);
    if (count == 0) fail(TRESTLE_ERROR_STATE, "the request needs an answer");
    if (count == 1) {
        copy_values(answers[0], array, length, "the elements' result");
    } else {
        scatter(answers[0], answers[1], array, length);
    }
    return TRESTLE_CONTINUE;
}
