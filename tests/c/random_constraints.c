/* What every constrained solve promises, for all forms of derivative and all methods, on the seeded
 * random problems of hostile.h. A nonlinear constraint is w (u^2 + v) in the pair (u, v) of a term,
 * and a linear one has two or three entries. Most problems have a point that meets them all.
 *
 * Usage: random_constraints [solves [first seed]] */
#include "draw.h"

enum form { ABSENT, PATTERN, DENSE, SPARSE, PRODUCTS, FORMS };
enum curvature { NONE, MATRIX, PRODUCT, CURVATURES };
enum { MAX_M = 8 };

static struct program {
    struct hostile p;
    int64_t nonlinear, m;
    double weights[MAX_M], lower[MAX_M], upper[MAX_M], a[MAX_M][MAX_N];
    enum form form;
    /* Whether the linear inequalities have room at the start, and the calls beyond them. */
    int starts_inside;
    int64_t calls_beyond, constraint_calls;
    double last_x[MAX_N];
    /* At the last point evaluated. */
    double c[MAX_M], jacobian[MAX_M][MAX_N];
} q;

static void evaluate(const double *x) {
    for (int64_t i = 0; i < q.m; i++) {
        const int64_t *at = q.p.variables[i % q.p.terms];
        memcpy(q.jacobian[i], q.a[i], sizeof q.a[i]);
        q.c[i] = 0;
        for (int64_t j = 0; j < q.p.n; j++) q.c[i] += q.a[i][j] * x[j];
        if (i >= q.nonlinear) continue;
        q.c[i] = q.weights[i] * (x[at[0]] * x[at[0]] + x[at[1]]);
        q.jacobian[i][at[0]] += 2 * q.weights[i] * x[at[0]], q.jacobian[i][at[1]] += q.weights[i];
    }
}

/* How far constraint i is violated, or less its slack, without its weight. */
static double excess(int64_t i) { return fmax(q.lower[i] - q.c[i], q.c[i] - q.upper[i]) / q.weights[i]; }

static double largest_excess(int64_t first, int counts_equations) {
    double largest = -1;
    for (int64_t i = first; i < q.m; i++) {
        if (counts_equations || q.lower[i] < q.upper[i]) largest = fmax(largest, excess(i));
    }
    return largest;
}

static double size_of(const double *x) {
    double size = 1;
    for (int64_t j = 0; j < q.p.n; j++) size = fmax(size, fabs(x[j]));
    return size;
}

/* Differences may cross a linear inequality where it leaves them no room. */
static int note(const double *x) {
    const int is_differenced = q.form <= PATTERN;
    evaluate(x);
    q.calls_beyond += largest_excess(q.nonlinear, 0) > (is_differenced ? 0.5 : 1e-6) * size_of(x);
    return note_call(&q.p, x);
}

static int value(int64_t n, const double *x, double *f, void *user) {
    double g[MAX_N];
    *f = spoil(user, IN_F, x, n, truth(user, x, g, NULL));
    q.p.value_calls++;
    return note(x);
}

static int constraints(int64_t n, const double *x, int64_t m, double *c, void *user) {
    const int reply = note(memcpy(q.last_x, x, n * sizeof *x));
    memcpy(c, q.c, m * sizeof *c);
    c[0] = spoil(user, IN_G, x, n, c[0]);
    q.constraint_calls++;
    return reply;
}

static int jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *matrix, void *user) {
    int64_t rows[MAX_M * MAX_N], columns[MAX_M * MAX_N], count = 0;
    double values[MAX_M * MAX_N];
    const int reply = note(x);
    promise(memcmp(x, q.last_x, n * sizeof *x) == 0, "a Jacobian was not at the last point");
    for (int64_t k = 0; k < m * n; k++) {
        rows[count] = k % m, columns[count] = k / m, values[count] = q.jacobian[k % m][k / m];
        if (k == 0 && !isfinite(q.p.poison)) values[0] = spoil(user, IN_H, x, n, values[0]);
        /* Zeros are dropped, so the pattern changes. */
        count += q.form == DENSE || values[count] != 0;
    }
    if (q.form == DENSE) trestle_jacobian_set_dense(matrix, m, n, values);
    else trestle_jacobian_set_triplets(matrix, count, rows, columns, values, 0);
    return reply;
}

