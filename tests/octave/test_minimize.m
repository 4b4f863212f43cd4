function tests = test_minimize()
    % The forms of a problem and the features of trestle.minimize.
    tests = localfunctions();
end

function [f, g] = two_outputs(x)
    [f, g] = valley(x);
end

function y = chain_product(x, v)
    [~, ~, H] = chain(x);
    y = H * v;
end

function [f, g, Hinfo] = valley_with_info(x)
    [f, g, H] = valley(x);
    Hinfo = struct('apply', @(v) H * v);
end

function z = exact_preconditioner(x, shift, r)
    [~, ~, H] = chain(x);
    z = (H + spdiags(shift, 0, numel(x), numel(x))) \ r;
end

function x0 = start(n)
    x0 = 1 + 2 * sin(1:n)';
end

function problem = sif_chain(varargin)
    problem = trestle.sif(checkout_path('tests', 'sif', 'CHAIN'), varargin{:});
end

function the_number_of_derivatives_is_inferred()
    funs = {@valley, 2; 'valley', 2; @(x) valley(x), 2; @two_outputs, 1; @(x) two_outputs(x), 1
            @(x) deal(sum((x - [2; 4]).^2), 2 * (x - [2; 4])), 1; @(x) valley(x) + 1, 0
            @(x) sum((x - [2; 4]).^2), 0};
    for k = 1:size(funs, 1)
        [~, result] = assert_solves([2; 4], 1e-5, funs{k, 1}, [-1; 2]);
        [~, told] = trestle.minimize(funs{k, 1}, [-1; 2], 'derivatives', funs{k, 2});
        assert(isequal(rmfield(result, 'seconds'), rmfield(told, 'seconds')));
    end
end

function a_hessian_costs_no_further_call()
    recorder = Recorder(@valley);
    [~, result] = trestle.minimize(spy(recorder), [-1; 2], 'method', 'stir', ...
                                   'gradient_tolerance', 1e-8);
    assert(result.h_evaluations > 5 && count(recorder) == result.iterations + 1);
    assert(result.f_evaluations == count(recorder));
end

function products_take_the_place_of_a_matrix()
    [~, result] = assert_solves(ones(500, 1), 1e-8, @chain, start(500), ...
                                'hessian_product', @chain_product);
    assert(result.h_evaluations == 0 && result.cg_iterations > 0);
end

function hinfo_belongs_to_the_iterate_even_after_a_rejected_step()
    options = {'method', 'stir', 'history', true};
    [~, result] = assert_solves([2; 4], 1e-6, @valley_with_info, [-1; 2], options{:}, ...
                                'hessian_multiply', @(Hinfo, v) Hinfo.apply(v));
    product = @(x, v) feval(getfield(nthargout(3, @valley_with_info, x), 'apply'), v);
    [~, expected] = trestle.minimize(@valley, [-1; 2], options{:}, 'hessian_product', product);
    assert(~all(result.history.accepted(2:end)));
    assert(isequal(result.history.f, expected.history.f));
    assert(result.f_evaluations == expected.f_evaluations);
end

function no_budget_is_passed_for_the_sake_of_a_third_output()
    forms = {{@valley}, {@valley_with_info, 'hessian_multiply', @(Hinfo, v) Hinfo.apply(v)}};
    for form = forms
        for budget = 1:12
            recorder = Recorder(form{1}{1});
            [~, result] = trestle.minimize(spy(recorder), [-1; 2], form{1}{2:end}, 'lb', -1, ...
                                           'check_derivatives', true, 'max_evaluations', budget);
            assert_status(result, 'evaluation_limit');
            assert(count(recorder) <= budget && result.f_evaluations == count(recorder));
        end
    end
end

function a_preconditioner_saves_steps()
    inputs = {@chain, start(500), 'hessian_product', @chain_product, 'lb', -5};
    [~, plain] = trestle.minimize(inputs{:});
    [~, result] = assert_solves(ones(500, 1), 1e-8, inputs{:}, 'preconditioner', @exact_preconditioner);
    assert(result.cg_iterations < plain.cg_iterations / 2);
