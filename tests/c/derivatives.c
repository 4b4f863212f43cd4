/* Every way to supply derivatives. */
#include "chain.h"

enum storage { DENSE, TRIPLETS, COLUMNS };

struct layout {
    enum storage storage;
    int part, base;
    /* Each entry is given as this many equal shares. */
    int shares;
    /* Whether each call adds explicit zeros in new places. */
    int wanders, calls;
};

static int holds(int part, int i, int j) {
    return part == TRESTLE_PART_FULL || (part == TRESTLE_PART_LOWER ? i >= j : i <= j);
}

static int laid_out(int64_t n, const double *x, trestle_hessian *h, void *user) {
    struct layout *layout = user;
    const int part = layout->part, base = layout->base, stray = layout->calls++ % N;
    int64_t starts[N + 1], rows[2 * N * N], columns[2 * N * N], count = 0;
    double dense[N * N], values[2 * N * N];
    for (int j = 0; j < n; j++) {
        starts[j] = count + base;
        for (int i = N - 1; i >= 0; i--) { /* rows need not be in order */
            const double value = chain_h(x, i, j);
            dense[i + j * N] = holds(part, i, j) ? value : NAN;
            if (!holds(part, i, j) || (value == 0 && !(layout->wanders && i == stray))) continue;
            for (int share = 0; share < layout->shares; share++, count++) {
                rows[count] = i + base, columns[count] = j + base;
                values[count] = value / layout->shares;
            }
        }
    }
    starts[N] = count + base;
    if (layout->storage == DENSE) return -(int)trestle_hessian_set_dense(h, dense, part);
    if (layout->storage == COLUMNS) return -(int)trestle_hessian_set_columns(h, starts, rows, values, base, part);
    return -(int)trestle_hessian_set_triplets(h, count, rows, columns, values, base, part);
}

/* A solve survives a wrong Hessian, so the matrix is read back as well. */
static void check_layout(struct layout layout) {
    struct calls calls = {0};
    trestle_problem *problem = chain_problem(&calls);
    CHECK_OK(trestle_problem_set_hessian(problem, laid_out, &layout));
    for (int call = 0; call < 3; call++) {
        double x[N], matrix[N][N] = {{0}};
        const int64_t *starts, *rows;
        const double *values;
        for (int i = 0; i < N; i++) x[i] = cos(i + call);
        CHECK_OK(trestle_problem_evaluate_hessian(problem, x, &starts, &rows, &values));
        for (int j = 0; j < N; j++) {
            for (int64_t k = starts[j]; k < starts[j + 1]; k++) matrix[rows[k]][j] = values[k];
            for (int i = 0; i < N; i++) CHECK(matrix[i][j] == (i >= j ? chain_h(x, i, j) : 0));
        }
    }
    trestle_solver *solver = trestle_solver_new();
    chain_solve(solver, problem);
    CHECK(count_of(solver, TRESTLE_COUNT_H_EVALUATIONS) == layout.calls - 3);
    CHECK(layout.calls > 3);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void check_each_part_and_base(enum storage storage, int shares, int wanders) {
    for (int part = TRESTLE_PART_FULL; part <= TRESTLE_PART_UPPER; part++) {
        for (int base = 0; base <= 1; base++) {
            check_layout((struct layout){storage, part, base, shares, wanders, 0});
        }
    }
}

static void every_storage_gives_the_same_matrix(void) {
    check_each_part_and_base(DENSE, 1, 0);
    check_each_part_and_base(TRIPLETS, 1, 0);
    check_each_part_and_base(COLUMNS, 1, 0);
}

static void repeated_entries_are_summed(void) {
    check_each_part_and_base(TRIPLETS, 2, 0);
    check_each_part_and_base(COLUMNS, 2, 0);
}

static void the_pattern_may_change(void) {
    check_each_part_and_base(TRIPLETS, 1, 1);
    check_each_part_and_base(COLUMNS, 1, 1);
}

static void values_alone_are_differenced(void) {
    struct calls calls = {0};
    trestle_problem *problem = chain_box();
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_value(problem, chain_value, &calls));
    chain_solve(solver, problem);
    CHECK(count_of(solver, TRESTLE_COUNT_F_EVALUATIONS) == calls.values);
    CHECK(count_of(solver, TRESTLE_COUNT_G_EVALUATIONS) == 0);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

#ifndef RELEASED_HEADER
static void the_final_hessian_is_measured_from_values_alone(void) {
    struct calls calls = {0};
    trestle_problem *problem = chain_box();
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_value(problem, chain_value, &calls));
    CHECK_OK(trestle_solver_set_text(solver, "final_hessian", "on"));
    chain_solve(solver, problem);
    const double *x = vector_of(solver, TRESTLE_VECTOR_X), *h = vector_of(solver, TRESTLE_VECTOR_HESSIAN),
                 *errors = vector_of(solver, TRESTLE_VECTOR_STANDARD_ERRORS);
    for (int k = 0; k < N * N; k++) CHECK(fabs(h[k] - chain_h(x, k % N, k / N)) <= 0.01);
    for (int i = 0; i < N; i++) CHECK(fabs(x[i]) == 1 ? isnan(errors[i]) : errors[i] > 0);
    CHECK(*trestle_report_warning(trestle_solver_report(solver)) == 0);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}
