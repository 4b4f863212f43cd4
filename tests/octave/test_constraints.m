function tests = test_constraints()
    % General constraints: the jobs that trip up solvers, and fmincon's contract.
    tests = localfunctions();
end

function options = quiet(varargin)
    options = optimset('Display', 'off', 'MaxFunEvals', 5000, varargin{:});
end

% With nonlinear constraints alone, and bounds if any.
function varargout = solve(fun, x0, nonlcon, lb, varargin)
    [varargout{1:nargout}] = trestle.fmincon(fun, x0, [], [], [], [], lb, [], nonlcon, ...
                                             quiet(varargin{:}));
end

% A problem in which one constraint of each kind holds at (1, 2, 3, 4, 5, 6), each with the
% multiplier of its own number. An inequality of each kind is idle.
function [f, g] = tilted(x)
    g = x - (1:6)' - [1; 2; 3 * 6; 4 * 8; -5; 6];
    f = g' * g / 2;
end

function [c, ceq, gc, gceq] = curved(x)
    c = [x(3)^2 - 9, -x(1) - 7];
    ceq = x(4)^2 - 16;
    gc = sparse([3, 1], [1, 2], [2 * x(3), -1], 6, 2);
    gceq = [0; 0; 0; 2 * x(4); 0; 0];
end

function H = curved_hessian(~, lambda)
    H = eye(6) + 2 * diag([0, 0, lambda.ineqnonlin(1), lambda.eqnonlin, 0, 0]);
end

