/* What every solve promises, for all methods and forms of derivative, on seeded random problems,
 * boxes and options, with functions that misbehave.
 *
 * Usage: random [solves [first seed]] */
#include <float.h>

#include "draw.h"

enum form { F_ONLY, GRADIENT, PATTERN, DENSE, SPARSE, PRODUCTS, ELEMENTS, FORMS };

static const char *const METHODS[] = {
    "auto", "auto", "auto", "tir", "tir-double", "stir", "euclidean", "modified-cholesky",
    "absolute-value", "spectral", "box", "structured", "shorter-step", "gradient-dependent",
    "doubly-constrained"};

static trestle_problem *define(struct hostile *p, enum form form) {
    trestle_problem *problem = trestle_problem_new(p->n);
    int64_t rows[MAX_TERMS], columns[MAX_TERMS];
    CHECK_OK(trestle_problem_set_bounds(problem, p->lower, p->upper));
    if (form == ELEMENTS) {
        CHECK_OK(trestle_problem_add_elements(problem, p->terms, 2, (int64_t *)p->variables, 0, 0,
                                              NULL, below(3), hostile_batch, p));
        return problem;
    }
    trestle_problem_set_value(problem, hostile_value, p);
    if (form != F_ONLY) trestle_problem_set_gradient(problem, hostile_gradient, p);
    if (form != F_ONLY && below(2)) trestle_problem_set_objective(problem, hostile_objective, p);
    if (form == DENSE) trestle_problem_set_hessian(problem, hostile_dense, p);
    if (form == SPARSE) trestle_problem_set_hessian(problem, hostile_sparse, p);
    if (form == PRODUCTS) trestle_problem_set_product(problem, hostile_product, p);
    if (form == PATTERN) {
        for (int64_t k = 0; k < p->terms; k++) {
            rows[k] = p->variables[k][0], columns[k] = p->variables[k][1];
        }
        CHECK_OK(trestle_problem_set_hessian_pattern(problem, p->terms, rows, columns, 0));
    }
    return problem;
}

static void draw_options(trestle_solver *solver) {
    static const char *const settings[][2] = {
        {"linear_solver", "cg"}, {"linear_solver", "cholesky"}, {"preconditioner", "banded"},
        {"preconditioner", "none"}, {"hessian", "quasi-newton"}, {"hessian", "differences"},
        {"differences", "central"}, {"element_update", "bfgs"}, {"reflection", "off"},
        {"scaling", "dikin"}, {"radius_rule", "paper"}, {"criterion", "sloped"},
        {"hybrid_radius", "off"}, {"cut_off", "off"}, {"success_test", "meaningful"},
        {"initial_radius", "1e-9"}, {"initial_radius", "1e9"}, {"max_cg_iterations", "1"},
        {"step_tolerance", "1e-5"}, {"function_tolerance", "1e-8"}, {"quasi_newton_memory", "1"},
        {"linear_solver", "multigrid"}, {"linear_solver", "multigrid"}};
    CHECK_OK(trestle_solver_set_text(solver, "method", PICK(METHODS)));
    for (int k = below(4); k > 0; k--) {
        const char *const *setting = PICK(settings);
        CHECK_OK(trestle_solver_set_text(solver, setting[0], setting[1]));
    }
}

/* f as the solver is told it. */
static double told_value(struct hostile *p, enum form form, const double *x) {
    double g[MAX_N], h[4], f = 0;
    if (form != ELEMENTS) return spoil(p, IN_F, x, p->n, truth(p, x, g, NULL));
    for (int64_t k = 0; k < p->terms; k++) {
        const double z[] = {x[p->variables[k][0]], x[p->variables[k][1]]};
        f += k == 0 ? spoil(p, IN_F, z, 2, term(p, k, z, g, h)) : term(p, k, z, g, h);
    }
    return f;
}

/* The test that docs/statuses.md states, from the true derivatives. A differenced gradient is
 * allowed its truncation error. By default f alone need only leave no fall that f could show, which
 * is one of more than four times ten roundings. */
static int is_optimal(const struct hostile *p, enum form form, const double *x, double tolerance) {
    static double h[MAX_N * MAX_N], g[MAX_N];
    const double unseen = 40 * DBL_EPSILON * fabs(truth(p, x, g, h));
    for (int64_t i = 0; i < p->n; i++) {
        if (form == F_ONLY && tolerance == 0 && g[i] * g[i] <= 2 * h[i * p->n + i] * unseen) continue;
        double sensitivity = 0;
        for (int64_t j = 0; j < p->n; j++) {
            sensitivity += fabs(h[i * p->n + j]) * fmax(fabs(x[j]), 1e-3 * p->extent[j]);
        }
        const double room = g[i] > 0 ? x[i] - p->lower[i] : p->upper[i] - x[i];
        const double slope = fabs(g[i]) - (form == F_ONLY ? 1e-7 * sensitivity : 0);
        const double size = fmax(fabs(x[i]), 1e-3 * p->extent[i]);
        if (tolerance > 0 ? fmin(slope, room) > tolerance * (1 + 1e-6)
                          : slope > 1e-7 * sensitivity && room > 1e-7 * size) return 0;
    }
    return 1;
}

