function outputs = solve(call, wants_hessian)
    % Solves a call of fminunc or fmincon, and returns the seven outputs of fmincon in a cell.
    call.options = trestle.internal.toolbox.resolve_text(call.options, numel(call.x0));
    call.display = display_level(call.options);
    settings = trestle.internal.toolbox.translate(call.options);
    [fun, settings] = trestle.internal.toolbox.add_derivatives(settings, call);
    if any(call.lb > call.ub)
        outputs = infeasible(call, settings);
        return
    end
    [settings.output_function, conclude] = trestle.internal.toolbox.observer(call);
    [x0, settings.lb, settings.ub, to_answer] = trestle.internal.toolbox.keep_inside(call);

    pairs = trestle.internal.toolbox.as_pairs(settings);
    [x, result] = trestle.minimize(fun, x0, pairs{:});
    if strcmp(result.status, 'undefined_start')
        error('trestle:undefined_start', 'the objective is undefined at x0. %s', result.message);
    end
    answer = to_answer(x);
    conclude(answer, result);

    exitflag = exit_flag(result, settings);
    output = struct('iterations', result.iterations, 'funcCount', result.f_evaluations, ...
                    'stepsize', result.step_norm, 'cgiterations', result.cg_iterations, ...
                    'firstorderopt', result.optimality, 'algorithm', settings.method, ...
                    'message', in_toolbox_terms(result.message), 'constrviolation', 0, ...
                    'lssteplength', []);
    output.bestfeasible = struct('x', answer, 'fval', result.f, 'constrviolation', 0, ...
                                 'firstorderopt', result.optimality);
    announce(output.message, exitflag, call.display);
    hessian = [];
    if wants_hessian
        hessian = trestle.internal.toolbox.final_hessian(fun, x, settings);
    end
    outputs = {answer, result.f, exitflag, output, lambda(result.multipliers(:)), ...
               result.gradient(:), hessian};
end

function level = display_level(options)
    levels = {'off', 'none', 'iter', 'iter-detailed', 'notify', 'notify-detailed', 'final', ...
              'final-detailed', 'on'};
    level = strrep(trestle.internal.toolbox.one_of(options, 'Display', levels), '-detailed', '');
end

function announce(message, exitflag, level)
    if any(strcmp(level, {'', 'on', 'final', 'iter'})) || strcmp(level, 'notify') && exitflag <= 0
        fprintf('\n%s\n\n', message);
    end
end

function outputs = infeasible(call, settings)
    [violation, worst] = max(call.lb - call.ub);
    message = sprintf('No point is feasible: lb(%d) exceeds ub(%d).', worst, worst);
    output = struct('iterations', 0, 'funcCount', 0, 'stepsize', [], 'cgiterations', 0, ...
                    'firstorderopt', [], 'algorithm', settings.method, 'message', message, ...
                    'constrviolation', violation, 'lssteplength', [], 'bestfeasible', []);
    announce(message, -2, call.display);
    outputs = {call.x0, [], -2, output, lambda(zeros(0, 1)), [], []};
end

% Scripts read a positive flag as success, so each needs a minimum that the solver has confirmed.
function flag = exit_flag(result, settings)
    flags = struct('converged', 1, 'stopped', -1, 'unbounded', -3, 'stalled', 0, ...
                   'iteration_limit', 0, 'evaluation_limit', 0, 'time_limit', 0);
    flag = flags.(result.status);
    if flag ~= 1 || any(result.optimality <= settings.gradient_tolerance)
        return
    end
    has_moved = result.step_norm > 0;
    least_decrease = settings.function_tolerance * (1 + abs(result.f));
    if has_moved && any(result.step_norm < settings.step_tolerance)
        flag = 2;
    elseif has_moved && any(abs(result.decrease) < least_decrease)
        flag = 3;
    elseif ~isempty(settings.gradient_tolerance)
        flag = 2; % The tolerance is finer than f's rounding allows.
    end
end

function multipliers = lambda(signed)
    none = zeros(0, 1);
    multipliers = struct('lower', max(signed, 0), 'upper', max(-signed, 0), 'eqlin', none, ...
                         'ineqlin', none, 'eqnonlin', none, 'ineqnonlin', none);
end

function message = in_toolbox_terms(message)
    terms = {'max_iterations', 'MaxIterations'; 'max_evaluations', 'MaxFunctionEvaluations'
             'step_tolerance', 'StepTolerance'; 'function_tolerance', 'FunctionTolerance'
             'objective_limit', 'ObjectiveLimit'; 'check_derivatives', 'CheckGradients'};
    message = regexprep(message, terms(:, 1), terms(:, 2));
end