static int product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    const int reply = note(x);
    (void)user, memset(y, 0, m * sizeof *y);
    for (int64_t k = 0; k < m * n; k++) y[k % m] += q.jacobian[k % m][k / m] * v[k / m];
    return reply;
}

static int transposed_product(int64_t n, const double *x, int64_t m, const double *v, double *y, void *user) {
    const int reply = note(x);
    (void)user, memset(y, 0, n * sizeof *y);
    for (int64_t k = 0; k < m * n; k++) y[k / m] += q.jacobian[k % m][k / m] * v[k % m];
    return reply;
}

static const double *lagrangian(const double *x, double sigma, int64_t m, const double *y) {
    double *h = spoiled_hessian(&q.p, x);
    for (int64_t k = 0; k < q.p.n * q.p.n; k++) h[k] = sigma ? h[k] : 0;
    WITHOUT_TRAPS for (int64_t i = 0; i < m; i++) h[q.p.variables[i % q.p.terms][0] * (q.p.n + 1)] += 2 * q.weights[i] * y[i];
    return h;
}

static int hessian(int64_t n, const double *x, double sigma, int64_t m, const double *y, trestle_hessian *h,
                   void *user) {
    (void)n, (void)user, trestle_hessian_set_dense(h, lagrangian(x, sigma, m, y), TRESTLE_PART_LOWER);
    return note(x);
}

static int hessian_product(int64_t n, const double *x, double sigma, int64_t m, const double *y, const double *v,
                           double *out, void *user) {
    const double *h = lagrangian(x, sigma, m, y);
    (void)user, memset(out, 0, n * sizeof *out);
    WITHOUT_TRAPS for (int64_t k = 0; k < n * n; k++) out[k % n] += h[k] * v[k / n];
    return note(x);
}

static void draw_constraints(const double *start) {
    double feasible[MAX_N];
    const int has_solution = below(8);
    for (int64_t j = 0; j < q.p.n; j++) feasible[j] = fmin(fmax(between(-2, 2), q.p.lower[j]), q.p.upper[j]);
    q.m = 1 + below(MAX_M), q.nonlinear = below((int)q.m + 1);
    memset(q.a, 0, sizeof q.a);
    for (int64_t i = 0; i < q.m; i++) {
        q.weights[i] = below(4) ? 1 : pow(10, between(-8, 8));
        for (int k = 0; i >= q.nonlinear && k < 3; k++) q.a[i][below((int)q.p.n)] = q.weights[i] * between(-1, 1);
    }
    evaluate(feasible);
    for (int64_t i = 0; i < q.m; i++) {
        const double gaps[] = {INFINITY, 1, 0.1, 0}, centre = q.c[i] + (has_solution ? 0 : q.weights[i] * between(-3, 3));
        q.lower[i] = centre - q.weights[i] * PICK(gaps), q.upper[i] = centre + q.weights[i] * PICK(gaps);
    }
    evaluate(start);
    q.starts_inside = largest_excess(q.nonlinear, 0) < -1e-3;
    q.form = (enum form)below(FORMS), q.calls_beyond = q.constraint_calls = 0;
}

