/* What every least-squares solve promises, for all forms of Jacobian and all losses, on the seeded
 * random problems of hostile.h. Each term gives three residuals, and some of the last are left out.
 *
 * Usage: random_residuals [solves [first seed]] */
#include "draw.h"

enum form { ABSENT, PATTERN, DENSE, SPARSE, PRODUCTS, FORMS };
enum { MAX_M = 3 * MAX_TERMS };

static const char *const LOSSES[] = {"linear", "huber", "soft-l1", "cauchy", "arctan"};

static struct fit {
    struct hostile p;
    int64_t m;
    enum form form;
    int loss;
    double loss_scale;
    /* The Jacobian that has the wrong shape, or a negative number. */
    int64_t misshapen_jacobian, jacobians;
    double last_x[MAX_N];
    /* Two entries for each row. */
    int64_t rows[2 * MAX_M], columns[2 * MAX_M];
    double entries[2 * MAX_M], r[MAX_M];
} fit;

/* Sets the true residuals and entries. */
static void evaluate(const double *x) {
    const struct hostile *p = &fit.p;
    for (int64_t i = 0; i < fit.m; i++) {
        const int64_t k = i / 3;
        const double u = x[p->variables[k][0]], v = x[p->variables[k][1]];
        const double weight = sqrt(fabs(i % 3 == 0 ? p->a[k] : i % 3 == 1 ? p->b[k] : p->d[k]));
        const double all[][3] = {{u - p->c[k], 1, 0}, {v - u * u, -2 * u, 1}, {cos(u + v), -sin(u + v), -sin(u + v)}};
        fit.r[i] = weight * all[i % 3][0];
        for (int side = 0; side < 2; side++) {
            fit.rows[2 * i + side] = i, fit.columns[2 * i + side] = p->variables[k][side];
            fit.entries[2 * i + side] = weight * all[i % 3][1 + side];
        }
    }
}

/* The same as the solver is told them. */
static void tell(const double *x) {
    evaluate(x);
    fit.r[0] = spoil(&fit.p, IN_F, x, fit.p.n, fit.r[0]);
    fit.entries[0] = spoil(&fit.p, IN_G, x, fit.p.n, fit.entries[0]);
}

static int residuals(int64_t n, const double *x, int64_t m, double *r, void *user) {
    tell(memcpy(fit.last_x, x, n * sizeof *x));
    memcpy(r, fit.r, m * sizeof *r);
    fit.p.value_calls++;
    return note_call(user, x);
}

static const double *dense_entries(void) {
    static double values[MAX_M * MAX_N];
    memset(values, 0, fit.m * fit.p.n * sizeof *values);
    for (int64_t k = 0; k < 2 * fit.m; k++) values[fit.rows[k] + fit.m * fit.columns[k]] += fit.entries[k];
    return values;
}

static int jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *j, void *user) {
    promise(memcmp(x, fit.last_x, n * sizeof *x) == 0, "a Jacobian was not at the last point");
    tell(x);
    if (fit.jacobians++ == fit.misshapen_jacobian) {
        trestle_jacobian_set_dense(j, m + 1, n, fit.entries);
    } else if (fit.form == DENSE) {
        trestle_jacobian_set_dense(j, m, n, dense_entries());
    } else {
        /* Zeros are dropped, so the pattern changes. */
        int64_t count = 0;
        for (int64_t k = 0; k < 2 * m; k++) {
            fit.rows[count] = fit.rows[k], fit.columns[count] = fit.columns[k], fit.entries[count] = fit.entries[k];
            count += fit.entries[k] != 0;
        }
        trestle_jacobian_set_triplets(j, count, fit.rows, fit.columns, fit.entries, 0);
    }
    return note_call(user, x);
}

static int product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    (void)n;
    tell(x);
    memset(y, 0, m * sizeof *y);
    WITHOUT_TRAPS for (int64_t k = 0; k < 2 * m; k++) y[fit.rows[k]] += fit.entries[k] * v[fit.columns[k]];
    return note_call(user, x);
}

static int transposed_product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    tell(x);
    memset(y, 0, n * sizeof *y);
    WITHOUT_TRAPS for (int64_t k = 0; k < 2 * m; k++) y[fit.columns[k]] += fit.entries[k] * v[fit.rows[k]];
    return note_call(user, x);
}

