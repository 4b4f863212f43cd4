function tests = test_least_squares()
    % trestle.least_squares.
    tests = localfunctions();
end

function [t, y] = decay_data()
    t = (0:9)';
    y = 3 * exp(-0.4 * t) + 0.01 * sin(5 * t);
end

% Broyden's tridiagonal system.
function [r, J] = tridiagonal(x)
    n = numel(x);
    r = (3 - 2 * x) .* x - [0; x(1:n - 1)] - 2 * [x(2:n); 0] + 1;
    J = spdiags([-ones(n, 1), 3 - 4 * x, -2 * ones(n, 1)], -1:1, n, n);
end

function y = multiply(J, v, flag)
    if flag > 0
        y = J * v;
    else
        y = J' * v;
    end
end

function [r, J] = impedance(p, w, z)
    d = 1 + 1i * w * p(2) * p(3);
    r = p(1) + p(2) ./ d - z;
    J = [ones(size(w)), 1 ./ d.^2, -1i * w * p(2)^2 ./ d.^2];
end

function a_line_has_the_statistics_of_linear_regression()
    [t, y] = decay_data();
    X = [t.^0, t];
    [p, result] = trestle.least_squares(@(p) (X * p' - y)', [0, 0]);
    assert_status(result, 'converged');
    assert_near(p, (X \ y)', 1e-7);
    assert_near(result.residuals, (X * p' - y)', 1e-14);
    assert_near(result.jacobian, X, 1e-7);
    assert_near(result.covariance, inv(X' * X) * norm(result.residuals)^2 / 8, 1e-8);
    assert_near(result.standard_errors, sqrt(diag(result.covariance)), 1e-14);
    assert(result.rank == 2 && isempty(result.warning));
    assert_near(result.f, norm(result.residuals)^2 / 2, 1e-14);
end

function every_form_of_jacobian_finds_the_root()
    n = 300;
    [~, J] = tridiagonal(ones(n, 1));
    forms = {{'derivatives', 1}, {'jacobian_pattern', J}, {'jacobian_multiply', @multiply}, ...
             {'derivatives', 1, 'method', 'stir', 'ub', 0}};
    for form = forms
        fun = Recorder(@tridiagonal);
        [x, result] = trestle.least_squares(spy(fun), -ones(n, 1), form{1}{:});
        assert_status(result, 'converged');
        assert_near(tridiagonal(x), zeros(n, 1), 1e-9);
        assert(result.f_evaluations == count(fun) && count(fun) < 60);
        assert(issparse(result.jacobian) || result.jacobian_products > 0);
    end
end

function a_diagonal_jacobian_is_not_made_dense()
    x = trestle.least_squares(@(x) deal(x.^2 - 4, diag(2 * x)), ones(1e5, 1), 'derivatives', 1);
    assert_near(x, 2 * ones(1e5, 1), 1e-9);
end

function redundant_parameters_have_infinite_errors()
    [t, y] = decay_data();
    [p, result] = trestle.least_squares(@(p) p(1) * exp(p(2) * t + p(3)) - y, [1; -1; 0]);
    assert_near([p(1) * exp(p(3)), p(2), 2e3 * result.f], [2.995797, -0.399602, 0.470101], 1e-6);
    assert(result.rank == 2 && isequal(isinf(result.standard_errors), [true; false; true]));
end

function complex_residuals_are_fitted_with_real_parameters()
    w = logspace(0, 6, 25)';
    truth = [10; 200; 1e-5];
    z = impedance(truth, w, 0);
    forms = {{}, {'derivatives', 1, 'check_derivatives', true}, {'jacobian_multiply', @multiply}, ...
             {'jacobian_pattern', ones(25, 3)}};
    for form = forms
        [p, result] = trestle.least_squares(@(p) impedance(p, w, z), [5; 100; 1e-6], 'lb', 0, ...
                                            form{1}{:});
        assert_near(p ./ truth, ones(3, 1), 1e-8);
        [r, J] = impedance(p, w, z);
        assert_near(result.residuals, r, 1e-12);
        assert_near(result.jacobian * diag(p), J * diag(p), 1e-3);
    end
    assert_near(trestle.least_squares(@(x) exp(1i * x) - 1 + 1i * x^2, 0), 0, 0);
    assert_near(trestle.least_squares(@(x) (1 + 1i) * x - 2, 0), 1, 1e-7);
end

function real_residuals_that_turn_complex_reject_the_step()
    assert_near(trestle.least_squares(@(x) log(x) + 5, 1), exp(-5), 1e-10);
end

function a_robust_loss_passes_over_an_outlier()
    [t, y] = decay_data();
    y(3) = 50;
    p = trestle.least_squares(@(p) p(1) * exp(-p(2) * t) - y, [1; 1], 'loss', 'cauchy', ...
                              'loss_scale', 0.1);
    assert_near(p, [3; 0.4], 0.02);
end

function a_sif_problem_is_solved_by_its_residuals()
    problem = trestle.sif(checkout_path('tests', 'sif', 'CHAIN'));
    [x, result] = trestle.least_squares(problem);
    assert_status(result, 'converged');
    [r, J] = problem.residuals(x);
    assert_near([result.residuals, result.jacobian], [r, J], 1e-12);
    [~, result] = trestle.minimize(problem);
    assert(isempty(result.residuals));
end

function progress_history_and_warm_starts_work_as_for_minimize()
    seen = Recorder(@(x, progress) false);
    [x, result] = trestle.least_squares(@(x) [x.^2 - 2, x.^3 - 2^1.5], [1; 3], 'history', true, ...
                                        'output_function', spy(seen), 'warm_start', true);
    assert(isequal(seen.calls{end}{2}.residuals, result.residuals));
    assert(numel(result.history.f) == count(seen) && ~isfield(result.history, 'residuals'));
    assert_near(trestle.least_squares(@(x) x - 2, x, 'warm_start', result), [2; 2], 1e-9);
end

function bad_input_is_named()
    [t, y] = decay_data();
    y(4) = NaN;
    fails = @(id, text, varargin) assert_fails(@() trestle.least_squares(varargin{:}), ...
                                               ['trestle:', id], text);
    fails('undefined_start', 'Residual 4 .*NaN', @(p) p * t - y, 1);
    fails('undefined_start', 'residual 4 .*NaN', @(p) p * t - 1i * y, 1);
    fails('undefined_start', 'either side', @(p) 1 + 0 / (p == 1), 1);
    fails('undefined_start', 'Entry \(2, 1\)', @(p) deal([p; p], [1; NaN]), 1, 'derivatives', 1);
    fails('argument', 'is 2x3, but must be 3x2', @(p) deal([p; 1], ones(2, 3)), [1; 2], ...
          'derivatives', 1);
    fails('argument', 'is 2x3, but must be 3x2', @(p) deal([p; 1i], ones(2, 3)), [1; 2], ...
          'derivatives', 1);
    fails('argument', 'pattern is 1x1', @(p) p, [1; 2], 'jacobian_pattern', 1);
    fails('callback', 'from 2 to 0', @(p) p(p > 0.5), [1; 2]);
    fails('argument', 'no residuals', @(p) [], 1);
    fails('argument', 'class cell', @(p) {p}, 1);
    fails('argument', 'must have 2 entries', @(p) deal(p, []), [1; 2], 'jacobian_multiply', ...
          @(~, ~, ~) 1);
    fails('argument', 'entry \(2, 1\)', @(p) deal([p; p^2], [1; p]), 3, 'derivatives', 1, ...
          'check_derivatives', true);
    fails('option', 'hessian_pattern', @(p) p, 1, 'hessian_pattern', 1);
    fails('option', '0 or 1', @(p) p, 1, 'derivatives', 2);
    assert_fails(@() trestle.minimize(@(p) p, 1, 'jacobian_pattern', 1), 'trestle:option', ...
                 'least_squares');
end

function the_best_point_outlasts_an_error()
    fail_late = @(x, progress) progress.iterations >= 2 && error('test:own', 'a mistake');
    assert_fails(@() trestle.least_squares(@(x) x^3 - 8, 5, 'output_function', fail_late), ...
                 'test:own', 'mistake');
    [x, result] = trestle.recover();
    assert(x < 5 && result.residuals == x^3 - 8);
end