#endif

static int watch_first_probe(int64_t n, const double *x, double *f, void *user) {
    double *probe = user;
    for (int i = 0; i < n && *probe == 0; i++) *probe = fabs(x[i]);
    *f = chain_f(x);
    return TRESTLE_CONTINUE;
}

static void typical_sizes_scale_the_differences(void) {
    double probes[2] = {0}, sizes[N];
    trestle_problem *problem = chain_box();
    trestle_solver *solver = trestle_solver_new();
    for (int k = 0; k < 2; k++) {
        for (int i = 0; i < N; i++) sizes[i] = k ? 4 : 1;
        CHECK_OK(trestle_problem_set_value(problem, watch_first_probe, &probes[k]));
        CHECK_OK(trestle_problem_set_typical_sizes(problem, sizes));
        chain_solve(solver, problem);
    }
    CHECK_CLOSE(probes[1] / probes[0], 4, 1e-6);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void a_separate_gradient_is_counted_apart(void) {
    struct calls calls = {0};
    trestle_problem *problem = chain_box();
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_gradient(problem, chain_gradient, &calls));
    CHECK_OK(trestle_problem_set_value(problem, chain_value, &calls));
    chain_solve(solver, problem);
    CHECK(count_of(solver, TRESTLE_COUNT_F_EVALUATIONS) == calls.values);
    CHECK(count_of(solver, TRESTLE_COUNT_G_EVALUATIONS) == calls.gradients && calls.gradients > 0);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void a_pattern_gives_the_hessian_from_few_gradients(void) {
    for (int base = 0; base <= 1; base++) {
        struct calls calls = {0};
        int64_t rows[N - 1], columns[N - 1];
        for (int i = 0; i < N - 1; i++) rows[i] = i + base + i % 2, columns[i] = i + base + 1 - i % 2;
        trestle_problem *problem = chain_problem(&calls);
        trestle_solver *solver = trestle_solver_new();
        CHECK_OK(trestle_problem_set_hessian_pattern(problem, N - 1, rows, columns, base));
        chain_solve(solver, problem);
        const int64_t hessians = count_of(solver, TRESTLE_COUNT_H_EVALUATIONS);
        CHECK(hessians > 0 && calls.gradients < N * hessians);
        trestle_solver_free(solver);
        trestle_problem_free(problem);
    }
}

static void products_work_with_and_without_a_preconditioner(void) {
    for (int preconditioned = 0; preconditioned <= 1; preconditioned++) {
        struct calls calls = {0};
        trestle_problem *problem = chain_problem(&calls);
        trestle_solver *solver = trestle_solver_new();
        CHECK_OK(trestle_problem_set_product(problem, chain_product, &calls));
        if (preconditioned) CHECK_OK(trestle_problem_set_preconditioner(problem, chain_preconditioner, &calls));
        CHECK_OK(trestle_solver_set_text(solver, "linear_solver", "cg"));
        chain_solve(solver, problem);
        CHECK(count_of(solver, TRESTLE_COUNT_HESSIAN_PRODUCTS) == calls.products);
        CHECK(count_of(solver, TRESTLE_COUNT_CG_ITERATIONS) > 0);
        CHECK(count_of(solver, TRESTLE_COUNT_FACTORISATIONS) == 0);
        CHECK((calls.preconditioners > 0) == preconditioned);
        trestle_solver_free(solver);
        trestle_problem_free(problem);
    }
}

static void a_matrix_works_with_each_linear_solver_and_preconditioner(void) {
    const char *preconditioners[] = {"none", "diagonal", "banded"};
    struct calls calls = {0};
    trestle_problem *problem = chain_problem(&calls);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_hessian(problem, chain_hessian, &calls));
    CHECK_OK(trestle_solver_set_text(solver, "linear_solver", "cholesky"));
    chain_solve(solver, problem);
    CHECK(count_of(solver, TRESTLE_COUNT_FACTORISATIONS) > 0);
    CHECK_OK(trestle_solver_set_text(solver, "linear_solver", "cg"));
    int64_t steps[3];
    for (int k = 0; k < 3; k++) {
        CHECK_OK(trestle_solver_set_text(solver, "preconditioner", preconditioners[k]));
        chain_solve(solver, problem);
        steps[k] = count_of(solver, TRESTLE_COUNT_CG_ITERATIONS);
    }
    CHECK(0 < steps[2] && steps[2] < steps[0]); /* the band holds the whole matrix */
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

int main(void) {
    RUN(every_storage_gives_the_same_matrix);
    RUN(repeated_entries_are_summed);
    RUN(the_pattern_may_change);
    RUN(values_alone_are_differenced);
#ifndef RELEASED_HEADER
    RUN(the_final_hessian_is_measured_from_values_alone);
#endif
    RUN(typical_sizes_scale_the_differences);
    RUN(a_separate_gradient_is_counted_apart);
    RUN(a_pattern_gives_the_hessian_from_few_gradients);
    RUN(products_work_with_and_without_a_preconditioner);
    RUN(a_matrix_works_with_each_linear_solver_and_preconditioner);
    return summary();
}
