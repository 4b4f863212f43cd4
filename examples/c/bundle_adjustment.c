/* Bundle adjustment: finds the cameras and the points of a survey from where each camera saw each
 * point. Every residual is divided by its standard deviation. The Jacobian is sparse.
 *
 * Usage: bundle_adjustment [side [option value]...]
 * There are 306 side^2 variables, so a side of 19 gives over 100,000. */
#include <stdio.h>

#include "bundle.h"
#include "trestle.h"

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