end

function a_tridiagonal_pattern_costs_three_gradients_a_hessian()
    [~, result] = assert_solves(ones(2000, 1), 1e-8, @chain, start(2000), 'method', 'stir', ...
                                'hessian_pattern', gallery('tridiag', 2000));
    assert(result.h_evaluations > 0);
    assert(result.g_evaluations <= result.iterations + 1 + 3 * result.h_evaluations);
end

function an_arrowhead_pattern_costs_at_most_three_gradients_a_hessian()
    n = 2000;
    pattern = speye(n);
    pattern(:, n) = 1;
    link = @(x) sinh(x(1:n - 1) - x(n));
    fun = @(x) deal(sum(cosh([x(1:n - 1) - x(n); x(n) - 1])), [link(x); sinh(x(n) - 1) - sum(link(x))]);
    [~, result] = assert_solves(ones(n, 1), 1e-7, fun, start(n), 'method', 'stir', ...
                                'hessian_pattern', pattern);
    assert(result.h_evaluations > 0);
    assert(result.g_evaluations <= result.iterations + 1 + 3 * result.h_evaluations);
end

function typical_sizes_set_the_steps_of_differences()
    recorder = Recorder(@(x) sum((1e-8 * x - 1).^2));
    trestle.minimize(spy(recorder), [0; 0], 'typical_sizes', 1e8, 'derivatives', 0, ...
                     'max_evaluations', 2);
    assert(max(max(abs(points(recorder)))) > 0.1);
end

