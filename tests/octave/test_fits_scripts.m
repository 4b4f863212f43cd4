function tests = test_fits_scripts()
    % What scripts written for fminunc and fmincon count on: flags, the Hessian and the cost.
    tests = localfunctions();
end

function [f, g] = tiny_and_ordinary(p)
    f = (p(1) / 1e-6 - 2)^2 + (p(2) - 5)^2;
    g = [2e6 * (p(1) / 1e-6 - 2); 2 * (p(2) - 5)];
end

% GARCH(1, 1) with a mean of 0, on returns drawn by Park and Miller's generator.
function check_garch(varargin)
    r = zeros(1000, 1);
    state = 12345;
    h = 2e-6 / (1 - 0.08 - 0.9);
    for t = 1:1000
        state = mod(16807 * state, 2147483647);
        r(t) = sqrt(h) * sqrt(2) * erfinv(2 * state / 2147483647 - 1);
        h = 2e-6 + 0.08 * r(t)^2 + 0.9 * h;
    end
    squares = [var(r); r(1:end - 1).^2];
    variances = @(p) filter(1, [1, -p(3)], p(1) + p(2) * squares, p(3) * squares(1));
    fun = @(p) sum(log(variances(p)) + r.^2 ./ variances(p)) / 2;
    fit = fit_within(3000, fun, [1e-5; 0.1; 0.8], [1e-10; 0; 0], ones(3, 1), varargin{:});
    assert_near(fit.f, -4254.50886, 1e-4);
    assert_positive_flag(fit);
end

% The parameters are the mean and the variance, and the answer is [0.002; variance].
function [f, g] = normal_likelihood(p, variance)
    squares = variance + (p(1) - 0.002)^2;
    f = 100 * (log(p(2)) + squares / p(2));
    g = 100 * [2 * (p(1) - 0.002) / p(2); 1 / p(2) - squares / p(2)^2];
end

function check_hessian_of_normal(variance, has_gradient)
    options = optimset('Display', 'off', 'MaxFunEvals', 3000, 'GradObj', has_gradient);
    [~, ~, ~, ~, ~, ~, H] = trestle.fmincon(@(p) normal_likelihood(p, variance), [0; 3 * variance], ...
                                            [], [], [], [], [-Inf; 1e-12], [], [], options);
    assert_hessian(H, diag([200 / variance, 100 / variance^2]));
end

