function tests = test_toolbox_forms()
    % The many ways in which scripts write options and objectives, and the names without a prefix.
    tests = localfunctions();
end

function options = made(varargin)
    options = trestle.optimoptions('fminunc', 'Display', 'off', varargin{:});
end

function [x, output, text] = solve_valley(options) %#ok<STOUT>
    problem = struct('objective', @valley, 'x0', [-1; 2], 'options', options); %#ok<NASGU>
    text = evalc('[x, ~, ~, output] = trestle.fmincon(problem);');
end

function H = valley_hessian(x, varargin)
    [~, ~, H] = valley(x);
end

function an_assignment_under_either_name_overrides_optimoptions()
    for first = {'MaxIter', 'MaxIterations'}
        for second = {'MaxIter', 'MaxIterations'}
            options = made(first{1}, 2);
            options.(second{1}) = 4;
            [~, output] = solve_valley(trestle.optimoptions(options));
            assert(output.iterations == 4);
        end
    end
    options = made('TolFun', 1);
    options.TolFun = 1e-8;
    assert_near(solve_valley(options), [2; 4], 1e-5);
    options = made('MaxIter', 2);
    assert_near(solve_valley(optimset(options, 'MaxIter', [])), [2; 4], 1e-5);
end

function an_assigned_function_replaces_one_of_the_same_text()
    stop_at = @(k) @(x, values, state) values.iteration == k;
    options = made('OutputFcn', stop_at(1));
    options.OutputFcn = stop_at(3);
    [~, output] = solve_valley(options);
    assert(output.iterations == 3);
end

function both_names_of_an_option_may_be_assigned_only_alike()
    options = made();
    options.GradObj = 'on';
    options.SpecifyObjectiveGradient = true;
    options.MaxIter = 3;
    [~, output] = solve_valley(options);
    assert(output.iterations == 3);
    options.MaxIterations = 500;
    assert_fails(@() solve_valley(options), 'trestle:option', 'MaxIter and MaxIterations');
end

function options_read_back_under_the_older_names()
    options = made('SpecifyObjectiveGradient', true, 'MaxIterations', 7, 'FinDiffType', 'central', ...
                   'Hessian', 'user-supplied');
    assert(isequal({options.GradObj, options.MaxIter, options.FinDiffType, options.Hessian}, ...
                   {'on', 7, 'central', 'user-supplied'}));
    options = made('HessianFcn', 'objective');
    assert(strcmp(options.Hessian, 'on') && isempty(options.HessFcn) && isempty(options.TolX));
end

function display_on_is_final()
    [~, output, text] = solve_valley(optimset('Display', 'on'));
    assert(strcmp(strtrim(text), output.message));
end

function options_that_ask_for_nothing_are_not_warned_of()
    defaults = struct('Algorithm', 'interior-point', 'AlwaysHonorConstraints', 'bounds', ...
                      'Diagnostics', 'off', 'DiffMaxChange', Inf, 'DiffMinChange', 0, ...
                      'Display', 'off', 'FinDiffType', 'forward', 'GradConstr', 'on', ...
                      'HessPattern', 'sparse(ones(numberOfVariables))', 'InitBarrierParam', 0.1, ...
                      'InitTrustRegionRadius', 'sqrt(numberOfVariables)', 'LargeScale', 'on', ...
                      'MaxPCGIter', 'max(1,floor(numberOfVariables/2))', ...
                      'MaxProjCGIter', '2*(numberOfVariables-numberOfEqualities)', ...
                      'MaxSQPIter', '10*max(numberOfVariables,numberOfInequalities+numberOfBounds)', ...
                      'ObjectiveLimit', -1e20, 'PrecondBandWidth', 0, 'RelLineSrchBndDuration', 1, ...
                      'ScaleProblem', 'none', 'SubproblemAlgorithm', 'ldl-factorization', ...
                      'TolCon', 1e-3, 'TolConSQP', 1e-6, 'TolFun', 1e-6, 'TolPCG', 0.1, ...
                      'TolProjCG', 1e-2, 'TolProjCGAbs', 1e-10, 'UseParallel', 'never');
    for gradient = {'off', 'on'}
        defaults.GradObj = gradient{1};
        [x, ~, text] = solve_valley(defaults);
        assert(isempty(text), text);
        assert_near(x, [2; 4], 1e-3);
    end