static trestle_problem *define(void) {
    int64_t rows[2 * MAX_M], columns[2 * MAX_M];
    double matrix[MAX_M * MAX_N];
    const int64_t n = q.p.n, first = q.nonlinear, linear = q.m - first;
    const enum curvature curvature = (enum curvature)below(CURVATURES);
    trestle_problem *problem = trestle_problem_new(n);
    CHECK_OK(trestle_problem_set_bounds(problem, q.p.lower, q.p.upper));
    CHECK_OK(trestle_problem_set_value(problem, value, &q.p));
    if (q.form > PATTERN || below(2)) CHECK_OK(trestle_problem_set_gradient(problem, hostile_gradient, &q.p));
    if (curvature != NONE && below(2)) CHECK_OK(trestle_problem_set_hessian(problem, hostile_sparse, &q.p));
    for (int64_t k = 0; k < linear * n; k++) matrix[k] = q.a[first + k % linear][k / linear];
    CHECK_OK(trestle_problem_set_linear_constraints(problem, linear, matrix, q.lower + first, q.upper + first));
    CHECK_OK(trestle_problem_set_constraints(problem, first, q.lower, q.upper, constraints, &q.p));
    for (int64_t k = 0; k < 2 * first; k++) rows[k] = k / 2, columns[k] = q.p.variables[k / 2 % q.p.terms][k % 2];
    if (q.form == PATTERN) CHECK_OK(trestle_problem_set_constraint_pattern(problem, 2 * first, rows, columns, 0));
    if (q.form == PRODUCTS) CHECK_OK(trestle_problem_set_constraint_products(problem, product, transposed_product, NULL));
    if (q.form == DENSE || q.form == SPARSE) CHECK_OK(trestle_problem_set_constraint_jacobian(problem, jacobian, &q.p));
    if (curvature == MATRIX) CHECK_OK(trestle_problem_set_lagrangian_hessian(problem, hessian, NULL));
    if (curvature == PRODUCT) CHECK_OK(trestle_problem_set_lagrangian_product(problem, hessian_product, NULL));
    return problem;
}

static void draw_options(trestle_solver *solver) {
    static const char *const settings[][2] = {
        {"method", "barrier"}, {"method", "barrier"}, {"method", "augmented-lagrangian"}, {"method", "stir"},
        {"linear_solver", "cg"}, {"hessian", "quasi-newton"}, {"hessian", "differences"},
        {"differences", "central"}, {"step_tolerance", "1e-9"}, {"confirm_minimum", "on"},
        {"linear_solver", "multigrid"}, {"linear_solver", "cholesky"}, {"preconditioner", "banded"}};
    for (int k = below(3); k > 0; k--) {
        const char *const *setting = PICK(settings);
        CHECK_OK(trestle_solver_set_text(solver, setting[0], setting[1]));
    }
    /* True derivatives must pass the check. */
    CHECK_OK(trestle_solver_set_number(solver, "check_derivatives", !q.p.spoiled && !q.starts_inside && !below(4)));
}

/* The conditions of Karush, Kuhn and Tucker, for the true functions. */
static int is_optimal(const double *x, const double *y) {
    double g[MAX_N], terms = 0;
    const double size = size_of(x);
    truth(&q.p, x, g, NULL);
    for (int64_t k = 0; k < q.p.terms; k++) terms += (q.p.a[k] + q.p.b[k] * size * size + fabs(q.p.d[k])) * size;
    for (int64_t i = 0; i < q.m; i++) {
        const double slack = (y[i] > 0 ? q.upper[i] - q.c[i] : q.c[i] - q.lower[i]) / q.weights[i];
        if (y[i] != 0 && fabs(y[i]) * q.weights[i] * fmin(slack, 1) > 1e-4 * terms) return 0;
        for (int64_t j = 0; j < q.p.n; j++) g[j] += y[i] * q.jacobian[i][j];
    }
    for (int64_t j = 0; j < q.p.n; j++) {
        if (fabs(g[j]) * fmin(g[j] > 0 ? x[j] - q.p.lower[j] : q.p.upper[j] - x[j], 1) > 1e-4 * terms) return 0;
    }
    return 1;
}

