/* Defines and evaluates problems. Every callback is null, so a solve asks by the step interface. */
#include <string.h>

#include "gateway.h"

static void destroy(void *problem) { trestle_problem_free(problem); }

static const handle_kind PROBLEM = {"problem", destroy};

trestle_problem *problem_of(const mxArray *handle) { return object_of(handle, &PROBLEM); }

size_t size_of(const trestle_problem *problem) {
    const int64_t n = trestle_problem_size(problem);
    if (n < 0) check_problem(problem, TRESTLE_ERROR_ARGUMENT);
    return n;
}

void new_problem(mxArray *out[], int count, const mxArray *const in[]) {
    out[0] = new_handle(&PROBLEM, trestle_problem_new(read_size(in[0], "n")));
}

void read_sif(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const char *file = read_text(in[1], "the file's name");
    if (count % 2) fail(TRESTLE_ERROR_ARGUMENT, "each parameter needs a name and a value");
    const int parameters = count / 2 - 1;
    const char **names = mxMalloc(count * sizeof *names);
    double *values = mxMalloc(count * sizeof *values);
    for (int k = 0; k < parameters; k++) {
        names[k] = read_text(in[2 + 2 * k], "a parameter's name");
        values[k] = read_number(in[3 + 2 * k], names[k]);
    }
    check_problem(problem, trestle_problem_read_sif(problem, file, parameters, names, values));
}

void describe_sif(mxArray *out[], int count, const mxArray *const in[]) {
    const trestle_problem *problem = problem_of(in[0]);
    for (int k = 0; k < 3; k++) out[k] = new_column(size_of(problem), NULL);
    check_problem(problem, trestle_problem_get_start(problem, mxGetData(out[0])));
    check_problem(problem, trestle_problem_get_bounds(problem, mxGetData(out[1]), mxGetData(out[2])));
}

void set_bounds(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const double *lower = mxIsEmpty(in[1]) ? NULL : read_values(in[1], size_of(problem), "lb");
    const double *upper = mxIsEmpty(in[2]) ? NULL : read_values(in[2], size_of(problem), "ub");
    check_problem(problem, trestle_problem_set_bounds(problem, lower, upper));
}

static trestle_error declare(trestle_problem *problem, const char *name) {
    if (!strcmp(name, "value")) return trestle_problem_set_value(problem, NULL, NULL);
    if (!strcmp(name, "objective")) return trestle_problem_set_objective(problem, NULL, NULL);
    if (!strcmp(name, "hessian")) return trestle_problem_set_hessian(problem, NULL, NULL);
    if (!strcmp(name, "product")) return trestle_problem_set_product(problem, NULL, NULL);
    if (!strcmp(name, "projection")) return trestle_problem_set_projection(problem, NULL, NULL);
    if (!strcmp(name, "jacobian")) return trestle_problem_set_jacobian(problem, NULL, NULL);
    if (!strcmp(name, "jacobian_info")) {
        return trestle_problem_set_jacobian_products(problem, NULL, NULL, NULL);
    }
    if (!strcmp(name, "constraint_jacobian")) return trestle_problem_set_constraint_jacobian(problem, NULL, NULL);
    if (!strcmp(name, "constraint_multiply")) {
        return trestle_problem_set_constraint_products(problem, NULL, NULL, NULL);
    }
    if (!strcmp(name, "lagrangian_hessian")) return trestle_problem_set_lagrangian_hessian(problem, NULL, NULL);
    if (!strcmp(name, "lagrangian_product")) return trestle_problem_set_lagrangian_product(problem, NULL, NULL);
    if (!strcmp(name, "preconditioner")) {
        return trestle_problem_set_preconditioner(problem, NULL, NULL);
    }
    fail(TRESTLE_ERROR_ARGUMENT, "a problem has no function '%s'", name);
}

void supply(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    for (int k = 1; k < count; k++) {
        check_problem(problem, declare(problem, read_text(in[k], "a function's name")));
    }
}

void set_pattern(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t n = size_of(problem);
    check_square(in[1], n, "the Hessian's pattern");
    const columns pattern = read_columns(in[1], "the Hessian's pattern");
    check_problem(problem, trestle_problem_set_hessian_pattern(problem, pattern.starts[n],
                                                               pattern.rows, column_of_each(pattern, n), 0));
}

void set_typical_sizes(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const double *sizes = read_values(in[1], size_of(problem), "typical_sizes");
    check_problem(problem, trestle_problem_set_typical_sizes(problem, sizes));
}

/* A failure to set `h` is reported by the step or the preparation that follows. */
void give_hessian(trestle_hessian *h, const mxArray *matrix, size_t n) {
    check_square(matrix, n, "the Hessian");
    if (mxIsSparse(matrix)) {
        const columns given = read_columns(matrix, "the Hessian");
        trestle_hessian_set_columns(h, given.starts, given.rows, given.values, 0, TRESTLE_PART_FULL);
    } else {
        trestle_hessian_set_dense(h, read_values(matrix, n * n, "the Hessian"), TRESTLE_PART_FULL);
    }
}

void evaluate(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const double *x = read_values(in[1], size_of(problem), "x");
    out[0] = new_column(1, NULL);
    if (read_number(in[2], "wants_g")) out[1] = new_column(size_of(problem), NULL);
    double *g = out[1] ? mxGetData(out[1]) : NULL;
    check_problem(problem, trestle_problem_evaluate(problem, x, mxGetData(out[0]), g));
}

void evaluate_hessian(mxArray *out[], int count, const mxArray *const in[]) {
    trestle_problem *problem = problem_of(in[0]);
    const size_t n = size_of(problem);
    columns h;
    check_problem(problem, trestle_problem_evaluate_hessian(problem, read_values(in[1], n, "x"),
                                                            &h.starts, &h.rows, &h.values));
    out[0] = new_sparse(n, n, h);
}
