/* The constraints and the residuals of a SIF problem. */
#include "gateway.h"

typedef int64_t counter(const trestle_problem *problem);
typedef trestle_error evaluator(trestle_problem *problem, const double *x, double *values,
                                const int64_t **starts, const int64_t **columns,
                                const double **entries);

static size_t count_of(const trestle_problem *problem, counter *count) {
    const int64_t m = count(problem);
    if (m < 0) check_problem(problem, TRESTLE_ERROR_UNSUPPORTED);
    return m;
}

/* The Jacobian comes by rows, so what the host gets is its transpose. */
static void evaluate_vector(mxArray *out[], const mxArray *const in[], counter *count,
                            evaluator *evaluate) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t n = size_of(problem), m = count_of(problem, count);
    const double *x = read_values(in[1], n, "x");
    out[0] = new_column(m, NULL);
    check_problem(problem, evaluate(problem, x, mxGetData(out[0]), NULL, NULL, NULL));
    if (!read_number(in[2], "wants_J")) return;
    columns j;
    check_problem(problem, evaluate(problem, x, NULL, &j.starts, &j.rows, &j.values));
    out[1] = new_sparse(n, m, j);
}

void sif_constraints(mxArray *out[], int count, const mxArray *const in[]) {
    evaluate_vector(out, in, trestle_problem_constraint_count, trestle_problem_evaluate_constraints);
}

void sif_residuals(mxArray *out[], int count, const mxArray *const in[]) {
    evaluate_vector(out, in, trestle_problem_residual_count, trestle_problem_evaluate_residuals);
}

void sif_sides(mxArray *out[], int count, const mxArray *const in[]) {
    const trestle_problem *problem = problem_of(in[0]);
    const size_t m = count_of(problem, trestle_problem_constraint_count);
    for (int k = 0; k < 3; k++) out[k] = new_column(m, NULL);
    check_problem(problem, trestle_problem_get_constraints(problem, mxGetData(out[0]),
                                                           mxGetData(out[1]), mxGetData(out[2])));
}

void sif_lagrangian(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t n = size_of(problem), m = count_of(problem, trestle_problem_constraint_count);
    const double *x = read_values(in[1], n, "x"), sigma = read_number(in[2], "sigma");
    const double *y = read_values(in[3], m, "y");
    columns h;
    check_problem(problem, trestle_problem_evaluate_lagrangian_hessian(problem, x, sigma, y,
                                                                       &h.starts, &h.rows, &h.values));
    out[0] = new_sparse(n, n, h);
}