static trestle_problem *define(const double *x) {
    trestle_problem *problem = trestle_problem_new(fit.p.n);
    CHECK_OK(trestle_problem_set_bounds(problem, fit.p.lower, fit.p.upper));
    CHECK_OK(trestle_problem_set_residuals(problem, fit.m, residuals, &fit.p));
    evaluate(x);
    if (fit.form == PATTERN) {
        CHECK_OK(trestle_problem_set_jacobian_pattern(problem, 2 * fit.m, fit.rows, fit.columns, 0));
    } else if (fit.form == PRODUCTS) {
        CHECK_OK(trestle_problem_set_jacobian_products(problem, product, transposed_product, &fit.p));
    } else if (fit.form != ABSENT) {
        CHECK_OK(trestle_problem_set_jacobian(problem, jacobian, &fit.p));
    }
    return problem;
}

static void draw_options(trestle_solver *solver) {
    static const char *const settings[][2] = {
        {"method", "stir"}, {"method", "stir"}, {"method", "euclidean"}, {"method", "box"},
        {"linear_solver", "cg"}, {"linear_solver", "cholesky"}, {"differences", "central"},
        {"initial_radius", "1e-9"}, {"initial_radius", "1e9"}, {"max_cg_iterations", "1"},
        {"step_tolerance", "1e-5"}, {"function_tolerance", "1e-8"}, {"confirm_minimum", "on"},
        {"covariance", "diagonal"}, {"covariance", "none"}, {"linear_solver", "multigrid"}};
    for (int k = below(4); k > 0; k--) {
        const char *const *setting = PICK(settings);
        CHECK_OK(trestle_solver_set_text(solver, setting[0], setting[1]));
    }
    fit.loss = below(3) ? 0 : below(5), fit.loss_scale = sqrt(fit.p.a[0]) * between(0.1, 2);
    CHECK_OK(trestle_solver_set_text(solver, "loss", LOSSES[fit.loss]));
    CHECK_OK(trestle_solver_set_number(solver, "loss_scale", fit.loss_scale));
    /* A true Jacobian must pass the check. */
    CHECK_OK(trestle_solver_set_number(solver, "check_derivatives", !fit.p.spoiled && !below(4)));
}

/* The loss of the residual r, and in `slope` its derivative. */
static double loss(double r, double *slope) {
    const double c = fit.loss_scale, z = r * r / (c * c), root = sqrt(1 + z);
    const double all[][2] = {{z, 1}, {z > 1 ? 2 * sqrt(z) - 1 : z, 1 / sqrt(fmax(z, 1))},
                             {2 * z / (1 + root), 1 / root}, {log1p(z), 1 / (1 + z)}, {atan(z), 1 / (1 + z * z)}};
    *slope = r * all[fit.loss][1];
    return c * c * all[fit.loss][0] / 2;
}

static double total_loss(void) {
    double f = 0, slope;
    for (int64_t i = 0; i < fit.m; i++) f += loss(fit.r[i], &slope);
    return f;
}

/* No variable can lower the true f by more than a sliver, judged by the slope and the column's length. */
static int is_optimal(const double *x) {
    evaluate(x);
    const double *entries = dense_entries(), f = total_loss();
    for (int64_t j = 0; j < fit.p.n; j++) {
        double g = 0, squares = 0, slope;
        for (int64_t i = 0; i < fit.m; i++) {
            loss(fit.r[i], &slope);
            g += slope * entries[i + fit.m * j], squares += pow(entries[i + fit.m * j], 2);
        }
        const double size = fmax(fabs(x[j]), 1), room = g > 0 ? x[j] - fit.p.lower[j] : fit.p.upper[j] - x[j];
        const double step = fmin(fabs(g) / squares, fmin(room, size));
        if (step > 1e-7 * size && fabs(g) * step > 1e-6 * f + 1e-16 * fit.p.a[0]) return 0;
    }
    return 1;
}

