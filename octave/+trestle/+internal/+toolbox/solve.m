function outputs = solve(call, wants_hessian)
    % Solves a call of fminunc or fmincon, and returns the seven outputs of fmincon in a cell.
    call.options = trestle.internal.toolbox.resolve_text(call.options, numel(call.x0));
    call.display = trestle.internal.toolbox.display_level(call.options);
    is_constrained = trestle.internal.toolbox.has_constraints(call);
    settings = trestle.internal.toolbox.translate(call.options, is_constrained);
    [fun, settings] = trestle.internal.toolbox.add_derivatives(settings, call);
    if any(call.lb > call.ub)
        outputs = infeasible(call, settings);
        return
    end
    [settings.output_function, conclude] = trestle.internal.toolbox.observer(call);
    [x0, settings.lb, settings.ub, to_answer] = trestle.internal.toolbox.keep_inside(call);
    [x0, settings, rows] = trestle.internal.toolbox.add_constraints(settings, call, x0);
    [fun, settings] = trestle.internal.toolbox.add_lagrangian(fun, settings, rows);

    settings.progress_line = trestle.internal.toolbox.wants_line(call.display);
    pairs = trestle.internal.toolbox.as_pairs(settings);
    [x, result] = trestle.minimize(fun, x0, pairs{:});
    if strcmp(result.status, 'undefined_start')
        subjects = {'the objective is', 'a constraint or a derivative is'};
        error('trestle:undefined_start', '%s undefined at x0. %s', ...
              subjects{1 + isfinite(result.f) * is_constrained}, result.message);
    end
    answer = to_answer(x);
    conclude(answer, result);

    exitflag = trestle.internal.toolbox.exit_flag(result, settings);
    message = trestle.internal.toolbox.in_toolbox_terms(result.message);
    output = struct('iterations', result.iterations, 'funcCount', result.f_evaluations, ...
                    'stepsize', result.step_norm, 'cgiterations', result.cg_iterations, ...
                    'firstorderopt', result.optimality, 'algorithm', settings.method, ...
                    'message', message, 'constrviolation', result.violation, 'lssteplength', []);
    output.bestfeasible = trestle.internal.toolbox.best_feasible(answer, result.f, result);
    trestle.internal.toolbox.announce(output.message, exitflag, call.display);
    hessian = [];
    if wants_hessian
        hessian = trestle.internal.toolbox.final_hessian(fun, x, settings, ...
                                                         result.constraint_multipliers);
    end
    lambda = trestle.internal.toolbox.lambda_of(result.multipliers, result.constraint_multipliers, ...
                                                rows);
    outputs = {answer, result.f, exitflag, output, lambda, result.gradient(:), hessian};
end

function outputs = infeasible(call, settings)
    [violation, worst] = max(call.lb - call.ub);
    message = sprintf('No point is feasible: lb(%d) exceeds ub(%d).', worst, worst);
    output = struct('iterations', 0, 'funcCount', 0, 'stepsize', [], 'cgiterations', 0, ...
                    'firstorderopt', [], 'algorithm', settings.method, 'message', message, ...
                    'constrviolation', violation, 'lssteplength', [], 'bestfeasible', []);
    trestle.internal.toolbox.announce(message, -2, call.display);
    outputs = {call.x0, [], -2, output, trestle.internal.toolbox.lambda_of([], [], []), [], []};
end