function the_history_has_a_row_for_each_iteration()
    [~, result] = trestle.minimize(@valley, [-1; 2], 'history', true);
    assert_near(result.history.iterations, (0:result.iterations)', 0);
    assert_near(result.history.f([1, end]), [34; result.f], 0);
end

function the_table_has_a_row_for_each_iteration()
    text = evalc('[~, result] = trestle.minimize(@valley, [-1; 2], ''display'', ''iter'');');
    assert(numel(regexp(text, '^ +\d+ ', 'lineanchors')) == result.iterations + 1);
    assert(~isempty(strfind(text, 'converged')));
end

function every_output_function_sees_the_iterate()
    first = Recorder(@(x, progress) progress.iterations == 4);
    second = Recorder(@(x, progress) false);
    trestle.minimize(@valley, [-1; 2], 'output_function', {spy(first), spy(second)});
    assert(count(second) == 5);
    [x, progress] = second.calls{end}{:};
    [f, g] = valley(x);
    assert(progress.f == f && isequal(progress.gradient, g));
end

function a_warm_start_saves_iterations_and_forgets_the_last_options()
    problem = torsion_problem(30);
    options = {'method', 'stir', 'lb', -Inf, 'ub', Inf};
    [x, warm] = trestle.minimize(problem, options{:}, 'warm_start', true, 'step_tolerance', 1e-300);
    problem.x0 = x / 2;
    [~, cold] = trestle.minimize(problem, options{:});
    [~, warm] = assert_solves(x, 1e-9, problem, options{:}, 'warm_start', warm);
    assert(warm.iterations < cold.iterations);

    [~, warm] = trestle.minimize(@valley, [-1; 2], 'warm_start', warm, 'max_iterations', 1);
    assert_status(warm, 'iteration_limit');
    [~, warm] = assert_solves([1; 1], 1e-6, @valley, [-1; 2], 'warm_start', warm, 'ub', [1; 9]);
    assert_solves([2; 4], 1e-6, @valley, [-1; 2], 'warm_start', warm);
end

function a_sif_problem_gives_its_function_and_derivatives()
    problem = sif_chain('N', 2, 'STEEP', 3);
    assert(isequal([problem.x0, problem.lb, problem.ub], [-1.2, -2, 2; 0.5, -2, 2]));
    [f, g, H] = problem.objective([2; 1]);
    assert(issparse(H));
    assert_near([f; g; H(:)], [28; 74; -18; 134; -24; -24; 6], 1e-12);
end

function a_sif_problem_takes_new_bounds_for_one_solve()
    problem = sif_chain('N', 2);
    assert_solves([0.5; 0.25], 1e-8, problem, 'ub', [0.5; 2]);
    assert_solves([1; 1], 1e-8, problem);
    problem.objective = @valley;
    problem.ub = 9;
    assert_solves([2; 4], 1e-6, problem);
end

function sif_errors_name_their_cause()
    assert_fails(@() trestle.sif('%s%n missing'), 'trestle:file', '%s%n missing');
    assert_fails(@() sif_chain('M', 3), 'trestle:argument', 'STEEP');
    assert_fails(@() sif_chain('N'), 'trestle:argument', 'a name and a value');
    problem = sif_chain();
    assert_fails(@() problem.objective(1:3), 'trestle:argument', 'x is 1x3, but must have 5');
end

function bad_arguments_are_refused_before_any_call()
    recorder = Recorder(@valley);
    cases = {{[1; 2], 'max_iteration', 3}, 'option', 'max_iterations'
             {[1; 2], '%s%n', 3}, 'option', '%s%n'
             {[1; 2], 'method', 'newton'}, 'option', 'stir'
             {[1; 2], 'max_time', [1, 2]}, 'argument', 'max_time is 1x2'
             {[1; 2], 'derivatives', 3}, 'option', '0, 1 or 2'
             {[1; 2], 'lb'}, 'argument', 'pairs'
             {[1; 2], 'lb', [1; 2; 3]}, 'argument', 'lb is 3x1, but x is 2x1'
             {[1; 2], 'lb', 3, 'ub', 2}, 'argument', 'bound'
             {[1; 2], 'lb', NaN}, 'argument', 'NaN'
             {[1; 2], 'hessian_pattern', eye(3)}, 'argument', '3x3, but must be 2x2'
             {[1; NaN], 'lb', 0}, 'argument', 'x0\(2\) is NaN'
             {[1; 2i]}, 'argument', 'complex'
             {'ab'}, 'argument', 'numeric'
             {[]}, 'argument', 'empty'};
    for k = 1:size(cases, 1)
        assert_fails(@() trestle.minimize(spy(recorder), cases{k, 1}{:}), ['trestle:', cases{k, 2}], ...
                     cases{k, 3});
    end
    assert(count(recorder) == 0);
    assert_fails(@() trestle.minimize('@(x) x^2', 1), 'trestle:argument', 'name of a function');
end

function bad_outputs_are_refused()
    cases = {@(x) x, 'f is 2x1'
             @(x) 'a', 'class char'
             @(x) deal(1, {1, 2}), 'class cell'
             @(x) deal(1, []), 'gradient is 0x0'
             @(x) deal(x' * x, 2 * x, eye(3)), 'Hessian is 3x3, but must be 2x2'
             @(x) deal(x' * x, 2 * x, 1i * eye(2)), 'Hessian is complex'};
    for k = 1:size(cases, 1)
        assert_fails(@() trestle.minimize(cases{k, 1}, [1; 2]), 'trestle:argument', cases{k, 2});
    end
end

function stale_and_made_up_handles_are_errors()
    stale = trestle_gateway('new_solver');
    assert_fails(@() trestle_gateway('step', stale, []), 'trestle:state', 'no solve');
    assert_fails(@() trestle_gateway('describe_sif', stale), 'trestle:state', 'not a problem');
    trestle_gateway('free', stale);
    for handle = [stale, stale + 1, 0, 1, -1, 0.5, NaN, Inf]
        assert_fails(@() trestle_gateway('step', handle, []), 'trestle:state', 'not valid');
        assert_fails(@() trestle_gateway('free', handle), 'trestle:state', 'not valid');
    end
    assert_fails(@() trestle_gateway('step'), 'trestle:argument', 'too few');
    assert_fails(@() trestle_gateway('%n'), 'trestle:argument', 'no command ''%n''');
end
