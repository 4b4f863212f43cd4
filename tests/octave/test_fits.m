function tests = test_fits()
    % Ordinary fits from f alone, with the default options: the answer, the flag and its errors.
    tests = localfunctions();
end

function y = trend_counts(t, level, rate)
    y = round(level * exp(rate * (t - mean(t))) .* (1 + 0.1 * sin(7 * t)));
end

% Newton's method on centred years, where the problem is well conditioned.
function [slope, standard_error] = trend_by_newton(t, y)
    X = [t.^0, t - mean(t)];
    b = X \ log(y + 0.5);
    for iteration = 1:30
        mu = exp(X * b);
        information = X' * (mu .* X);
        b = b + information \ (X' * (y - mu));
    end
    covariance = inv(information);
    slope = b(2);
    standard_error = sqrt(covariance(2, 2));
end

function check_trend(t, level, rate)
    y = trend_counts(t, level, rate);
    X = [t.^0, t];
    fit = fit_within(3000, @(b) sum(exp(X * b) - y .* (X * b)), [0; 0]);
    [slope, standard_error] = trend_by_newton(t, y);
    assert_near((fit.x(2) - slope) / standard_error, 0, 0.02);
end

% GARCH(1, 1) on daily returns. The parameters are the mean, omega, alpha and beta.
function [fun, answer, minimum] = garch()
    r = normal_sample(1500, 1);
    h = 1e-4;
    for t = 1:1500
        r(t) = sqrt(h) * r(t);
        h = 2e-6 + 0.08 * r(t)^2 + 0.9 * h;
    end
    fun = @(p) garch_likelihood(p, r + 3e-4);
    answer = [1.75243e-4; 2.93618e-6; 0.0638894; 0.896938];
    minimum = -5020.362338;
end

function f = garch_likelihood(p, r)
    squares = (r - p(1)).^2;
    h = filter(1, [1, -p(4)], [r' * r / numel(r); p(2) + p(3) * squares(1:end - 1)]);
    f = sum(log(2 * pi * h) + squares ./ h) / 2;
end

function f = penalised_unless_stationary(fun, p)
    f = 1e10;
    if p(2) > 0 && all(p(3:4) >= 0) && p(3) + p(4) < 1
        f = fun(p);
    end
end

% The parameters are the mean and the standard deviation.
function fun = normal_likelihood(y)
    fun = @(p) numel(y) * log(p(2)) + sum((y - p(1)).^2) / (2 * p(2)^2);
end

function assert_standard_errors(H, expected)
    variances = diag(inv(H));
    assert(all(variances > 0), 'the variances are %s', mat2str(variances, 3));
    assert_near(sqrt(variances) ./ expected, ones(size(expected)), 0.01);
end

function check_centred_sample(y, lb, varargin)
    fit = fit_within(3000, normal_likelihood(y), [1; 2], lb, [], varargin{:});
    assert_near(fit.x, [mean(y); std(y, 1)], 1e-4);
    assert(fit.flag == 1, 'the flag is %d: %s', fit.flag, fit.message);
end

function check_restart(y)
    first = fit_within(3000, normal_likelihood(y), [1; 2]);
    second = fit_within(3000, normal_likelihood(y), first.x);
    assert_near(second.x, [mean(y); std(y, 1)], 1e-4);
    assert_positive_flag(second);
end

function samples = centred_samples()
    samples = arrayfun(@(seed) {normal_sample(500, seed) - mean(normal_sample(500, seed))}, (1:10)');
end

function assert_called_flat(fit)
    assert(fit.flag == 0, 'the flag is %d', fit.flag);
    assert(~isempty(regexp(fit.message, '\<flat\>|does not change', 'once')), ...
           'the message is: %s', fit.message);
end

function a_trend_over_calendar_years_has_the_right_slope()
    years = {(2015:2020)', (2000:2019)', (1950:2020)'};
    [span, level, rate] = ndgrid(1:3, [20, 500], [-0.1, -0.03, 0.05, 0.1, 0.2]);
    assert_each(@check_trend, [years(span(:))', num2cell([level(:), rate(:)])]);
end

function garch_on_unscaled_returns_is_fitted_within_bounds()
    [fun, ~, minimum] = garch();
    fit = fit_within(3000, fun, [0; 1e-5; 0.1; 0.8], [-1; 1e-12; 0; 0], ones(4, 1));
    assert_near(fit.f, minimum, 1e-5);
    assert_positive_flag(fit);
end

function garch_on_unscaled_returns_is_fitted_beside_a_penalty()
    [fun, ~, minimum] = garch();
    fit = fit_within(3000, @(p) penalised_unless_stationary(fun, p), [0; 1e-5; 0.1; 0.8]);
    assert_near(fit.f, minimum, 1e-5);
    assert_positive_flag(fit);
end

function the_hessian_gives_the_standard_errors_of_garch()
    [fun, answer] = garch();
    options = optimset('Display', 'off', 'MaxFunEvals', 3000);
    [~, ~, ~, ~, ~, ~, H] = ...
        trestle.fmincon(fun, answer, [], [], [], [], [-1; 1e-12; 0; 0], ones(4, 1), [], options);
    assert_standard_errors(H, [2.119e-4; 1.138e-6; 0.01474; 0.02443]);
end

function the_hessian_gives_the_standard_errors_of_tiny_parameters()
    y = 1e-5 * (3 + normal_sample(500, 1));
    options = optimset('Display', 'off', 'MaxFunEvals', 3000);
    [~, ~, ~, ~, ~, H] = trestle.fminunc(normal_likelihood(y), [2e-5; 2e-5], options);
    assert_standard_errors(H, std(y, 1) ./ sqrt([500; 1000]));
end

function a_fit_whose_mean_is_zero_has_flag_1()
    assert_each(@(y) check_centred_sample(y, []), centred_samples());
end

function a_fit_whose_mean_is_zero_has_flag_1_within_bounds()
    assert_each(@(y) check_centred_sample(y, [-Inf; 1e-6], 'MaxIter', 100), centred_samples());
end

function a_restart_from_the_answer_has_a_positive_flag()
    assert_each(@check_restart, [{normal_sample(200, 5) + 0.05}; centred_samples()]);
end

function an_early_step_does_not_empty_a_component_of_a_mixture()
    y = [2 + 0.5 * normal_sample(150, 1); 6 + 1.5 * normal_sample(250, 3)];
    density = @(m, s) exp(-(y - m).^2 / (2 * s^2)) / (s * sqrt(2 * pi));
    fun = @(p) -sum(log(p(1) * density(p(2), p(3)) + (1 - p(1)) * density(p(4), p(5))));
    lb = [0; -Inf; 1e-3; -Inf; 1e-3];
    ub = [1; Inf(4, 1)];
    options = optimset('Display', 'off', 'MaxFunEvals', 3000);
    right = 0;
    for a = [0, 1, 3]
        for b = [5, 7, 9]
            [~, f] = trestle.fmincon(fun, [0.5; a; 1; b; 1], [], [], [], [], lb, ub, [], options);
            right = right + (abs(f - 778.938699) <= 1e-4);
        end
    end
    assert(right >= 8, 'only %d of 9 starts reach the minimum', right);
end

function a_start_far_from_a_peak_is_called_flat()
    t = (480:0.5:560)';
    peak = @(p) p(1) * exp(-(t - p(2)).^2 / (2 * p(3)^2));
    assert_called_flat(fit_within(3000, @(p) sum((peak(p) - peak([3; 532; 2])).^2), [1; 1; 1]));
end

function a_start_inside_a_penalty_is_called_flat()
    fun = garch();
    % So deep inside that no change of one parameter leaves the penalty.
    assert_called_flat(fit_within(3000, @(p) penalised_unless_stationary(fun, p), [0; 1e-5; 2; 3]));
end
