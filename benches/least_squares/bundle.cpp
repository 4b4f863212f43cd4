// Trestle beside Ceres' sparse normal Cholesky on a bundle adjustment, each on one thread.
//
// Usage: bundle [cameras along a side]...
#include <ceres/ceres.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <vector>

#include "bundle.h"
#include "trestle.h"

namespace {

constexpr int MAX_ITERATIONS = 100;
constexpr double MAX_SECONDS = 300;
// Costs that differ by less than this share are the same.
constexpr double SAME_COST = 1e-6;

double now() { return double(std::clock()) / CLOCKS_PER_SEC; }

// One solve. Its times are the processor's, from when the solver is handed the finished problem.
struct Run {
    struct Iterate {
        double seconds, cost;
    };

    void record(double cost) {
        if (count <= MAX_ITERATIONS) iterates[count++] = {now() - started, cost};
    }

    double seconds_to(double level) const {
        const auto is_low = [level](Iterate iterate) { return iterate.cost <= level; };
        const Iterate *first = std::find_if(iterates, iterates + count, is_low);
        return first == iterates + count ? INFINITY : first->seconds;
    }

    Iterate iterates[MAX_ITERATIONS + 1];
    int count = 0;
    int64_t n, m;
    // The cost is recomputed at the returned point.
    double started, seconds, cost, megabytes;
};

int64_t variable_count(const survey &s) { return CAMERA * s.cameras + POINT * s.points; }

int64_t residual_count(const survey &s) { return 2 * s.sightings + 3 * s.cameras; }

// At the survey's own point, which a solve overwrites with its answer.
double cost_of(const survey &s) {
    bundle whole{s, nullptr, nullptr, nullptr};
    std::vector<double> r(residual_count(s));
    residuals(variable_count(s), s.x, r.size(), r.data(), &whole);
    return std::inner_product(r.begin(), r.end(), r.begin(), 0.0) / 2;
}

int progress(const trestle_report *report, void *run) {
    static_cast<Run *>(run)->record(trestle_report_number(report, TRESTLE_NUMBER_F));
    return TRESTLE_CONTINUE;
}

void solve_by_trestle(survey &s, Run &run) {
    const int64_t m = residual_count(s);
    std::vector<int64_t> starts(m + 1), columns(ROW * m);
    std::vector<double> values(ROW * m);
    bundle whole{s, starts.data(), columns.data(), values.data()};
    lay_out_rows(&whole, m);
    trestle_problem *problem = trestle_problem_new(variable_count(s));
    trestle_problem_set_residuals(problem, m, residuals, &whole);
    trestle_problem_set_jacobian(problem, jacobian, &whole);
    trestle_solver *solver = trestle_solver_new();
    trestle_solver_set_number(solver, "threads", 1);
    trestle_solver_set_number(solver, "max_iterations", MAX_ITERATIONS);
    trestle_solver_set_number(solver, "max_time", MAX_SECONDS);
    trestle_solver_set_progress(solver, progress, &run);
    run.started = now();
    if (trestle_solver_solve(solver, problem, s.x)) {
        std::fprintf(stderr, "%s\n", trestle_solver_message(solver));
    }
    run.seconds = now() - run.started;
    trestle_solver_free(solver);
    trestle_problem_free(problem);
}

// The two kinds of residual in bundle.h, as Ceres' blocks. None is constant, so Ceres asks for all
// of a block's Jacobians or for none.
struct Sighting final : ceres::SizedCostFunction<2, CAMERA, POINT> {
    explicit Sighting(const double *pixel) : pixel(pixel) {}

    bool Evaluate(const double *const *blocks, double *r, double **jacobians) const override {
        double slopes[2 * ROW];
        project(blocks[0], blocks[1], r, jacobians ? slopes : nullptr);
        for (int i = 0; i < 2; i++) {
            r[i] = (r[i] - pixel[i]) / PIXEL_ERROR;
            if (!jacobians) continue;
            for (int j = 0; j < CAMERA; j++) jacobians[0][CAMERA * i + j] = slopes[ROW * i + j] / PIXEL_ERROR;
            for (int j = 0; j < POINT; j++) jacobians[1][POINT * i + j] = slopes[ROW * i + CAMERA + j] / PIXEL_ERROR;
        }
        return true;
    }