end

function the_fields_of_line_searches_and_the_best_feasible_point_exist()
    recorder = Recorder(@(varargin) false);
    [x, output] = solve_valley(made('OutputFcn', spy(recorder)));
    assert(all(isfield(recorder.calls{3}{2}, ...
                       {'searchdirection', 'lssteplength', 'procedure', 'directionalderivative'})));
    assert(isempty(output.lssteplength) && isequal(output.bestfeasible.x, x));
    assert(output.bestfeasible.fval == valley(x));
    [~, ~, ~, output] = trestle.fmincon(@sin, 0, [], [], [], [], 1, 0, [], made());
    assert(isempty(output.bestfeasible));
end

function an_options_object_may_show_hessian_on_as_an_approximation()
    options = MockOptions();
    options.Display = 'off';
    options.SpecifyObjectiveGradient = true;
    options.HessianApproximation = 'user-supplied';
    [~, output] = solve_valley(options);
    [~, with] = solve_valley(made('GradObj', 'on', 'HessianFcn', 'objective'));
    [~, without] = solve_valley(made('GradObj', 'on'));
    assert(isequal(output, with) && ~isequal(output, without));
    recorder = Recorder(@valley_hessian);
    options.HessianFcn = spy(recorder);
    [~, ~, text] = solve_valley(options);
    assert(isempty(text) && count(recorder) > 0);
end

function with_no_algorithm_a_multiply_function_has_either_form()
    for multiply = {@(x, lambda, v) valley_hessian(x) * v, @(H, Y) H * Y}
        [x, output] = solve_valley(made('GradObj', 'on', 'HessMult', multiply{1}));
        assert_near(x, [2; 4], 1e-6);
        assert(output.cgiterations > 0);
    end
end

function the_objective_may_be_a_cell_an_inline_object_or_an_expression()
    warnings = warning('off', 'Octave:legacy-function');
    restoring = onCleanup(@() warning(warnings));
    for fun = {'cosh(x - P1)', '@(y, a) cosh(y - a)', inline('cosh(y - a)', 'y', 'a'), ...
               {@(x, a) cosh(x - a), []}} %#ok<DINLN>
        assert_near(trestle.fminunc(fun{1}, 0, made(), 3), 3, 1e-6);
    end
    slope = Recorder(@(x) sinh(x - 3));
    parts = {'cosh(x - 3)', spy(slope), @(x) cosh(x - 3)};
    assert_near(trestle.fminunc(parts(1:2), 0, made('GradObj', 'on')), 3, 1e-8);
    assert(count(slope) > 0);
    exact = made('GradObj', 'on', 'Hessian', 'on');
    assert_near(trestle.fminunc(parts, 0, exact), 3, 1e-8);
    assert_fails(@() trestle.fminunc(parts(1:2), 0, exact), 'trestle:argument', 'Hessian');
    assert_fails(@() trestle.fminunc('x +* 2', 0), 'trestle:argument', 'valid expression');
end

function a_script_runs_unchanged_and_silently_with_the_dropin_folder()
    [~, output] = run_octave({'evalc("fminunc(@cosh, 1)"); addpath(trestle.dropin());'
                              'o = optimset(optimset("fmincon"), "Display", "off");'
                              'p = fmincon(@(p) (p - 2)^2, 0, [], [], [], [], 0, 1, [], o);'
                              'o = optimoptions(@fminunc, "Display", "off");'
                              '[~, ~, ~, out] = fminunc(@cosh, 1, o);'
                              'rmpath(trestle.dropin());'
                              's = warning("query", "Octave:shadowed-function");'
                              'printf("%g %s %d %s", p, out.algorithm, exist("fmincon"), s.state);'});
    assert(strcmp(strtrim(output), '1 auto 0 on'), output);
end