/* Whether the function gives a wrong but finite answer at x, which no solver could see through. */
static int lies_at(const struct hostile *p, enum form form, const double *x) {
    const double z[] = {x[p->variables[0][0]], x[p->variables[0][1]]};
    const int outputs = IN_F | IN_G;
    return isfinite(p->poison) &&
           (form == ELEMENTS ? spoil(p, outputs, z, 2, 0) : spoil(p, outputs, x, p->n, 0)) != 0;
}

static void solve_one(void) {
    static struct hostile p;
    double x[MAX_N], start[MAX_N];
    state = mix(seed);
    draw_problem(&p, x);
    for (int64_t i = 0; i < p.n; i++) start[i] = fmin(fmax(x[i], p.lower[i]), p.upper[i]);
    const enum form form = (enum form)below(FORMS);
    trestle_problem *problem = define(&p, form);
    trestle_solver *solver = trestle_solver_new();
    const double tolerance = below(2) * pow(10, between(-8, -2));
    const int64_t iterations = below(4) ? 300 : below(10), evaluations = 1 + below(below(4) ? 20000 : 30);
    draw_options(solver);
    if (tolerance > 0) trestle_solver_set_number(solver, "gradient_tolerance", tolerance);
    trestle_solver_set_number(solver, "max_iterations", (double)iterations);
    trestle_solver_set_number(solver, "max_evaluations", (double)evaluations);

    const trestle_error error = trestle_solver_solve(solver, problem, x);
    const trestle_report *report = trestle_solver_report(solver);
    /* The checks compute with the poisons. */
    set_traps(0);
    const trestle_status status = trestle_report_status(report);
    const int has_failed = p.failing_call >= 0 && p.calls > p.failing_call;
    const double f = trestle_report_number(report, TRESTLE_NUMBER_F), start_f = told_value(&p, form, start);
    promise(p.calls_outside == 0, "a call was outside the bounds or not finite");
    promise(p.calls_after_failure == 0, "a call came after one that failed");
    if (error == TRESTLE_ERROR_UNSUPPORTED) {
        refused++;
        promise(p.calls == 0, "a refusal came after a call");
    } else {
        promise(error == (has_failed ? TRESTLE_ERROR_CALLBACK : TRESTLE_OK), "the error code is wrong");
        promise(p.value_calls <= evaluations, "max_evaluations was exceeded");
        promise(trestle_report_count(report, TRESTLE_COUNT_ITERATIONS) <= iterations, "max_iterations was exceeded");
        promise(status != TRESTLE_STATUS_UNBOUNDED, "a bounded f was called unbounded");
        if (isfinite(start_f) && p.failing_call != 0) {
            /* The library adds the elements up in its own order. */
            const double slack = form == ELEMENTS ? 1e-11 * (fabs(f) + p.a[0]) : 0;
            promise(fabs(f - told_value(&p, form, x)) <= slack, "f is not f at x");
            promise(f <= start_f + slack, "f is higher than at the start");
        } else {
            promise(status != TRESTLE_STATUS_CONVERGED, "an undefined start converged");
        }
    }
    if (status == TRESTLE_STATUS_CONVERGED) {
        converged++;
        promise(is_optimal(&p, form, x, tolerance) || lies_at(&p, form, x), "a false success");
    }
    set_traps(1);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void every_solve_keeps_its_promises(void) {
    for (seed = first_seed; seed < (uint64_t)(first_seed + solves); seed++) solve_one();
    CHECK(violations == 0);
    /* The promises are easy to keep by refusing, or by never converging. */
    CHECK(refused < 0.5 * solves && converged > 0.2 * solves);
}

/* Cases that are too rare for a short run to meet, such as a huge value on both sides of x. */
static void rare_solves_keep_their_promises(void) {
    violations = 0;
    const uint64_t seeds[] = {34708,  42485,  60767,  64396,  69344,  76695,  77080,  78355,
                              80776,  90162,  114888, 148122, 158350, 227883, 272351, 367039,
                              464942, 489861, 570911, 612785, 873303};
    for (size_t k = 0; k < sizeof seeds / sizeof *seeds; k++) seed = seeds[k], solve_one();
    CHECK(violations == 0);
}

int main(int argc, char **argv) {
    if (argc > 1) solves = atol(argv[1]);
    if (argc > 2) first_seed = atol(argv[2]);
    RUN(every_solve_keeps_its_promises);
    if (argc > 1) print_tally();
    RUN(rare_solves_keep_their_promises);
    return summary();
}