    const double *pixel;
};

struct Position final : ceres::SizedCostFunction<3, CAMERA> {
    explicit Position(const double *measured) : measured(measured) {}

    bool Evaluate(const double *const *blocks, double *r, double **jacobians) const override {
        for (int i = 0; i < 3; i++) {
            r[i] = (blocks[0][i] - measured[i]) / POSITION_ERROR;
            for (int j = 0; jacobians && j < CAMERA; j++) jacobians[0][CAMERA * i + j] = (i == j) / POSITION_ERROR;
        }
        return true;
    }

    const double *measured;
};

struct Recorder final : ceres::IterationCallback {
    explicit Recorder(Run &run) : run(run) {}

    ceres::CallbackReturnType operator()(const ceres::IterationSummary &iteration) override {
        run.record(iteration.cost);
        return ceres::SOLVER_CONTINUE;
    }

    Run &run;
};

void solve_by_ceres(survey &s, Run &run) {
    ceres::Problem problem;
    for (int64_t k = 0; k < s.sightings; k++) {
        double *camera = s.x + CAMERA * s.sighting[k].camera, *point = s.x + first_of_point(&s, k);
        problem.AddResidualBlock(new Sighting(s.sighting[k].pixel), nullptr, camera, point);
    }
    for (int64_t k = 0; k < s.cameras; k++) {
        problem.AddResidualBlock(new Position(s.measured + 3 * k), nullptr, s.x + CAMERA * k);
    }
    Recorder recorder(run);
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    options.function_tolerance = 0.01 * SAME_COST;
    options.max_num_iterations = MAX_ITERATIONS;
    options.max_solver_time_in_seconds = MAX_SECONDS;
    options.callbacks.push_back(&recorder);
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    run.started = now();
    ceres::Solve(options, &problem, &summary);
    run.seconds = now() - run.started;
}

// In a process of its own, whose peak memory is then the solver's and the survey's.
Run measure(void (*solve)(survey &, Run &), int side) {
    Run run;
    int ends[2];
    if (pipe(ends)) std::abort();
    const pid_t child = fork();
    if (child == 0) {
        survey s = generate_survey(side);
        if (s.sightings == 0) _exit(1);
        solve(s, run);
        run.n = variable_count(s), run.m = residual_count(s), run.cost = cost_of(s);
        _exit(write(ends[1], &run, sizeof run) != sizeof run);
    }
    close(ends[1]);
    rusage usage;
    if (wait4(child, nullptr, 0, &usage) != child || read(ends[0], &run, sizeof run) != sizeof run) {
        std::fprintf(stderr, "a solve with %d cameras along a side did not finish\n", side);
        std::exit(1);
    }
    close(ends[0]);
    run.megabytes = usage.ru_maxrss / 1024.0;
    return run;
}

}  // namespace

int main(int count, char **arguments) {
    // These give about 11,000 and 110,000 variables.
    std::vector<int> sides{6, 19};
    if (count > 1) {
        sides.resize(count - 1);
        std::transform(arguments + 1, arguments + count, sides.begin(), std::atoi);
    }
    if (*std::min_element(sides.begin(), sides.end()) < 2) {
        std::fprintf(stderr, "a side needs at least 2 cameras\n");
        return 2;
    }
    std::puts("| solver | variables | residuals | cost | iterations | to the same cost, s | in all, s | memory, MB |");
    std::puts("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (const int side : sides) {
        const Run ours = measure(solve_by_trestle, side), theirs = measure(solve_by_ceres, side);
        const double level = (1 + SAME_COST) * std::min(ours.cost, theirs.cost);
        for (const auto &[name, run] : {std::pair{"Trestle", ours}, {"Ceres", theirs}}) {
            std::printf("| %s | %ld | %ld | %.9g | %d | %.2f | %.2f | %.0f |\n", name, long(run.n), long(run.m), run.cost,
                        run.count - 1, run.seconds_to(level), run.seconds, run.megabytes);
        }
    }
}
