function call = read_fit(solver, leading, inputs)
    % The arguments of lsqnonlin or lsqcurvefit by name. leading names those before the bounds.
    constraints = {'Aineq', 'bineq', 'Aeq', 'beq', 'nonlcon'};
    names = [leading, {'lb', 'ub'}];
    if is_long_form(inputs(numel(names) + 1:end)) || isscalar(inputs)
        names = [names, constraints];
    end
    call = trestle.internal.toolbox.read_call(solver, [names, {'options'}], inputs);
    call.lb = trestle.internal.toolbox.full_length(call.lb, numel(call.x0), -Inf, 'lb');
    call.ub = trestle.internal.toolbox.full_length(call.ub, numel(call.x0), Inf, 'ub');
end

% After the bounds come A and b, or else the options and extra arguments for the function.
function answer = is_long_form(rest)
    answer = numel(rest) >= 2 && isnumeric(rest{1}) && (~isempty(rest{1}) || isempty(rest{2}));
end
