// Rosenbrock's function from C++11, by the step interface: the loop is the caller's, so lambdas
// need no adapter, and an exception unwinds past the solver, whose owner frees it.
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include "trestle.h"

using Problem = std::unique_ptr<trestle_problem, decltype(&trestle_problem_free)>;
using Solver = std::unique_ptr<trestle_solver, decltype(&trestle_solver_free)>;

// `objective(x, g)` writes the gradient and returns f.
template <typename Objective>
std::vector<double> minimise(Objective objective, const std::vector<double> &start) {
    const Problem problem(trestle_problem_new(start.size()), trestle_problem_free);
    const Solver owner(trestle_solver_new(), trestle_solver_free);
    trestle_solver *solver = owner.get();
    const auto check = [solver](trestle_error error) {
        if (error != TRESTLE_OK) throw std::runtime_error(trestle_solver_message(solver));
    };
    const auto array = [solver](trestle_array name) { return trestle_solver_array(solver, name, nullptr); };

    trestle_problem_set_objective(problem.get(), nullptr, nullptr);
    check(trestle_solver_start(solver, problem.get(), start.data()));
    trestle_request request;
    do {
        check(trestle_solver_step(solver, TRESTLE_CONTINUE, &request));
        if (request == TRESTLE_REQUEST_OBJECTIVE) {
            *array(TRESTLE_ARRAY_VALUES) = objective(array(TRESTLE_ARRAY_X), array(TRESTLE_ARRAY_GRADIENTS));
        }
    } while (request != TRESTLE_REQUEST_DONE);

    const trestle_report *report = trestle_solver_report(solver);
    if (trestle_report_status(report) != TRESTLE_STATUS_CONVERGED)
        throw std::runtime_error(trestle_report_message(report));
    const double *x = trestle_report_vector(report, TRESTLE_VECTOR_X, nullptr);
    return std::vector<double>(x, x + start.size());
}

int main() {
    const double steepness = 100;
    const auto valley = [steepness](const double *x, double *g) -> double {
        const double r = x[1] - x[0] * x[0];
        g[0] = 2 * (x[0] - 1) - 4 * steepness * x[0] * r;
        g[1] = 2 * steepness * r;
        return (x[0] - 1) * (x[0] - 1) + steepness * r * r;
    };
    const std::vector<double> x = minimise(valley, {-1.2, 1});
    std::printf("x = (%g, %g)\n", x[0], x[1]);
}
