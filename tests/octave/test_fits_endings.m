function tests = test_fits_endings()
    % A fit ends promptly, and with the right flag, once f has nothing more to show.
    tests = localfunctions();
end

function [f, g] = absolute_deviations(b, X, y)
    f = sum(abs(X * b - y));
    g = X' * sign(X * b - y);
end

% The parameters are the logarithms of the mean and the size. This form is accurate at any size.
function f = negative_binomial(p, y)
    r = exp(p(2));
    rising = cumsum([0; log1p((0:max(y) - 1)' / r)]);
    f = sum((y + r) * log1p(exp(p(1)) / r) - y * p(1) - rising(y + 1));
end

function u = predators_and_prey(k, t)
    u = lsode(@(u, ~) [k(1) - k(2) * u(2); k(2) * u(1) - k(3)] .* u, [2; 1], t);
end

function restore = set_lsode_tolerances(tolerance)
    names = {'relative tolerance', 'absolute tolerance'};
    before = cellfun(@lsode_options, names, 'UniformOutput', false);
    restore = onCleanup(@() cellfun(@lsode_options, names, before));
    cellfun(@lsode_options, names, {tolerance, tolerance});
end

function f = noise_free_gaussian_process(p, t, y)
    [R, failed] = chol(exp(2 * p(1) - (t - t').^2 / (2 * exp(2 * p(2)))) + 1e-10 * eye(numel(t)));
    f = 1e25;
    if ~failed
        f = sum((R' \ y).^2) / 2 + sum(log(diag(R)));
    end
end

function a_logistic_fit_to_separated_data_ends()
    X = [ones(40, 1), normal_sample(40, 1), normal_sample(40, 3)];
    s = sign(X * [0.2; 1; -1]);
    softplus = @(z) max(z, 0) + log1p(exp(-abs(z)));
    fit = fit_within(1500, @(b) sum(softplus(-s .* (X * b))), zeros(3, 1));
    assert_near(fit.f, 0, 1e-4);
end

function a_negative_binomial_fit_to_underdispersed_counts_ends()
    y = round(6 + normal_sample(100, 1));
    fit = fit_within(1500, @(p) negative_binomial(p, y), [0; 0]);
    poisson_limit = sum(mean(y) - y * log(mean(y)));
    assert_near(fit.f, poisson_limit, 1e-4);
end

function a_fit_by_absolute_deviations_ends_at_its_kink()
    X = [ones(50, 1), normal_sample(50, 2), normal_sample(50, 4)];
    y = X * [1; 2; -3] + normal_sample(50, 6).^3;
    fit = fit_within(1000, @(b) absolute_deviations(b, X, y), zeros(3, 1), [], [], 'GradObj', 'on');
    by_linear_programming = 42.0599272;
    assert_near(fit.f / by_linear_programming, 1, 1e-4);
end

function a_smoother_in_50_variables_takes_at_most_three_times_the_calls_of_lbfgsb()
    d = sin((1:50)' / 9) + 0.1 * normal_sample(50, 1);
    fun = @(x) sum((x - d).^2) + 20 * sum(diff(x).^2);
    fit = fit_within(3 * 2397, fun, zeros(50, 1));
    D = diff(eye(50));
    assert_near(fit.f, fun((eye(50) + 20 * (D' * D)) \ d), 1e-6);
end

function a_fit_in_single_precision_has_a_positive_flag()
    t = (0:0.5:8)';
    concentration = @(k) 10 * k(1) / (k(1) - k(2)) * (exp(-k(2) * t) - exp(-k(1) * t));
    y = concentration([1.3; 0.35]) + 0.1 * normal_sample(17, 1);
    fit = fit_within(3000, @(k) single(sum((concentration(k) - y).^2)), [1; 0.2]);
    assert_near(fit.x ./ [1.34801; 0.346748], [1; 1], 1e-3);
    assert_positive_flag(fit);
end

function a_fit_through_a_loose_ode_solver_has_a_positive_flag()
    t = (0:0.5:10)';
    y = predators_and_prey([1.1; 0.9; 1.3], t) + 0.05 * reshape(normal_sample(42, 1), 21, 2);
    restore = set_lsode_tolerances(1e-3);
    fit = fit_within(1500, @(k) norm(predators_and_prey(k, t) - y, 'fro')^2, [1; 1; 1]);
    assert_near(fit.x ./ [1.0937; 0.8942; 1.3019], ones(3, 1), 0.01);
    assert_positive_flag(fit);
end

function a_noise_free_gaussian_process_is_fitted_despite_its_rounding()
    t = linspace(0, 5, 30)';
    fit = fit_within(1500, @(p) noise_free_gaussian_process(p, t, sin(2 * t)), [0; 0]);
    assert_near(fit.f, -221.965, 0.01);
end
