function answer = has_constraints(call)
    % Whether a call of one of the toolbox's solvers has any constraints beside its bounds.
    answer = isfield(call, 'nonlcon') && ...
             ~all(cellfun('isempty', {call.Aineq, call.bineq, call.Aeq, call.beq, call.nonlcon}));
end