static void check_report(const trestle_report *report, const double *x, double start_f) {
    const double f = trestle_report_number(report, TRESTLE_NUMBER_F);
    const double *r = trestle_report_vector(report, TRESTLE_VECTOR_RESIDUALS, NULL);
    int64_t count;
    const double *errors = trestle_report_vector(report, TRESTLE_VECTOR_STANDARD_ERRORS, &count);
    tell(x);
    promise(r && memcmp(r, fit.r, fit.m * sizeof *r) == 0, "the residuals are not those at x");
    promise(fabs(f - total_loss()) <= 1e-12 * f + 1e-300 || fabs(fit.r[0]) > 1e20, "f is not f at x");
    promise(f <= start_f * (1 + 1e-12), "f is higher than at the start");
    /* A wrong but finite answer anywhere on the way sets scales that no solver could see through. */
    if (isfinite(fit.p.poison) && fit.p.spoiled & (IN_F | IN_G)) return;
    for (int64_t j = 0; j < count; j++) promise(errors[j] >= 0, "a standard error is negative or NaN");
    if (trestle_report_number(report, TRESTLE_NUMBER_ROOT_ERROR) <= 2e-10) {
        double size = 1;
        for (int64_t j = 0; j < fit.p.n; j++) size = fmax(size, fit.p.extent[j]);
        for (int64_t i = 0; i < fit.m; i++) {
            promise(fabs(r[i]) <= 1e-7 * size * size * sqrt(fit.p.a[0]), "a false root");
        }
    }
    if (trestle_report_status(report) == TRESTLE_STATUS_CONVERGED) {
        converged++;
        promise(is_optimal(x), "a false success");
    }
}

static void solve_one(void) {
    struct hostile *p = &fit.p;
    double x[MAX_N], start[MAX_N];
    state = mix(seed);
    draw_problem(p, x);
    for (int64_t i = 0; i < p->n; i++) start[i] = fmin(fmax(x[i], p->lower[i]), p->upper[i]);
    fit.m = below(2) ? 3 * p->terms : 1 + below(3 * (int)p->terms), fit.form = (enum form)below(FORMS);
    fit.jacobians = 0, fit.misshapen_jacobian = p->failing_call >= 0 || below(10) ? -1 : below(5);
    trestle_problem *problem = define(start);
    trestle_solver *solver = trestle_solver_new();
    const int64_t iterations = below(4) ? 300 : below(10), evaluations = 1 + below(below(4) ? 20000 : 30);
    draw_options(solver);
    trestle_solver_set_number(solver, "max_iterations", (double)iterations);
    trestle_solver_set_number(solver, "max_evaluations", (double)evaluations);

    const trestle_error error = trestle_solver_solve(solver, problem, x);
    const trestle_report *report = trestle_solver_report(solver);
    /* The checks compute with the poisons. */
    set_traps(0);
    const int has_failed = p->failing_call >= 0 && p->calls > p->failing_call;
    const int was_misshapen = fit.misshapen_jacobian >= 0 && fit.jacobians > fit.misshapen_jacobian;
    promise(p->calls_outside == 0, "a call was outside the bounds or not finite");
    promise(p->calls_after_failure == 0, "a call came after one that failed");
    if (error == TRESTLE_ERROR_UNSUPPORTED) {
        refused++;
        promise(p->calls == 0, "a refusal came after a call");
    } else {
        promise(error == (has_failed ? TRESTLE_ERROR_CALLBACK : was_misshapen ? TRESTLE_ERROR_ARGUMENT : TRESTLE_OK),
                error ? trestle_solver_message(solver) : "an error was not reported");
        promise(p->value_calls <= evaluations, "max_evaluations was exceeded");
        promise(trestle_report_count(report, TRESTLE_COUNT_ITERATIONS) <= iterations, "max_iterations was exceeded");
        promise(trestle_report_status(report) != TRESTLE_STATUS_UNBOUNDED, "a sum of squares was called unbounded");
        tell(start);
        if (!isfinite(fit.r[0]) && p->failing_call != 0) {
            promise(strstr(trestle_report_message(report), "Residual 1 ") != NULL, "an undefined start was not named");
        } else if (fabs(fit.r[0]) < 1e100 && p->failing_call != 0) {
            check_report(report, x, total_loss());
        }
    }
    set_traps(1);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

static void every_solve_keeps_its_promises(void) {
    for (seed = first_seed; seed < (uint64_t)(first_seed + solves); seed++) solve_one();
    CHECK(violations == 0);
    /* The promises are easy to keep by refusing, or by never converging. */
    CHECK(refused < 0.2 * solves && converged > 0.3 * solves);
}

int main(int argc, char **argv) {
    if (argc > 1) solves = atol(argv[1]);
    if (argc > 2) first_seed = atol(argv[2]);
    RUN(every_solve_keeps_its_promises);
    if (argc > 1) print_tally();
    return summary();
}
