/* Bundle adjustment: finds the cameras and the points of a survey from where each camera saw each
 * point. Every residual is divided by its standard deviation. The Jacobian is sparse.
 *
 * Usage: bundle_adjustment [side [option value]...]
 * There are 306 side^2 variables, so a side of 19 gives over 100,000. */
#include <stdio.h>

#include "survey.h"
#include "trestle.h"

enum { ROW = CAMERA + POINT };

/* Two residuals for each sighting, and then three for each camera's measured position. */
struct bundle {
    struct survey survey;
    int64_t *starts, *columns;
    double *values;
};

static int64_t first_of_point(const struct survey *s, int64_t k) {
    return CAMERA * s->cameras + POINT * s->sighting[k].point;
}

static int residuals(int64_t n, const double *x, int64_t m, double *r, void *user) {
    const struct survey *s = &((struct bundle *)user)->survey;
    (void)n, (void)m;
    for (int64_t k = 0; k < s->sightings; k++, r += 2) {
        project(x + CAMERA * s->sighting[k].camera, x + first_of_point(s, k), r, NULL);
        for (int i = 0; i < 2; i++) r[i] = (r[i] - s->sighting[k].pixel[i]) / PIXEL_ERROR;
    }
    for (int64_t k = 0; k < 3 * s->cameras; k++) r[k] = (x[k / 3 * CAMERA + k % 3] - s->measured[k]) / POSITION_ERROR;
    return TRESTLE_CONTINUE;
}

static int jacobian(int64_t n, const double *x, int64_t m, trestle_jacobian *matrix, void *user) {
    const struct bundle *bundle = user;
    const struct survey *s = &bundle->survey;
    double pixel[2], *values = bundle->values;
    (void)n, (void)m;
    for (int64_t k = 0; k < s->sightings; k++, values += 2 * ROW) {
        project(x + CAMERA * s->sighting[k].camera, x + first_of_point(s, k), pixel, values);
        for (int i = 0; i < 2 * ROW; i++) values[i] /= PIXEL_ERROR;
    }
    for (int64_t k = 0; k < 3 * s->cameras; k++) values[k] = 1 / POSITION_ERROR;
    trestle_jacobian_set_rows(matrix, bundle->starts, bundle->columns, bundle->values, 0);
    return TRESTLE_CONTINUE;
}

static void lay_out_rows(struct bundle *bundle, int64_t m) {
    const struct survey *s = &bundle->survey;
    int64_t *column = bundle->columns;
    for (int64_t i = 0; i < m; i++) {
        const int64_t k = i / 2, coordinate = i - 2 * s->sightings;
        bundle->starts[i] = column - bundle->columns;
        if (coordinate >= 0) {
            *column++ = coordinate / 3 * CAMERA + coordinate % 3;
        } else {
            for (int j = 0; j < CAMERA; j++) *column++ = CAMERA * s->sighting[k].camera + j;
            for (int j = 0; j < POINT; j++) *column++ = first_of_point(s, k) + j;
        }
    }
    bundle->starts[m] = column - bundle->columns;
}

int main(int argc, char **argv) {
    const int64_t side = argc > 1 ? atoi(argv[1]) : 4;
    if (side < 2) return EXIT_FAILURE;
    const struct survey s = generate_survey(side);
    const int64_t n = CAMERA * s.cameras + POINT * s.points, m = 2 * s.sightings + 3 * s.cameras;
    struct bundle bundle = {s, malloc((m + 1) * sizeof(int64_t)), malloc(ROW * m * sizeof(int64_t)),
                            malloc(ROW * m * sizeof(double))};
    if (s.sightings == 0 || !bundle.starts || !bundle.columns || !bundle.values) return EXIT_FAILURE;
    lay_out_rows(&bundle, m);

    trestle_problem *problem = trestle_problem_new(n);
    trestle_problem_set_residuals(problem, m, residuals, &bundle);
    trestle_problem_set_jacobian(problem, jacobian, &bundle);
    trestle_solver *solver = trestle_solver_new();
    trestle_error error = trestle_solver_set_text(solver, "display", "iter");
    for (int k = 2; k + 1 < argc && !error; k += 2) error = trestle_solver_set_text(solver, argv[k], argv[k + 1]);
    if (error || trestle_solver_solve(solver, problem, s.x)) fprintf(stderr, "%s\n", trestle_solver_message(solver));

    const trestle_report *report = trestle_solver_report(solver);
    const double misfit = 2 * trestle_report_number(report, TRESTLE_NUMBER_F) / (double)(m - n);
    const int is_right = trestle_report_status(report) == TRESTLE_STATUS_CONVERGED && fabs(misfit - 1) < 0.1;
    printf("%ld variables, %ld residuals: chi-squared for each degree of freedom is %.4f\n", (long)n, (long)m, misfit);

    trestle_solver_free(solver);
    trestle_problem_free(problem);
    free(bundle.starts);
    free(bundle.columns);
    free(bundle.values);
    free_survey(&bundle.survey);
    return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
