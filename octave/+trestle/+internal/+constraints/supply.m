function task = supply(problem, task)
    % Calls the nonlinear constraints at the start, and describes them to the gateway's problem.
    %
    % task.first_constraints keeps the outputs, so that the solve need not ask again.
    if ~isempty(task.constraint_multipliers)
        trestle_gateway('set_constraint_multipliers', problem.handle, task.constraint_multipliers);
    end
    if isempty(task.constraints)
        for name = {'cl', 'cu', 'constraint_multiply', 'constraint_pattern', 'lagrangian_hessian', ...
                    'lagrangian_product'}
            if ~isempty(task.(name{1}))
                error('trestle:option', '%s needs the option constraints', name{1});
            end
        end
        return
    end
    if isempty(task.first_constraints)
        task.first_constraints = call_at_start(task);
    end
    c = task.first_constraints{1};
    if ~(isnumeric(c) || islogical(c))
        error('trestle:argument', 'the constraints are of class %s, but must be numeric', class(c));
    end
    [cl, cu] = trestle.internal.constraints.sides(task.cl, task.cu, numel(c), 'c');
    trestle_gateway('set_constraints', problem.handle, numel(c), cl, cu);

    names = {'constraint_multiply', 'lagrangian_hessian', 'lagrangian_product'};
    names = names(cellfun(@(name) ~isempty(task.(name)), names));
    if numel(task.first_constraints) == 2
        names{end + 1} = 'constraint_jacobian';
    elseif ~isempty(task.constraint_pattern)
        trestle.internal.check_pattern(task.constraint_pattern, numel(c), numel(task.x0));
        trestle_gateway('set_constraint_pattern', problem.handle, sparse(task.constraint_pattern ~= 0));
    end
    if ~isempty(names)
        trestle_gateway('supply', problem.handle, names{:});
    end
end

function outputs = call_at_start(task)
    if any(task.constraint_derivatives == 2)
        error('trestle:option', 'constraint_derivatives must be 0 or 1');
    elseif isempty(task.constraint_derivatives)
        most = 1 + (isempty(task.constraint_multiply) && isempty(task.constraint_pattern));
        outputs = trestle.internal.first_call(task.constraints, task.x0, most);
    else
        outputs = cell(1, task.constraint_derivatives + 1);
        [outputs{:}] = task.constraints(task.x0);
    end
end
