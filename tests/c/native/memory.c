/* Memory use, and what happens when it runs out. Linux only: it reads /proc. */
#define _XOPEN_SOURCE 700
#include <malloc.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../reports.h"

enum { MEGABYTE = 1 << 20 };

static size_t address_space_in_use(void) {
    size_t pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%zu", &pages) == 1 && fclose(file) == 0);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

/* Solves from zero with only `spare` more bytes of address space. */
static trestle_error solve_within(size_t spare, trestle_solver *solver, const trestle_problem *problem, double *x) {
    struct rlimit usual, lowered;
    memset(x, 0, (size_t)trestle_problem_size(problem) * sizeof *x);
    malloc_trim(0);
    CHECK(getrlimit(RLIMIT_AS, &usual) == 0);
    lowered = (struct rlimit){address_space_in_use() + spare, usual.rlim_max};
    CHECK(setrlimit(RLIMIT_AS, &lowered) == 0);
    const trestle_error error = trestle_solver_solve(solver, problem, x);
    CHECK(setrlimit(RLIMIT_AS, &usual) == 0);
    if (error != TRESTLE_OK) {
        CHECK(error == TRESTLE_ERROR_MEMORY);
        CHECK_SAYS(trestle_solver_message(solver), "memory");
    }
    return error;
}

/* The sum of (x - 1)^2. With a user pointer, it fails away from the start. */
static int squares(int64_t n, const double *x, double *f, double *g, void *fails) {
    *f = 0;
    for (int64_t i = 0; i < n; i++) *f += (x[i] - 1) * (x[i] - 1), g[i] = 2 * (x[i] - 1);
    return fails && x[0] != 0 ? TRESTLE_FAIL : TRESTLE_CONTINUE;
}

static int squares_product(int64_t n, const double *x, const double *v, double *y, void *user) {
    (void)x, (void)user;
    for (int64_t i = 0; i < n; i++) y[i] = 2 * v[i];
    return TRESTLE_CONTINUE;
}

static trestle_error solve_squares_within(size_t spare, int64_t n, const char *method, int has_products) {
    double *x = malloc((size_t)n * sizeof *x);
    trestle_problem *problem = trestle_problem_new(n);
    trestle_solver *solver = trestle_solver_new();
    CHECK_OK(trestle_problem_set_objective(problem, squares, NULL));
    if (has_products) CHECK_OK(trestle_problem_set_product(problem, squares_product, NULL));
    CHECK_OK(trestle_solver_set_text(solver, "method", method));
    const trestle_error error = solve_within(spare, solver, problem, x);
    if (error == TRESTLE_OK) CHECK(status_of(solver) == TRESTLE_STATUS_CONVERGED && fabs(x[n - 1] - 1) <= 1e-6);
    trestle_solver_free(solver);
    trestle_problem_free(problem);
    free(x);
    return error;
}

static void gradients_alone_need_memory_in_proportion_to_n(void) {
    CHECK_OK(solve_squares_within(100 * sizeof(double[70000]), 70000, "auto", 0));
}

/* The dangerous limits are those that let a solve begin, so the limit rises until one does. */
static void a_problem_too_large_is_an_error(void) {
    enum { SIZE = 100000 };
    const char *methods[] = {"auto", "stir", "euclidean"};
    for (int k = 0; k < 6; k++) {
        size_t vectors = 2;
        while (vectors < 100 &&
               solve_squares_within(vectors * sizeof(double[SIZE]), SIZE, methods[k / 2], k % 2) != TRESTLE_OK) {
            vectors++;
        }
        CHECK(2 < vectors && vectors < 100);
    }
}

/* x'Ax/2 - sum(x), where A couples each variable with a few scattered others, so that no ordering
 * keeps its factor sparse. */
enum { ORDER = 10000, ENTRIES = 5 * ORDER };
static int64_t rows[ENTRIES], columns[ENTRIES];
static double values[ENTRIES];

static void scatter_entries(void) {
    uint64_t random = 1;
    for (int k = 0; k < ENTRIES; k++) {
        random = random * 6364136223846793005u + 1442695040888963407u;
        const int64_t i = k % ORDER, j = k < ORDER ? i : (int64_t)(random >> 33) % ORDER;
        rows[k] = i > j ? i : j, columns[k] = i > j ? j : i, values[k] = k < ORDER ? 30 : -1;
    }
}

static int scattered(int64_t n, const double *x, double *f, double *g, void *user) {
    (void)user;
    for (int64_t i = 0; i < n; i++) g[i] = -1;
    for (int k = 0; k < ENTRIES; k++) {
        g[rows[k]] += values[k] * x[columns[k]];
        if (rows[k] != columns[k]) g[columns[k]] += values[k] * x[rows[k]];
    }
    *f = 0;
    for (int64_t i = 0; i < n; i++) *f += x[i] * (g[i] - 1) / 2;
    return TRESTLE_CONTINUE;
}

static int scattered_hessian(int64_t n, const double *x, trestle_hessian *h, void *user) {
    (void)n, (void)x, (void)user;
    trestle_hessian_set_triplets(h, ENTRIES, rows, columns, values, 0, TRESTLE_PART_LOWER);
    return TRESTLE_CONTINUE;
}

static void a_factor_too_large_is_an_error_or_gives_way_to_cg(void) {
    const char *methods[] = {"auto", "stir", "tir", "euclidean", "modified-cholesky", "absolute-value", "spectral"};
    static double x[ORDER];
    scatter_entries();
    trestle_problem *problem = trestle_problem_new(ORDER);
    CHECK_OK(trestle_problem_set_objective(problem, scattered, NULL));
    CHECK_OK(trestle_problem_set_hessian(problem, scattered_hessian, NULL));
    for (size_t k = 0; k < sizeof methods / sizeof *methods; k++) {
        trestle_solver *solver = trestle_solver_new();
        CHECK_OK(trestle_solver_set_text(solver, "method", methods[k]));
        if (k < 2) {
            CHECK_OK(solve_within(32 * MEGABYTE, solver, problem, x));
            CHECK(status_of(solver) == TRESTLE_STATUS_CONVERGED && count_of(solver, TRESTLE_COUNT_CG_ITERATIONS) > 0);
        }
        CHECK_OK(trestle_solver_set_text(solver, "linear_solver", "cholesky"));
        if (solve_within(32 * MEGABYTE, solver, problem, x) == TRESTLE_OK) {
            CHECK(status_of(solver) == TRESTLE_STATUS_CONVERGED && count_of(solver, TRESTLE_COUNT_CG_ITERATIONS) > 0);
        }
        trestle_solver_free(solver);
    }
    trestle_problem_free(problem);
}

static void memory_stays_flat_over_many_solves(void) {
    enum { SIZE = 100000 };
    static double x[SIZE];
    size_t after_first = 0;
    for (int k = 0; k < 100; k++) {
        trestle_problem *problem = trestle_problem_new(SIZE);
        trestle_solver *solver = trestle_solver_new();
        memset(x, 0, sizeof x);
        CHECK_OK(trestle_problem_set_objective(problem, squares, k < 50 ? NULL : x));
        CHECK(trestle_solver_solve(solver, problem, x) == (k < 50 ? TRESTLE_OK : TRESTLE_ERROR_CALLBACK));
        trestle_solver_free(solver);
        trestle_problem_free(problem);
        if (k == 0) after_first = address_space_in_use();
    }
    CHECK(address_space_in_use() < after_first + sizeof x);
}

int main(void) {
    /* Large blocks then go back to the system when freed, so that a limit means what it says. */
    mallopt(M_MMAP_THRESHOLD, 1 << 17);
    RUN(memory_stays_flat_over_many_solves);
    RUN(gradients_alone_need_memory_in_proportion_to_n);
    RUN(a_factor_too_large_is_an_error_or_gives_way_to_cg);
    RUN(a_problem_too_large_is_an_error);
    return summary();
}
