function [x, result, exitflag, output, rows] = solve(call)
    % Solves a call of lsqnonlin, lsqcurvefit or fsolve. result is empty if no point is feasible.
    call.options = trestle.internal.toolbox.resolve_text(call.options, numel(call.x0));
    call.display = trestle.internal.toolbox.display_level(call.options);
    algorithm = algorithm_of(call.options);
    [fun, settings] = trestle.internal.residuals.translate(call);
    output = struct('iterations', 0, 'funcCount', 0, 'stepsize', [], 'cgiterations', 0, ...
                    'firstorderopt', [], 'algorithm', settings.method, 'message', '', ...
                    'constrviolation', [], 'bestfeasible', []);
    crossed = find(call.lb > call.ub, 1);
    if ~isempty(crossed)
        [x, result, exitflag, rows] = deal(call.x0, [], -2, []);
        output.message = sprintf('No point is feasible: lb(%d) exceeds ub(%d).', crossed, crossed);
        trestle.internal.toolbox.announce(output.message, exitflag, call.display);
        return
    end

    is_system = strcmp(call.solver, 'fsolve');
    describe = @(values, progress) with_residuals(values, progress, is_system);
    [settings.output_function, conclude] = ...
        trestle.internal.toolbox.observer(call, describe, @print_row);
    % Whatever the algorithm, the function is kept off its bounds as by fmincon's default.
    call.options.Algorithm = [];
    [x0, settings.lb, settings.ub, to_answer] = trestle.internal.toolbox.keep_inside(call);
    settings.progress_line = trestle.internal.toolbox.wants_line(call.display);
    [x0, settings, rows] = trestle.internal.toolbox.add_constraints(settings, call, x0);
    pairs = trestle.internal.toolbox.as_pairs(settings);
    [x, result] = trestle.least_squares(fun, x0, pairs{:});
    x = to_answer(x);
    conclude(x, result);

    exitflag = trestle.internal.toolbox.exit_flag(result, settings);
    output.message = trestle.internal.toolbox.in_toolbox_terms(result.message);
    if is_system
        [exitflag, output.message] = judge_root(result, exitflag, output.message);
    elseif ~strcmp(algorithm, 'levenberg-marquardt')
        result.jacobian = sparse(result.jacobian);
    end
    [output.iterations, output.funcCount] = deal(result.iterations, result.f_evaluations);
    [output.stepsize, output.cgiterations] = deal(result.step_norm, result.cg_iterations);
    output.firstorderopt = result.optimality;
    if ~isempty(rows)
        output.constrviolation = result.violation;
        output.bestfeasible = trestle.internal.toolbox.best_feasible(x, 2 * result.f, result);
    end
    trestle.internal.toolbox.announce(output.message, exitflag, call.display);
end

function name = algorithm_of(options)
    if iscell(options.Algorithm) && ~isempty(options.Algorithm)
        options.Algorithm = options.Algorithm{1}; % The rest is a first damping.
    end
    names = {'trust-region-reflective', 'levenberg-marquardt', 'interior-point', 'trust-region', ...
             'trust-region-dogleg'};
    name = trestle.internal.toolbox.one_of(options, 'Algorithm', names);
end

% A minimum of the sum of squares need not be a root, and a solve that ends otherwise may be at one.
function [flag, message] = judge_root(result, flag, message)
    if flag == -1
        return
    elseif result.root_error <= 2e-10 && strcmp(result.status, 'converged') || ...
           result.root_error <= 1e-14
        flag = 1;
        message = 'The equations are solved.';
    elseif ~any(strcmp(result.status, {'iteration_limit', 'evaluation_limit'}))
        if strcmp(result.status, 'converged')
            message = 'The sum of squares has a local minimum here. Try another start.';
        end
        flag = -2;
        message = ['No root was found. ', message];
    end
end

function values = with_residuals(values, progress, is_system)
    values.residual = progress.residuals;
    values.resnorm = 2 * progress.f;
    values.fval = values.resnorm;
    if is_system
        values.fval = progress.residuals;
    end
end

function stop = print_row(~, values, state)
    stop = false;
    if strcmp(state, 'init')
        fprintf('\n%9s %11s %18s %14s %24s %15s\n', 'Iteration', 'Func-count', 'f(x)', ...
                'Norm of step', 'First-order optimality', 'CG-iterations');
    elseif strcmp(state, 'iter') && values.iteration == 0
        fprintf('%9d %11d %18.10g %14s %24.3g\n', 0, values.funccount, values.resnorm, '', ...
                values.firstorderopt);
    elseif strcmp(state, 'iter')
        fprintf('%9d %11d %18.10g %14.4g %24.3g %15d\n', values.iteration, values.funccount, ...
                values.resnorm, values.stepsize, values.firstorderopt, values.cgiterations);
    end
    trestle.internal.flush();
end
