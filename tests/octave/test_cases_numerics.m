function tests = test_cases_numerics()
    % Small problems of scale, bounds and curvature on which solvers often claim a false success.
    tests = localfunctions();
end

function [f, g, H] = rescaled(x, offset, factor, units)
    [f, g, H] = valley(x ./ units);
    f = offset + factor * f;
    g = factor * g ./ units;
    H = factor * H ./ (units * units');
end

function fun = distance_to(centre)
    fun = @(x) deal(sum((x - centre).^2), 2 * (x - centre), 2 * eye(numel(x)));
end

function [f, g, H] = wells(x)
    f = x(1)^2 + (x(2)^2 - 1)^2;
    g = [2 * x(1); 4 * x(2) * (x(2)^2 - 1)];
    H = diag([2, 12 * x(2)^2 - 4]);
end

function [f, g, H] = barrier(x, undefined)
    f = sum(x - log(abs(x)));
    if any(x <= 0)
        f = undefined;
    end
    g = 1 - 1 ./ x;
    H = diag(1 ./ x.^2);
end

function [f, g] = cusps(x)
    f = x(1)^1.5 + x(1) + (1 - x(2))^1.5 - x(2);
    g = [1.5 * sqrt(x(1)) + 1; -1.5 * sqrt(1 - x(2)) - 1];
end

function a_large_constant_hides_nothing()
    assert_solves([2; 4], 1e-6, @(x) rescaled(x, 1e9, 1, [1; 1]), [-1; 2]);
end

function steps_go_below_the_rounding_of_f()
    fun = @(x) deal(1e4 + sum(exp(x) - [2; 3] .* x), exp(x) - [2; 3], diag(exp(x)));
    assert_solves(log([2; 3]), 1e-12, fun, [3; -1], 'gradient_tolerance', 1e-12);
end

function the_unit_of_f_does_not_matter()
    for factor = [1e-12, 1e12]
        assert_solves([2; 4], 1e-6, @(x) rescaled(x, 0, factor, [1; 1]), [-1; 2]);
    end
end

function the_units_of_x_do_not_matter()
    units = [1e9; 1e-6];
    [x, result] = trestle.minimize(@(x) rescaled(x, 0, 1, units), [-1; 2] .* units);
    assert_status(result, 'converged');
    assert_near(x ./ units, [2; 4], 1e-6);
end

function a_start_on_a_bound_is_left()
    assert_solves([300; 200], 1e-6, distance_to([300; 200]), [0; 0], 'lb', 0, 'ub', 1000);
end

function a_start_that_is_the_solution_is_returned_exactly()
    [~, result] = assert_solves([0; 0], 0, distance_to([0; -1]), [0; 0], 'lb', 0);
    assert_near(result.multipliers, [0; 2], 0);
end

function a_start_outside_by_rounding_is_projected_before_the_first_call()
    recorder = Recorder(distance_to([0.1; 0.1]));
    assert_solves([0.1; 0.1], 1e-9, spy(recorder), [0.1 + 0.2; 0.2], 'lb', 0, 'ub', 0.3);
    assert(all(max(points(recorder)) <= 0.3));
end

function a_fixed_variable_never_moves()
    for derivatives = [2, 0]
        recorder = Recorder(@valley);
        assert_solves([1.5; 2.25], 1e-6, spy(recorder), [-1; 2], 'lb', [1.5; -Inf], ...
                      'ub', [1.5; Inf], 'derivatives', derivatives);
        X = points(recorder);
        assert(all(X(1, :) == 1.5));
    end
end

function huge_bounds_cost_little()
    [~, free] = trestle.minimize(@valley, [-1; 2]);
    for bound = [1e10, 1e20, 1e100, realmax]
        [~, result] = assert_solves([2; 4], 1e-6, @valley, [-1; 2], 'lb', -bound, 'ub', bound);
        assert(result.f_evaluations <= 1.5 * free.f_evaluations);
    end
end

function an_undefined_start_has_its_own_status()
    for undefined = [NaN, Inf]
        recorder = Recorder(@(x) barrier(x, undefined));
        [x, result] = trestle.minimize(spy(recorder), [-1; 2]);
        assert_status(result, 'undefined_start');
        assert(isequal(x, [-1; 2]) && count(recorder) == 1 && result.f_evaluations == 1);
    end
end

function an_undefined_trial_point_is_rejected()
    for undefined = [NaN, Inf]
        assert_solves([1; 1], 1e-8, @(x) barrier(x, undefined), [30; 0.2]);
    end
end

function a_complex_value_is_undefined_at_a_trial_and_an_error_at_the_start()
    fun = @(x) deal(sum(x - 2 * sqrt(x)), 1 - 1 ./ sqrt(x), diag(0.5 * x.^-1.5));
    [~, result] = assert_solves([1; 1], 1e-8, fun, [30; 0.2]);
    assert(isreal(result.f));
    assert_solves([1; 1], 1e-8, fun, [30; 0.2], 'method', 'tir', 'initial_radius', 1e3);
    assert_fails(@() trestle.minimize(fun, [-4; 2]), 'trestle:argument', 'complex');
end

function differences_stay_within_the_bounds()
    for derivatives = 0:1
        recorder = Recorder(@cusps);
        assert_solves([0; 1], 1e-8, spy(recorder), [0.5; 0.5], 'lb', 0, 'ub', 1, ...
                      'derivatives', derivatives);
        X = points(recorder);
        assert(all(X(:) >= 0 & X(:) <= 1));
    end
end

function a_saddle_is_no_solution()
    for start = {{[0; 0]}, {[3; 0]}, {[3; 0], 'lb', -5, 'ub', 5}}
        [x, result] = trestle.minimize(@wells, start{1}{:});
        assert_status(result, 'converged');
        assert_near(abs(x), [0; 1], 1e-8);
    end
end

function a_zero_hessian_is_no_obstacle()
    linear = @(x) deal([2, -3] * x, [2; -3], zeros(2));
    assert_solves([-1; 1], 1e-9, linear, [0; 0], 'lb', -1, 'ub', 1);
    assert_solves([0; 0], 0, @(x) deal(4, [0; 0], zeros(2)), [0; 0], 'lb', -1, 'ub', 1);
end

function one_variable_is_enough()
    fun = @(x) deal(x^4 / 4 - x^2, x^3 - 2 * x, 3 * x^2 - 2);
    assert_solves(sqrt(2), 1e-9, fun, 0.1);
    assert_solves(1.25, 1e-9, fun, 0.1, 'lb', -1, 'ub', 1.25);
end

function only_an_unbounded_function_is_called_unbounded()
    ramp = @(x) deal(x(2)^2 - x(1), [-1; 2 * x(2)], diag([0, 2]));
    cubic = @(x) deal(x(2)^2 - x(1)^3, [-3 * x(1)^2; 2 * x(2)], diag([-6 * x(1), 2]));
    for problem = {{ramp, [1; 1], 'lb', [0; -Inf]}, {cubic, [1; 1]}}
        [x, result] = trestle.minimize(problem{1}{:});
        assert_status(result, 'unbounded');
        assert(all(isfinite(x)));
        [x, result] = trestle.minimize(problem{1}{:}, 'lb', -1e30, 'ub', 1e30);
        assert(~strcmp(result.status, 'unbounded'));
        assert_near(x(1) / 1e30, 1, 1e-9);
    end
end

function noise_gives_no_false_success()
    [x, result] = trestle.minimize(@(x) valley(x) + 1e-6 * sin([1e9, 2e9] * x), [-1; 2]);
    assert(norm(x - [2; 4], Inf) <= 1e-2 || ~strcmp(result.status, 'converged'));
end

function either_triangle_of_the_hessian_is_enough()
    B = [2, 1.9; 1.9, 2];
    b = [0.1; -0.1];
    counts = [];
    for H = {B, tril(B), triu(B), sparse(B), sparse(tril(B)), sparse(triu(B))}
        fun = @(x) deal(x' * B * x / 2 - b' * x, B * x - b, H{1});
        [~, result] = assert_solves([1; -1], 1e-9, fun, [3; 1]);
        counts(end + 1) = result.f_evaluations; %#ok<AGROW>
    end
    assert(all(counts == counts(1)) && counts(1) <= 10);
end
