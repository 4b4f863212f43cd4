function [problem, task, first] = define(task)
    % Makes the gateway's problem, and moves task.x0 into the feasible set.
    %
    % A function is called there once, since only its outputs show their number and precision.
    % first has them, so that the solve need not ask again.
    problem = open_problem(task);
    trestle_gateway('set_bounds', problem.handle, task.lb, task.ub);
    if ~isempty(task.hessian_pattern)
        trestle_gateway('set_pattern', problem.handle, sparse(task.hessian_pattern) ~= 0);
    end
    if ~isempty(task.typical_sizes)
        trestle_gateway('set_typical_sizes', problem.handle, task.typical_sizes);
    end
    if ~isempty(task.projection)
        trestle_gateway('supply', problem.handle, 'projection');
    end
    task.x0 = feasible_start(task);
    task.x0 = trestle.internal.constraints.supply_linear(problem, task);

    if isempty(task.source) && task.has_residuals
        [task, first] = trestle.internal.residuals.supply(problem, task);
    elseif isempty(task.source)
        first = call_at_start(task);
        supplied = supplied_functions(task, first.kind);
        trestle_gateway('supply', problem.handle, supplied{:});
    else
        first = struct('outputs', {{}}, 'kind', 'none', 'wasted', 0, 'is_single', false, 'count', 0);
        task.source = supply_elements(problem, task.source, task.x0);
        if strcmp(task.source.kind, 'types')
            first.wasted = max([task.source.types.wasted]);
        end
    end
    task = trestle.internal.constraints.supply(problem, task);
    first.is_single = first.is_single || any(cellfun('isclass', task.first_constraints, 'single'));
end

function problem = open_problem(task)
    source = task.source;
    if isempty(source)
        problem = trestle.internal.new_handle('new_problem', numel(task.x0));
        return
    end
    for name = {'derivatives', 'hessian_product', 'hessian_multiply', 'preconditioner', ...
                'jacobian_multiply'}
        if ~isempty(task.(name{1}))
            error('trestle:unsupported', 'a SIF or element problem takes no %s', name{1});
        end
    end
    if numel(task.x0) ~= source.n
        error('trestle:argument', 'x0 has %d entries, but the problem has %d variables', ...
              numel(task.x0), source.n);
    end
    is_plain = ~task.has_residuals && isempty(task.projection) && isempty(task.hessian_pattern) && ...
               isempty(task.typical_sizes) && isempty(task.a) && isempty(task.constraints) && ...
               isempty(task.constraint_multipliers);
    if ~strcmp(source.kind, 'sif') && task.has_residuals
        error('trestle:unsupported', 'an element problem has no residuals');
    elseif ~strcmp(source.kind, 'sif')
        problem = trestle.internal.new_handle('new_problem', source.n);
    elseif is_plain
        problem = source.native;
    else
        % These cannot be taken back, so they go on a copy.
        problem = trestle.internal.new_handle('new_problem', 0);
        trestle_gateway('read_sif', problem.handle, source.inputs{:});
        if task.has_residuals
            trestle_gateway('use_residuals', problem.handle);
        end
    end
end

function source = supply_elements(problem, source, x0)
    if strcmp(source.kind, 'tools')
        trestle_gateway('set_element_tools', problem.handle, source.V, ~isempty(source.nuprd));
    elseif strcmp(source.kind, 'types')
        for k = 1:numel(source.types)
            type = source.types(k);
            type = trestle.internal.elements.evaluate(type, trestle.internal.elements.gather(type, x0));
            curvature = 'none';
            if ~isempty(type.product)
                curvature = 'products';
            elseif numel(type.outputs) == 3
                curvature = 'hessians';
            end
            if ~isreal(type.outputs{1})
                error('trestle:argument', 'an element at the start is complex, but must be real');
            end
            trestle_gateway('add_elements', problem.handle, int64(type.variables'), type.map', ...
                            curvature);
            source.types(k) = type;
        end
    end
end

function x = feasible_start(task)
    x = trestle.internal.within_bounds(task.x0, task.lb, task.ub);
    if ~isempty(task.projection)
        x = trestle.internal.like_x(task.projection(x), x, 'the projection''s result');
        if isempty(x) || ~all(isfinite(x(:)))
            error('trestle:callback', 'the projection returned a point that is not finite');
        end
    end
end

function first = call_at_start(task)
    has_info = ~isempty(task.hessian_multiply);
    has_product = ~isempty(task.hessian_product);
    if has_info && (has_product || any(task.derivatives < 2))
        error('trestle:option', 'hessian_multiply needs derivatives 2, and no hessian_product');
    elseif has_info
        task.derivatives = 2;
    end
    if isempty(task.derivatives)
        has_lagrangian = ~isempty(task.lagrangian_hessian) || ~isempty(task.lagrangian_product);
        most = 3 - (has_product || has_lagrangian || ~isempty(task.hessian_pattern));
        [outputs, wasted] = trestle.internal.first_call(task.fun, task.x0, most);
    else
        outputs = cell(1, task.derivatives + 1);
        [outputs{:}] = task.fun(task.x0);
        wasted = 0;
    end
    kinds = {'value', 'gradient', 'hessian', 'hessian_info'};
    is_single = any(cellfun('isclass', outputs(1:min(2, end)), 'single'));
    first = struct('outputs', {outputs}, 'kind', kinds{numel(outputs) + has_info}, ...
                   'wasted', wasted, 'is_single', is_single, 'count', 1);
end

function names = supplied_functions(task, kind)
    names = {'value', 'objective', 'hessian', 'product', 'preconditioner'};
    is_value = strcmp(kind, 'value');
    has_product = ~isempty(task.hessian_product) || ~isempty(task.hessian_multiply);
    names = names([is_value, ~is_value, strcmp(kind, 'hessian'), has_product, ...
                   ~isempty(task.preconditioner)]);
end