function check_every_kind(varargin)
    pick = eye(6);
    [x, ~, flag, output, lambda, grad, H] = ...
        trestle.fmincon(@tilted, ones(6, 1), pick([1, 1], :), [1; 9], pick(2, :), 2, ...
                        [-Inf(4, 1); 5; -Inf], [Inf(5, 1); 6], @curved, quiet(varargin{:}));
    assert(flag > 0 && output.constrviolation <= 1e-6 && isequal(output.bestfeasible.x, x));
    assert_near(x, (1:6)', 1e-5);
    assert_near(grad, -[1; 2; 18; 32; -5; 6], 1e-4);
    assert_near([lambda.ineqlin; lambda.eqlin; lambda.ineqnonlin; lambda.eqnonlin], ...
                [1; 0; 2; 3; 0; 4], 1e-4);
    assert_near([lambda.lower, lambda.upper], [5 * pick(:, 5), 6 * pick(:, 6)], 1e-4);
    if ~any(strcmp(varargin, 'HessMult'))
        assert_near(H, diag([1, 1, 7, 9, 1, 1]), 0.02);
    end
end

function every_field_of_lambda_is_right_with_every_form_of_derivative()
    both = {'GradObj', 'on', 'GradConstr', 'on'};
    multiply = @(x, lambda, v) curved_hessian(x, lambda) * v;
    check_every_kind();
    check_every_kind('GradObj', 'on', 'Algorithm', 'sqp');
    check_every_kind('GradConstr', 'on', 'Algorithm', 'active-set');
    check_every_kind(both{:}, 'DerivativeCheck', 'on', 'Algorithm', 'trust-region-reflective');
    check_every_kind(both{:}, 'Hessian', 'user-supplied', 'HessFcn', @curved_hessian, ...
                     'DerivativeCheck', 'on');
    check_every_kind(both{:}, 'Hessian', 'user-supplied', 'HessMult', multiply, ...
                     'Algorithm', 'interior-point');
    check_every_kind('TolCon', 1e-8, 'TolFun', 1e-5, 'TolX', 1e-10);
end

function redundant_equations_are_solved()
    sums = [kron(ones(1, 3), eye(2)); kron(eye(3), ones(1, 2))];
    [X, ~, flag, ~, lambda] = trestle.fmincon(@(X) sum(X(:).^2), zeros(2, 3), [], [], sums, ...
                                              [4, 8, 3, 4, 5], [], [], [], quiet());
    assert(flag > 0);
    assert_near(X, [5, 8, 11; 13, 16, 19] / 6, 1e-6);
    assert_near(2 * X(:) + sums' * lambda.eqlin, zeros(6, 1), 1e-5);
    [x, ~, flag] = solve(@(x) x(1) + 2 * x(2), [1; 1], @(x) deal([], [1; 3] * (x' * x - 5)), []);
    assert(flag > 0);
    assert_near(x, [-1; -2], 1e-5);
end

function constraints_that_conflict_give_flag_minus_2()
    [x, ~, flag, output] = trestle.fmincon(@(x) x' * x, [0; 0], [-1, -1], -3, [], [], [], [], ...
                                           @(x) deal(x' * x - 1, []), quiet());
    assert(flag == -2 && isempty(output.bestfeasible));
    assert_near(output.constrviolation, max(x' * x - 1, 3 - sum(x)), 1e-12);
    [~, ~, flag, output] = trestle.fmincon(@(x) x' * x, [0; 0], [], [], ones(2), [1; 1.01], ...
                                           [], [], [], quiet());
    assert(flag == -2);
    assert_near(output.constrviolation, 0.005, 1e-8);
end

function a_gradient_that_vanishes_at_the_start_is_no_obstacle()
    [x, ~, flag] = solve(@(x) x(1) + 2 * x(2), [0; 0], @(x) deal([], x' * x - 5), []);
    assert(flag > 0);
    assert_near(x, [-1; -2], 1e-5);
    [x, ~, flag] = solve(@(x) x' * x, [0; 0], @(x) deal([], prod(x) - 4), []);
    assert(flag > 0);
    assert_near(x * sign(x(1)), [2; 2], 1e-5);
end

function no_call_is_beyond_a_linear_inequality()
    for x0 = [0.1, 3; 0.1, 4]
        fun = Recorder(@(x) -log(x(1)) - 2 * log(x(2)) - 0.01 * log(1 - sum(x)));
        nonlcon = Recorder(@(x) deal(x(1) - 1, []));
        [x, ~, flag] = trestle.fmincon(spy(fun), x0, [1, 1], 1, [], [], [0; 0], [], spy(nonlcon), ...
                                       quiet());
        assert(flag > 0 && all(sum([points(fun), points(nonlcon)]) <= 1));
        assert_near(x, [1; 2] / 3.01, 1e-5);
    end
end

function constraints_of_very_different_scale_are_all_met()
    nonlcon = @(x) deal([1e9 * (x' * x - 5); 1e-9 * (x(1) - 1)], []);
    for options = {{}, {'TolCon', 1e-6}}
        [x, ~, flag] = solve(@(x) sum((x - 3).^2), [0; 0], nonlcon, [], options{1}{:});
        assert(flag > 0);
        assert_near(x, [1; 2], 1e-6);
    end
end

function a_solution_without_multipliers_is_approached()
    x = solve(@(x) (x(1) - 2)^2 + x(2)^2, [0; 0], @(x) deal(x(2) - (1 - x(1))^3, []), [0; 0]);
    assert_near(x, [1; 0], 1e-2);
end

function the_maratos_effect_does_not_slow_the_solve()
    [x, ~, flag, output] = solve(@(x) 2 * (x' * x - 1) - x(1), [cos(0.5); sin(0.5)], ...
                                 @(x) deal([], x' * x - 1), []);
    assert(flag > 0 && output.iterations <= 30);
    assert_near(x, [1; 0], 1e-5);
end

function a_linearisation_that_conflicts_with_the_bounds_is_overcome()
    [x, ~, flag] = solve(@(x) x(1), [-2; 1; 1], ...
                         @(x) deal([], [x(1)^2 - x(2) - 1; x(1) - x(3) - 0.5]), ...
                         [-Inf; 0; 0]);
    assert(flag > 0);
    assert_near(x, [1; 0; 0.5], 1e-6);
end

function garch_is_fitted_under_its_stationarity_constraint()
    z = normal_sample(1500, 1);
    [h, r] = deal(1e-4, z);
    for t = 1:1500
        r(t) = sqrt(h) * z(t);
        h = 2e-6 + 0.08 * r(t)^2 + 0.9 * h;
    end
    r = r + 3e-4;
    H = @(p) filter(1, [1, -p(4)], [mean(r.^2); p(2) + p(3) * (r(1:end - 1) - p(1)).^2]);
    G = @(p) sum(log(2 * pi * H(p)) + (r - p(1)).^2 ./ H(p)) / 2;
    [~, f, flag, output] = trestle.fmincon(G, [0; 1e-5; 0.1; 0.8], [0, 0, 1, 1], 1, [], [], ...
                                           [-1; 0; 0; 0], [], [], quiet());
    assert(flag > 0 && output.funcCount <= 1000);
    assert_near(f, -5020.362338, 1e-5);
end

function a_trend_over_calendar_years_is_right_beside_an_idle_constraint()
    t = (2015:2020)';
    y = round(500 * exp(0.05 * (t - mean(t))) .* (1 + 0.1 * sin(7 * t)));
    X = [t.^0, t];
    [b, ~, flag] = trestle.fmincon(@(b) sum(exp(X * b) - y .* (X * b)), [0; 0], [0, 1], 1, [], [], ...
                                   [], [], [], quiet());
    assert(flag > 0);
    assert_near(b(2), 0.070422, 2e-4);
end

function extra_arguments_structs_and_cells_reach_nonlcon()
    fun = @(x, r) x(1) + 2 * x(2);
    nonlcon = {@(x, r) deal(x' * x - r, []), @(x, r) deal(2 * x, [])};
    x = trestle.fmincon(fun, [1; 1], [], [], [], [], [], [], nonlcon, quiet('GradConstr', 'on'), 5);
    assert_near(x, [-1; -2], 1e-5);
    problem = struct('objective', @(x) x * x', 'x0', [3, 3], 'Aineq', [-1, -1], 'bineq', -2, ...
                     'solver', 'fmincon', 'options', quiet());
    assert_near(trestle.fmincon(problem), [1, 1], 1e-6);
end

function the_display_and_output_functions_see_the_violation()
    watcher = Recorder(@(x, values, state) false);
    text = evalc(['[~] = solve(@(x) x(1), [3; 0], @(x) deal(x'' * x - 1, []), [], ', ...
                  '''Display'', ''iter'', ''OutputFcn'', spy(watcher));']);
    assert(~isempty(strfind(text, 'Feasibility')));
    assert(watcher.calls{1}{2}.constrviolation == 8 && watcher.calls{end}{2}.constrviolation <= 1e-6);
end

function least_squares_take_constraints()
    [x, resnorm, residual, flag, output, lambda] = ...
        trestle.lsqnonlin(@(x) x - [3; 4], [0; 0], [], [], [-1, 1], 0, [], [], ...
                          @(x) deal(x' * x - 2, []), quiet());
    assert(flag > 0 && output.constrviolation <= 1e-6);
    assert_near([x; residual; resnorm], [1; 1; -2; -3; 13], 1e-5);
    assert_near([lambda.ineqlin, lambda.ineqnonlin], [0.5, 1.25], 1e-4);
    t = (0:5)';
    p = trestle.lsqcurvefit(@(p, t) p(1) * exp(-t) + p(2) * exp(-2 * t), [0; 0], t, exp(-t), ...
                            [], [], [], [], [1, -1], 0, [], quiet());
    both = exp(-t) + exp(-2 * t);
    assert_near(p, [1; 1] * (both \ exp(-t)), 1e-6);
end

function minimize_takes_every_form_of_constraint()
    n = 300;
    fun = @(x) deal(sum(x), ones(n, 1));
    with_jacobian = @(x) deal(x.^2, spdiags(2 * x, 0, n, n));
    forms = {{'constraints', @(x) x.^2, 'constraint_pattern', speye(n), 'hessian_pattern', speye(n)}
             {'constraints', with_jacobian}
             {'constraints', with_jacobian, 'lagrangian_hessian', @(x, sigma, y) diag(2 * y)}
             {'constraints', @(x) x.^2, 'constraint_multiply', @(x, v, flag) 2 * x .* v, ...
              'lagrangian_product', @(x, sigma, y, v) 2 * y .* v}};
    for form = forms'
        [x, result] = trestle.minimize(fun, zeros(n, 1), form{1}{:}, 'cu', 4, 'A', speye(1, n), ...
                                       'al', -1);
        assert_status(result, 'converged');
        assert_near([x(1:2); result.constraint_multipliers([2, end])], [-1; -2; 0.25; -1], 1e-5);
    end
end

function an_element_objective_takes_constraints()
    type = struct('variables', (1:400)', 'fun', @(u) deal(exp(u), exp(u), exp(u)));
    for method = {'auto', 'augmented-lagrangian'}
        [x, result] = trestle.minimize(trestle.elements(sin(1:400)', type), 'A', ones(1, 400), ...
                                       'al', 400, 'au', 400, 'method', method{1});
        assert_status(result, 'converged');
        assert_near([x; result.constraint_multipliers], [ones(400, 1); -exp(1)], 1e-6);
    end
end

function errors_name_their_cause()
    fun = @(x) x' * x;
    linear = @(varargin) trestle.fmincon(fun, [1; 2], varargin{:});
    assert_fails(@() linear([1, 2, 3], 1), 'trestle:argument', 'A is 1x3, but must have 2 columns');
    assert_fails(@() linear([], [], [1, 2], [1, 2]), 'trestle:argument', ...
                 'beq has 2 entries, but Aeq has 1');
    assert_fails(@() linear([1, NaN], 1), 'trestle:argument', 'A\(1, 2\) is NaN');
    assert_fails(@() linear([1, 1], NaN), 'trestle:argument', 'b\(1\) is NaN');
    nonlinear = @(nonlcon, varargin) trestle.fmincon(fun, [1; 2], [], [], [], [], [], [], nonlcon, ...
                                                     quiet(varargin{:}));
    assert_fails(@() nonlinear(@(x) deal([1, NaN], [])), 'trestle:undefined_start', 'Constraint 2');
    assert_fails(@() nonlinear(@(x) deal(x(x > 1), [])), 'trestle:callback', ...
                 'changed from 1 and 0 to 2');
    assert_fails(@() nonlinear(@(x) deal(x(1), [], [1, 0], []), 'GradConstr', 'on'), ...
                 'trestle:argument', 'gc is 1x2, but must be 2x1');
    assert_fails(@() trestle.minimize(fun, [1; 2], 'constraints', @(x) x), 'trestle:argument', ...
                 'no sides');
    assert_fails(@() trestle.minimize(fun, [1; 2], 'cu', 1), 'trestle:option', ...
                 'needs the option constraints');
end