% To 1%, each entry being measured against its row's and column's diagonal entries.
function assert_hessian(H, expected)
    roots = sqrt(diag(expected));
    assert_near((H - expected) ./ (roots * roots'), zeros(size(expected)), 0.01);
end

% Rosenbrock's function in other units. Its minimum is at unit * [1; 1].
function [f, g] = rosenbrock(x, offset, factor, unit)
    p = x / unit;
    f = offset + factor * (100 * (p(2) - p(1)^2)^2 + (1 - p(1))^2);
    g = factor / unit * [-400 * p(1) * (p(2) - p(1)^2) - 2 * (1 - p(1)); 200 * (p(2) - p(1)^2)];
end

function [f, g] = with_spoilt_gradient(x, spoil)
    [f, g] = rosenbrock(x, 1e6, 1, 1);
    g = spoil(g);
end

function assert_flag_only_at_the_minimum(fun, unit, varargin)
    options = optimset('Display', 'off', 'MaxFunEvals', 3000, varargin{:});
    [x, ~, flag] = trestle.fminunc(fun, unit * [-1.2; 1], options);
    assert(flag <= 0 || norm(x / unit - 1) <= 0.1, 'flag %d at %s', flag, mat2str(x / unit, 3));
end

% With and without the gradient, for both kinds of algorithm, and in units where the tolerance
% is met at once.
function check_tolerance(name)
    cases = {};
    for units = {{0, 1e-9, 1}, {1e7, 1, 1}, {0, 1, 1e9}, {0, 1, 1e-9}}
        fun = @(x) rosenbrock(x, units{1}{:});
        for form = {'off', 'on', 'on'; 'off', 'off', 'on'}
            cases(end + 1, :) = {fun, units{1}{3}, name, 1e-6, 'GradObj', form{1}, ...
                                 'LargeScale', form{2}};
        end
    end
    assert_each(@assert_flag_only_at_the_minimum, cases);
end

% Likelihoods in 2 to 4 parameters of size 1, each with its start: what Octave's solvers suit.
function fits = ordinary_likelihoods(seed)
    z = normal_sample(200, seed);
    X = [ones(200, 1), normal_sample(200, seed + 10), normal_sample(200, seed + 20)];
    eta = X * [0.5; 0.6; -0.4];
    counts = round(exp(eta + 0.3 * z));
    signs = sign(eta + 1.6 * z);
    fits = {@(p) 200 * p(2) + sum((1 + 2 * z - p(1)).^2) / (2 * exp(2 * p(2))), [0; 0]
            @(p) sum(exp(X * p) - counts .* (X * p)), zeros(3, 1)
            @(p) sum(log1p(exp(-signs .* (X * p)))), zeros(3, 1)
            @(p) 200 * p(4) + sum((eta + z - X * p(1:3)).^2) / (2 * exp(2 * p(4))), zeros(4, 1)};
end

function f = by_octaves_fminunc(fun, x0)
    [~, f] = fminunc(fun, x0);
end

function f = by_octaves_sqp(fun, x0)
    [~, f] = sqp(x0, fun);
end

% The geometric mean of Trestle's calls over a peer's, where the peer does as well.
function ratio = cost_over(peer, fits)
    ratios = [];
    for k = 1:size(fits, 1)
        fit = fit_within(3000, fits{k, :});
        recorder = Recorder(fits{k, 1});
        f = peer(spy(recorder), fits{k, 2});
        assert(fit.f <= f + 1e-4, 'fit %d ends %g above the peer', k, fit.f - f);
        if f <= fit.f + 1e-4
            ratios(end + 1) = fit.calls / count(recorder);
        end
    end
    ratio = exp(mean(log(ratios)));
end

function tolx_does_not_stop_a_solve_that_one_stiff_variable_slows()
    for has_gradient = {'off', 'on'}
        fit = fit_within(3000, @tiny_and_ordinary, [1e-6; 0], [], [], 'TolX', 1e-6, ...
                         'GradObj', has_gradient{1});
        assert_near(fit.f, 0, 1e-4);
        assert_positive_flag(fit);
    end
end

function tolx_does_not_stop_garch_early()
    assert_each(@(tolerance) check_garch('TolX', tolerance), {1e-6; 1e-8; 1e-10});
end

function tolx_gives_no_positive_flag_far_from_a_minimum()
    check_tolerance('TolX');
end

function tolfun_gives_no_positive_flag_far_from_a_minimum()
    check_tolerance('TolFun');
end

function a_large_constant_gives_a_wrong_gradient_no_positive_flag()
    check = @(spoil) assert_flag_only_at_the_minimum(@(x) with_spoilt_gradient(x, spoil), 1, ...
                                                     'GradObj', 'on');
    assert_each(check, {@(g) -g; @(g) [1; -1] .* g; @(g) g([2; 1]); @(g) g + [5; 0]; @(g) [g(1); 0]});
end

function garch_needs_no_option_for_its_small_parameter()
    check_garch();
end

function a_small_variance_is_found_with_a_positive_flag()
    fit = fit_within(3000, @(p) normal_likelihood(p, 1e-4), [0; 3e-4], [-Inf; 1e-12], []);
    assert_near(fit.x ./ [0.002; 1e-4], [1; 1], 1e-3);
    assert_positive_flag(fit);
end

function the_hessian_is_right_for_a_small_variance()
    check_hessian_of_normal(1e-6, 'off');
end

function the_hessian_from_a_gradient_is_right_for_a_tiny_variance()
    check_hessian_of_normal(8.5e-9, 'on');
end

function the_hessian_is_right_beside_a_large_constant()
    fun = @(x) 1e5 + (x(1) - 1)^2 + 0.01 * (x(2) - x(1))^2;
    [~, ~, ~, ~, ~, H] = trestle.fminunc(fun, [0; 0], optimset('Display', 'off', 'MaxFunEvals', 3000));
    assert_hessian(H, [2.02, -0.02; -0.02, 0.02]);
end

function ordinary_likelihoods_cost_at_most_a_quarter_more_than_with_octaves_solvers()
    fits = [ordinary_likelihoods(1); ordinary_likelihoods(2); ordinary_likelihoods(3)];
    ratios = [cost_over(@by_octaves_fminunc, fits), cost_over(@by_octaves_sqp, fits)];
    assert(all(ratios <= 1.25), 'the calls are %.2f times those of fminunc, and %.2f of sqp', ratios);
end

function a_start_at_the_minimum_of_a_quadratic_is_confirmed_in_25_calls()
    fit = fit_within(25, @(x) (x(1) - 1)^2 + 3 * (x(2) - 2)^2, [1; 2]);
    assert_near(fit.x, [1; 2], 1e-6);
    assert_positive_flag(fit);
end

function diffminchange_steps_over_a_staircase()
    fun = @(x) sum((round(100 * x) / 100 - [1.3; 2.1]).^2);
    fit = fit_within(3000, fun, [0; 0], [], [], 'DiffMinChange', 0.03);
    assert_near(fit.x, [1.3; 2.1], 0.02);
end

function a_tolerance_needs_confirming_only_on_request()
    fun = @(x) rosenbrock(x, 0, 1e-9, 1);
    solve = @(varargin) trestle.minimize(fun, [-1.2; 1], 'gradient_tolerance', 1e-6, varargin{:});
    assert_near(solve(), [-1.2; 1], 0);
    assert_near(solve('confirm_minimum', true), [1; 1], 0.02);
end
