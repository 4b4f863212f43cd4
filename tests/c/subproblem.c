/* The subproblem solvers alone, against closed forms. */
#include "check.h"

/* H = diag(2, -4) and g = (6, 0): the hard case. */
static trestle_subproblem *hard_case(int norm) {
    const double h[] = {2, 0, 0, -4}, g[] = {6, 0};
    trestle_subproblem *subproblem = trestle_subproblem_new(2);
    CHECK_OK(trestle_hessian_set_dense(trestle_subproblem_hessian(subproblem), h, TRESTLE_PART_FULL));
    CHECK_OK(trestle_subproblem_prepare(subproblem, g, norm));
    return subproblem;
}

static void the_euclidean_step_reaches_the_boundary(void) {
    double s[2], multiplier, value, length;
    trestle_subproblem *subproblem = hard_case(TRESTLE_NORM_EUCLIDEAN);
    CHECK_OK(trestle_subproblem_solve(subproblem, 2, s, &multiplier, &value, &length));
    CHECK_CLOSE(value, -11, 1e-9);
    CHECK_CLOSE(multiplier, 4, 1e-6);
    CHECK_CLOSE(hypot(s[0], s[1]), 2, 1e-12);
    CHECK_CLOSE(length, 2, 1e-12);
    trestle_subproblem_free(subproblem);
}

static void a_factorisation_norm_serves_every_radius(void) {
    for (int norm = TRESTLE_NORM_ABSOLUTE_VALUE; norm <= TRESTLE_NORM_SPECTRAL; norm++) {
        trestle_subproblem *subproblem = hard_case(norm);
        for (double radius = 10; radius > 0.01; radius /= 4) {
            double s[2];
            CHECK_OK(trestle_subproblem_solve(subproblem, radius, s, NULL, NULL, NULL));
            CHECK_CLOSE(sqrt(2 * s[0] * s[0] + 4 * s[1] * s[1]), radius, 1e-12);
            CHECK_CLOSE(s[0], -fmin(1.5, radius / sqrt(2)), 1e-12);
        }
        CHECK(trestle_subproblem_factorisations(subproblem) == 1);
        trestle_subproblem_free(subproblem);
    }
}

static void misuse_is_named(void) {
    double s[2] = {1, 1};
    trestle_subproblem *subproblem = trestle_subproblem_new(2);
    CHECK(trestle_subproblem_solve(subproblem, 1, s, NULL, NULL, NULL) == TRESTLE_ERROR_STATE);
    CHECK(trestle_subproblem_prepare(subproblem, s, TRESTLE_NORM_SPECTRAL) == TRESTLE_ERROR_STATE);
    CHECK_SAYS(trestle_subproblem_message(subproblem), "Hessian has not been set");
    trestle_subproblem_free(subproblem);

    subproblem = hard_case(TRESTLE_NORM_EUCLIDEAN_LANCZOS);
    CHECK(trestle_subproblem_solve(subproblem, -1, s, NULL, NULL, NULL) == TRESTLE_ERROR_ARGUMENT);
    CHECK(trestle_subproblem_prepare(subproblem, s, 99) == TRESTLE_ERROR_ARGUMENT);
    trestle_subproblem_free(subproblem);

    subproblem = trestle_subproblem_new(-1);
    CHECK(trestle_subproblem_hessian(subproblem) == NULL);
    CHECK_SAYS(trestle_subproblem_message(subproblem), "n is -1");
    trestle_subproblem_free(subproblem);
}

int main(void) {
    RUN(the_euclidean_step_reaches_the_boundary);
    RUN(a_factorisation_norm_serves_every_radius);
    RUN(misuse_is_named);
    return summary();
}
