// The problem of examples/c/bundle_adjustment.c, by Ceres' sparse normal Cholesky on one thread,
// with the same analytic derivatives.
//
// Usage: ceres side [function_tolerance]
#include <ceres/ceres.h>

#include <cstdio>

#include "../../examples/c/survey.h"

namespace {

struct Sighting : ceres::SizedCostFunction<2, CAMERA, POINT> {
    explicit Sighting(const double *pixel) : pixel(pixel) {}

    bool Evaluate(const double *const *x, double *r, double **jacobians) const override {
        double slopes[2][CAMERA + POINT];
        project(x[0], x[1], r, jacobians ? slopes[0] : nullptr);
        for (int i = 0; i < 2; i++) {
            r[i] = (r[i] - pixel[i]) / PIXEL_ERROR;
            for (int j = 0; jacobians && j < CAMERA; j++) jacobians[0][CAMERA * i + j] = slopes[i][j] / PIXEL_ERROR;
            for (int j = 0; jacobians && j < POINT; j++) jacobians[1][POINT * i + j] = slopes[i][CAMERA + j] / PIXEL_ERROR;
        }
        return true;
    }

    const double *pixel;
};

struct Position : ceres::SizedCostFunction<3, CAMERA> {
    explicit Position(const double *measured) : measured(measured) {}

    bool Evaluate(const double *const *x, double *r, double **jacobians) const override {
        for (int i = 0; i < 3; i++) {
            r[i] = (x[0][i] - measured[i]) / POSITION_ERROR;
            for (int j = 0; jacobians && j < CAMERA; j++) jacobians[0][CAMERA * i + j] = (i == j) / POSITION_ERROR;
        }
        return true;
    }

    const double *measured;
};

}  // namespace

int main(int argc, char **argv) {
    if (argc < 2 || atoi(argv[1]) < 2) return EXIT_FAILURE;
    survey s = generate_survey(atoi(argv[1]));
    ceres::Problem problem;
    for (const sighting *seen = s.sighting; seen < s.sighting + s.sightings; seen++) {
        double *point = s.x + CAMERA * s.cameras + POINT * seen->point;
        problem.AddResidualBlock(new Sighting(seen->pixel), nullptr, s.x + CAMERA * seen->camera, point);
    }
    for (int64_t k = 0; k < s.cameras; k++) {
        problem.AddResidualBlock(new Position(s.measured + 3 * k), nullptr, s.x + CAMERA * k);
    }
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    if (argc > 2) options.function_tolerance = atof(argv[2]);
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    printf("Ceres: f = %.12e after %zu iterations in %.3f s.\n", summary.final_cost, summary.iterations.size() - 1,
           summary.total_time_in_seconds);
    free_survey(&s);
    return summary.termination_type == ceres::CONVERGENCE ? EXIT_SUCCESS : EXIT_FAILURE;
}