static void check_report(const trestle_report *report, const double *x, int starts_feasible, double start_f) {
    double g[MAX_N];
    const trestle_status status = trestle_report_status(report);
    const double f = trestle_report_number(report, TRESTLE_NUMBER_F);
    const double *c = trestle_report_vector(report, TRESTLE_VECTOR_CONSTRAINTS, NULL);
    const int is_told_truth = !isfinite(q.p.poison) || !q.p.spoiled;
    evaluate(x);
    const int is_feasible = largest_excess(0, 1) <= 1e-6 * size_of(x) * size_of(x);
    promise(f == spoil(&q.p, IN_F, x, q.p.n, truth(&q.p, x, g, NULL)), "f is not f at x");
    promise(q.m == 1 || fabs(c[q.m - 1] - q.c[q.m - 1]) <= 1e-12 * q.weights[q.m - 1] * size_of(x), "c is not c at x");
    if (!is_told_truth) return;
    promise(!starts_feasible || is_feasible, "a feasible start was lost");
    promise(!starts_feasible || status == TRESTLE_STATUS_CONVERGED || f <= start_f, "f is higher than at a feasible start");
    promise(status != TRESTLE_STATUS_INFEASIBLE || largest_excess(0, 1) > 0, "a feasible point was called infeasible");
    if (status == TRESTLE_STATUS_CONVERGED) {
        converged++;
        promise(is_feasible, "a success is not feasible");
        promise(is_optimal(x, trestle_report_vector(report, TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS, NULL)), "a false success");
    }
}

static void solve_one(void) {
    struct hostile *p = &q.p;
    double x[MAX_N], start[MAX_N], g[MAX_N];
    state = mix(seed);
    draw_problem(p, x);
    for (int64_t i = 0; i < p->n; i++) start[i] = fmin(fmax(x[i], p->lower[i]), p->upper[i]);
    draw_constraints(start);
    const int starts_feasible = largest_excess(0, 1) < 0 && !p->spoiled;
    trestle_problem *problem = define();
    trestle_solver *solver = trestle_solver_new();
    const int64_t iterations = below(4) ? 200 : below(10), evaluations = 1 + below(below(4) ? 5000 : 30);
    draw_options(solver);
    trestle_solver_set_number(solver, "max_iterations", (double)iterations);
    trestle_solver_set_number(solver, "max_evaluations", (double)evaluations);

    const trestle_error error = trestle_solver_solve(solver, problem, x);
    const trestle_report *report = trestle_solver_report(solver);
    /* The checks compute with the poisons. */
    set_traps(0);
    promise(p->calls_outside == 0, "a call was outside the bounds or not finite");
    promise(p->calls_after_failure == 0, "a call came after one that failed");
    promise(!q.starts_inside || q.calls_beyond == 0, "a call was beyond a linear inequality that had been met");
    if (error == TRESTLE_ERROR_UNSUPPORTED) {
        refused++;
        promise(p->calls == 0, "a refusal came after a call");
    } else {
        promise(error == (p->failing_call >= 0 && p->calls > p->failing_call ? TRESTLE_ERROR_CALLBACK : TRESTLE_OK),
                error ? trestle_solver_message(solver) : "an error was not reported");
        promise(p->value_calls <= evaluations && q.constraint_calls <= evaluations, "max_evaluations was exceeded");
        promise(trestle_report_count(report, TRESTLE_COUNT_ITERATIONS) <= iterations, "max_iterations was exceeded");
        if (trestle_report_status(report) != TRESTLE_STATUS_UNDEFINED_START && (p->failing_call < 0 || p->failing_call > 1) &&
            isfinite(trestle_report_number(report, TRESTLE_NUMBER_VIOLATION))) {
            check_report(report, x, starts_feasible, truth(p, start, g, NULL));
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
    CHECK(refused < 0.2 * solves && converged > 0.25 * solves);
}

int main(int argc, char **argv) {
    if (argc > 1) solves = atol(argv[1]);
    if (argc > 2) first_seed = atol(argv[2]);
    RUN(every_solve_keeps_its_promises);
    if (argc > 1) print_tally();
    return summary();
}
