function call = read_call(solver, names, inputs)
    % The arguments of one of the toolbox's solvers by name, from a list or from a problem struct.
    call = cell2struct(cell(size(names)), names, 2);
    call.solver = solver;
    call.extra = {};
    if isscalar(inputs) && isstruct(inputs{1}) && isscalar(inputs{1})
        problem = inputs{1};
        if isfield(problem, 'solver') && ~any(strcmpi(problem.solver, {solver, ['trestle.', solver]}))
            error('trestle:argument', 'problem.solver must be ''%s''', solver);
        end
        for name = names(isfield(problem, names))
            call.(name{1}) = problem.(name{1});
        end
    else
        for k = 1:min(numel(inputs), numel(names))
            call.(names{k}) = inputs{k};
        end
        call.extra = inputs(numel(names) + 1:end);
    end
    if isempty(call.objective) || isempty(call.x0)
        error('trestle:argument', 'trestle.%s needs an objective and a start x0', solver);
    end
    call.objective = trestle.internal.toolbox.read_objective(call.objective, numel(call.extra));
    call.x0 = trestle.internal.as_real(call.x0, 'x0');
    call.given_options = call.options;
    call.options = trestle.internal.toolbox.read_options(call.options);
    if ~isfield(call, 'lb')
        call.lb = -Inf(numel(call.x0), 1);
        call.ub = Inf(numel(call.x0), 1);
    end
end
