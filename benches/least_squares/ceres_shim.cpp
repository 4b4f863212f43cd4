// Ceres on a function that gives all its residuals and its sparse Jacobian at once.
#include <ceres/ceres.h>
#include <glog/logging.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace {

// Evaluates at the x that shim_new was given. Either pointer may be null. Nonzero asks to stop.
using Function = int (*)(double *residuals, double *entries);

// The function at Ceres' current point, from which the residual blocks copy.
struct Evaluation final : ceres::EvaluationCallback, ceres::IterationCallback {
    Evaluation(int m, int n, const int64_t *starts, const int64_t *columns, Function function)
        : m(m), n(n), starts(starts), columns(columns), residuals(m), entries(starts[m]),
          function(function) {}

    void PrepareForEvaluation(bool wants_jacobian, bool is_new_point) override {
        is_stopped = is_stopped || function(is_new_point ? residuals.data() : nullptr,
                                            wants_jacobian ? entries.data() : nullptr);
    }

    ceres::CallbackReturnType operator()(const ceres::IterationSummary &) override {
        return is_stopped ? ceres::SOLVER_ABORT : ceres::SOLVER_CONTINUE;
    }

    const int m, n;
    const int64_t *const starts, *const columns;
    std::vector<double> residuals, entries;
    const Function function;
    bool is_stopped = false;
};

// All the residuals, as a function of one block of all the variables.
class Whole final : public ceres::CostFunction {
  public:
    explicit Whole(const Evaluation &at) : at_(at) {
        set_num_residuals(at.m);
        mutable_parameter_block_sizes()->push_back(at.n);
    }

    bool Evaluate(const double *const *, double *residuals, double **jacobians) const override {
        bool is_finite = true;
        for (int i = 0; i < at_.m; i++) is_finite &= std::isfinite(residuals[i] = at_.residuals[i]);
        if (jacobians && jacobians[0]) {
            std::fill_n(jacobians[0], at_.m * at_.n, 0.0);
            for (int i = 0; i < at_.m; i++) {
                for (int64_t k = at_.starts[i]; k < at_.starts[i + 1]; k++) {
                    jacobians[0][i * at_.n + at_.columns[k]] = at_.entries[k];
                }
            }
        }
        return is_finite && !at_.is_stopped;
    }

  private:
    const Evaluation &at_;
};

// One residual, as a function of a block for each of its variables.
class Row final : public ceres::CostFunction {
  public:
    Row(const Evaluation &at, int row) : at_(at), row_(row) {
        set_num_residuals(1);
        mutable_parameter_block_sizes()->assign(at.starts[row + 1] - at.starts[row], 1);
    }

    bool Evaluate(const double *const *, double *residual, double **jacobians) const override {
        *residual = at_.residuals[row_];
        for (size_t k = 0; jacobians && k < parameter_block_sizes().size(); k++) {
            if (jacobians[k]) *jacobians[k] = at_.entries[at_.starts[row_] + k];
        }
        return std::isfinite(*residual) && !at_.is_stopped;
    }

  private:
    const Evaluation &at_;
    const int row_;
};

ceres::Problem::Options evaluated_by(Evaluation &evaluation) {
    ceres::Problem::Options options;
    options.evaluation_callback = &evaluation;
    return options;
}

}  // namespace

struct Shim {
    Evaluation evaluation;
    bool is_dense;
    ceres::Problem problem{evaluated_by(evaluation)};
};

// The arrays must outlive the solve, which works in x. A process makes one solve, and frees nothing.
extern "C" Shim *shim_new(int64_t m, int64_t n, const int64_t *starts, const int64_t *columns,
                          const double *lower, const double *upper, double *x, int is_dense,
                          Function function) {
    FLAGS_minloglevel = google::GLOG_FATAL;
    Shim *shim = new Shim{{int(m), int(n), starts, columns, function}, is_dense != 0};
    ceres::Problem &problem = shim->problem;
    if (is_dense) {
        problem.AddResidualBlock(new Whole(shim->evaluation), nullptr, x);
    } else {
        for (int j = 0; j < n; j++) problem.AddParameterBlock(x + j, 1);
        for (int i = 0; i < m; i++) {
            std::vector<double *> blocks;
            for (int64_t k = starts[i]; k < starts[i + 1]; k++) blocks.push_back(x + columns[k]);
            if (!blocks.empty()) problem.AddResidualBlock(new Row(shim->evaluation, i), nullptr, blocks);
        }
    }
    for (int j = 0; j < n; j++) {
        double *block = is_dense ? x : x + j;
        const int index = is_dense ? j : 0;
        if (std::isfinite(lower[j])) problem.SetParameterLowerBound(block, index, lower[j]);
        if (std::isfinite(upper[j])) problem.SetParameterUpperBound(block, index, upper[j]);
    }
    return shim;
}

// Returns whether the function asked to stop.
extern "C" int shim_solve(Shim *shim, double f_tolerance, double x_tolerance) {
    ceres::Solver::Options options;
    options.linear_solver_type = shim->is_dense ? ceres::DENSE_QR : ceres::SPARSE_NORMAL_CHOLESKY;
    options.function_tolerance = f_tolerance;
    options.parameter_tolerance = x_tolerance;
    options.gradient_tolerance = 0;
    // The function keeps the limits.
    options.max_num_iterations = options.max_num_consecutive_invalid_steps = 1000000;
    options.callbacks.push_back(&shim->evaluation);
    options.logging_type = ceres::SILENT;
    options.num_threads = 1;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &shim->problem, &summary);
    return shim->evaluation.is_stopped;
}
