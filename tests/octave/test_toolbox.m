function tests = test_toolbox()
    % Scripts as they are written for the Optimization Toolbox, with "trestle." before the name.
    tests = localfunctions();
end

function options = quiet(varargin)
    options = trestle.optimoptions('fmincon', 'Display', 'off', varargin{:});
end

function varargout = within(fun, x0, lb, ub, varargin)
    [varargout{1:nargout}] = trestle.fmincon(fun, x0, [], [], [], [], lb, ub, [], varargin{:});
end

function x0 = start(n)
    x0 = 1 + 2 * sin(1:n)';
end

% The Hessian is Hinfo + V * V', which is dense.
function [f, g, Hinfo] = low_rank(x, V)
    [f, g, Hinfo] = chain(x);
    y = V' * (x - 1);
    f = f + y' * y / 2;
    g = g + V * y;
end

function W = low_rank_multiply(Hinfo, Y, V)
    W = Hinfo * Y + V * (V' * Y);
end

function [f, g] = flipped(x)
    [f, g] = valley(x);
    g(2) = -g(2);
end

function text = printed(action) %#ok<INUSD>
    text = evalc('action();');
end

function a_gradient_and_a_sparse_hessian()
    options = trestle.optimoptions(@fminunc, 'Algorithm', 'trust-region', 'Display', 'none', ...
                                   'SpecifyObjectiveGradient', true, 'HessianFcn', 'objective');
    [x, fval, exitflag, output, grad, hessian] = trestle.fminunc(@chain, start(1000), options);
    [f, g, H] = chain(x);
    assert_near(x, ones(1000, 1), 1e-8);
    assert(exitflag == 1 && fval == f && isequal(grad, g) && isequal(hessian, H));
    assert(strcmp(output.algorithm, 'stir') && output.funcCount == output.iterations + 1);
    assert_near(output.firstorderopt, norm(g, Inf), 1e-15);
    assert(all(isfield(output, {'stepsize', 'cgiterations', 'message', 'constrviolation'})));
end

function a_hessian_pattern_from_optimset()
    lastwarn('');
    options = optimset('LargeScale', 'on', 'GradObj', 'on', 'Display', 'off', 'Hessian', 'off', ...
                       'HessPattern', gallery('tridiag', 1000), 'TolFun', 1e-12, 'MaxIter', 99);
    [x, ~, exitflag, output, ~, hessian] = trestle.fminunc('chain', start(1000), options);
    [~, ~, H] = chain(x);
    assert_near(x, ones(1000, 1), 1e-8);
    assert(exitflag > 0 && output.funcCount <= 4 * (output.iterations + 1) && isempty(lastwarn()));
    assert(issparse(hessian));
    assert_near(hessian, H, 1e-6);
end

function a_multiply_function_with_hinfo_and_extra_arguments()
    V = cos((1:1000)' * [1, 2]);
    options = optimset('Algorithm', 'trust-region-reflective', 'GradObj', 'on', 'Hessian', 'on', ...
                       'HessMult', @low_rank_multiply, 'Display', 'off');
    ub = repmat([0.5; Inf], 500, 1);
    [x, ~, exitflag, output, ~, ~, hessian] = within(@low_rank, start(1000), [], ub, options, V);
    assert(exitflag == 1 && output.cgiterations > 0 && isempty(hessian));
    assert_optimal(@(x) low_rank(x, V), x, -Inf, ub, 1e-8);
end

function the_interior_point_forms_of_the_hessian()
    hessian = @(x, lambda) nthargout(3, @valley, x);
    for form = {{'HessianFcn', hessian}, {'HessianMultiplyFcn', @(x, l, v) hessian(x, l) * v}}
        recorder = Recorder(form{1}{2});
        options = quiet('Algorithm', 'interior-point', 'GradObj', 'on', form{1}{1}, spy(recorder));
        assert_near(within(@valley, [-1; 2], [], [], options), [2; 4], 1e-6);
        assert(count(recorder) > 0);
    end
end

function a_problem_struct_with_bounds_gives_multipliers()
    target = 2 * sin(1:200)';
    problem = struct('objective', @(x) chain(x, target), 'x0', zeros(200, 1), 'lb', -ones(200, 1), ...
                     'ub', ones(200, 1), 'Aineq', [], 'solver', 'fmincon', ...
                     'options', quiet('GradObj', 'on', 'Hessian', 'user-supplied'));
    [x, ~, exitflag, ~, lambda, grad] = trestle.fmincon(problem);
    assert(exitflag == 1 && any(lambda.lower) && any(lambda.upper));
    assert_optimal(problem.objective, x, -1, 1, 1e-8);
    assert_near(grad - lambda.lower + lambda.upper, 0 * x, 1e-8);
    assert(all([lambda.lower; lambda.upper] >= 0));
    assert_near(lambda.lower .* (x + 1) + lambda.upper .* (1 - x), 0 * x, 1e-8);
    assert(isempty([lambda.eqlin; lambda.ineqlin; lambda.eqnonlin; lambda.ineqnonlin]));
    assert_fails(@() trestle.fminunc(problem), 'trestle:argument', 'problem.solver');
end

function default_tolerances_suit_a_fine_grid()
    problem = torsion_problem(125);
    problem.options = quiet('Algorithm', 'trust-region-reflective', 'GradObj', 'on', 'Hessian', 'on');
    [~, fval, exitflag] = trestle.fmincon(problem);
    assert(exitflag == 1);
    assert_near(fval, -0.4184281500772, 1e-10);
end

function f_alone_gives_every_output_in_the_shape_of_x0()
    problem = struct('objective', @valley, 'x0', [-1, 2], 'solver', 'fminunc', 'options', quiet());
    [x, ~, exitflag, ~, grad, hessian] = trestle.fminunc(problem);
    assert(exitflag == 1);
    assert_near(x, [2, 4], 1e-5);
    assert_near(grad, [0; 0], 1e-5);
    assert_near(hessian, [802, -200; -200, 50], 0.05);
end

function the_hessian_output_is_differenced_within_the_bounds()
    recorder = Recorder(@valley);
    [x, ~, ~, ~, ~, ~, hessian] = within(spy(recorder), [0; 0], [], [1; 0.5], quiet());
    assert(all(all(points(recorder) <= [1; 0.5])));
    assert_near(hessian, nthargout(3, @valley, x), 0.05);
end

function each_ending_has_its_exit_flag()
    derivatives = {'GradObj', 'on', 'Hessian', 'on', 'Algorithm', 'trust-region'};
    cases = {{'MaxIter', 2}, 0; {'MaxFunEvals', '2*numberOfVariables'}, 0; {'TolX', 1}, 2
             {'FunctionTolerance', 0.5}, 3; {'ObjectiveLimit', 1}, -3
             {'OutputFcn', @(x, values, state) values.iteration == 1}, -1
             {'OptimalityTolerance', 1e-3, 'FinDiffRelStep', 'sqrt(eps)'}, 1};
    for k = 1:size(cases, 1)
        [~, ~, exitflag] = trestle.fminunc(@valley, [-1; 2], quiet(derivatives{:}, cases{k, 1}{:}));
        assert(exitflag == cases{k, 2}, 'case %d has the flag %d', k, exitflag);
    end
    [~, ~, exitflag, output] = trestle.fminunc(@flipped, [-1; 2], quiet('GradObj', 'on'));
    assert(exitflag == 0 && ~isempty(strfind(output.message, 'CheckGradients')));
end

function crossed_bounds_return_the_start()
    [x, fval, exitflag] = within(@valley, [-1; 2], [0; 3], [1; 2], quiet());
    assert(isequal(x, [-1; 2]) && isempty(fval) && exitflag == -2);
end

function a_short_bound_applies_to_the_leading_entries()
    text = evalc('x = within(@(x) sum((x + 1) .^ 2), [3; 3], 0, [], quiet());');
    assert_near(x, [0; -1], 1e-6);
    assert(~isempty(strfind(text, 'lb has 1 entries')));
end

function output_functions_see_init_each_iteration_and_done()
    recorder = Recorder(@(varargin) false);
    options = quiet('OutputFcn', {spy(recorder)}, 'GradObj', 'on');
    [x, fval, ~, output] = trestle.fminunc(@chain, [0; 0], options, [3; 4]);
    calls = vertcat(recorder.calls{:});
    assert(isequal(calls(:, 3)', [{'init'}, repmat({'iter'}, 1, output.iterations + 1), {'done'}]));
    assert(isequal(calls(end, [1, 4]), {x, [3; 4]}) && calls{end, 2}.fval == fval);
    assert(all(isfield(calls{3, 2}, {'iteration', 'funccount', 'gradient', 'firstorderopt', ...
                                     'stepsize', 'cgiterations', 'trustregionradius', 'ratio'})));
end

function each_display_level_prints_its_share()
    show = @(varargin) printed(@() trestle.fminunc(@valley, [-1; 2], optimset(varargin{:})));
    assert(isempty([show('Display', 'off'), show('Display', 'none'), show('Display', 'notify')]));
    assert(~isempty(strfind(show('Display', 'notify-detailed', 'MaxIter', 1), 'MaxIterations')));
    assert(strcmp(strtrim(show('MaxIter', 999)), 'The optimality test holds.'));
    text = show('Display', 'iter-detailed', 'MaxIter', 3);
    assert(~isempty(regexp(text, 'Iteration +f\(x\) +Norm of step +First-order', 'once')));
    assert(numel(regexp(text, '^ +\d ', 'lineanchors')) == 4);
end

function an_option_without_effect_is_warned_of()
    exact = {'GradObj', 'on', 'Hessian', 'on'};
    cases = {{'UseParallel', true}, {'TolProjCG', 1e-3}, {'HessianFcn', 'objective'}, ...
             {'CheckGradients', true}, {'HessPattern', ones(2), exact{:}}, ...
             {'TolPCG', 0.2, 'SubproblemAlgorithm', 'factorization', exact{:}}, ...
             {'FiniteDifferenceType', 'central', exact{:}}};
    for option = cases
        text = printed(@() trestle.fminunc(@valley, [-1; 2], quiet(option{1}{:})));
        assert(~isempty(strfind(text, [option{1}{1}, ' has no effect'])), option{1}{1});
    end
    text = printed(@() trestle.fminunc(@valley, [-1; 2], struct('MaxIters', 3)));
    assert(~isempty(strfind(text, 'MaxIters has no effect')));
    defaults = optimset(optimset('fminunc'), 'Display', 'off');
    assert(isempty(printed(@() trestle.fminunc(@valley, [-1; 2], defaults))));
end

function the_linear_solver_follows_the_options()
    cases = {{'SubproblemAlgorithm', 'factorization'}, {'PrecondBandWidth', Inf}, ...
             {'PrecondBandWidth', 1}, {'SubproblemAlgorithm', 'cg', 'TolPCG', 1e-6}};
    steps = zeros(size(cases));
    for k = 1:numel(cases)
        options = quiet('LargeScale', 'on', 'GradObj', 'on', 'Hessian', 'on', cases{k}{:});
        [x, ~, ~, output] = trestle.fminunc(@chain, start(300), options);
        assert_near(x, ones(300, 1), 1e-8);
        steps(k) = output.cgiterations;
    end
    assert(all(steps(1:2) == 0) && 0 < steps(3) && steps(3) < steps(4));
end

function an_options_object_gives_what_the_user_changed()
    options = MockOptions();
    options.Display = 'off';
    options.SpecifyObjectiveGradient = true;
    problem = torsion_problem(20);
    problem.options = options;
    text = evalc('[x, ~, exitflag] = trestle.fmincon(problem);');
    assert(isempty(text) && exitflag == 1);
    assert_optimal(problem.objective, x, problem.lb, problem.ub, 1e-9);
    problem.options.MaxIterations = 2;
    [~, ~, exitflag, output] = trestle.fmincon(problem);
    assert(exitflag == 0 && output.iterations == 2);
end

function optimoptions_takes_each_form_and_spelling()
    old = trestle.optimoptions('fminunc', 'maxiter', 7, 'StepTol', 0.5, 'TolFun', 1);
    options = trestle.optimoptions(old, 'GradObj', 'on', 'OptimalityTolerance', 2);
    options = trestle.optimoptions(@trestle.fmincon, options);
    assert(isequal({options.MaxIterations, options.StepTolerance, options.OptimalityTolerance, ...
                    options.SpecifyObjectiveGradient}, {7, 0.5, 2, 'on'}));
    assert_fails(@() quiet('Speed', 1), 'trestle:option', 'Speed');
    assert_fails(@() quiet('Max', 1), 'trestle:option', 'MaxIterations');
    assert_fails(@() trestle.optimoptions('linprog'), 'trestle:unsupported', 'linprog');
end

function what_cannot_be_done_is_an_error()
    solve = @(fun, varargin) trestle.fminunc(fun, [-1; 2], quiet(varargin{:}));
    assert_fails(@() solve(@(x) NaN), 'trestle:undefined_start', 'undefined');
    assert_fails(@() solve(@valley, 'MaxIter', 'exit(1)'), 'trestle:option', 'numeric');
    assert_fails(@() solve(@valley, 'Algorithm', 'simplex'), 'trestle:option', 'trust-region');
    assert_fails(@() solve(@(x) valley(x) / (x(1) < 0), 'FunValCheck', 'on'), ...
                 'trestle:callback', 'Inf');
    assert_fails(@() solve(@flipped, 'GradObj', 'on', 'DerivativeCheck', 'on'), ...
                 'trestle:argument', 'component 2');
end
