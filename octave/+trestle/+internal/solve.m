function [x, result] = solve(task, options)
    % Sets up one solve and runs it. However it ends, its best point is kept and its memory freed.
    is_warm = isstruct(task.warm_start) || task.warm_start;
    if isstruct(task.warm_start)
        solver = task.warm_start;
    else
        solver = trestle.internal.new_handle('new_solver');
    end
    % A solver that is kept must not carry this call's options into the next.
    to_reset = {};
    if is_warm
        options(:, end + 1) = {'warm_start'; true};
        to_reset = [options(1, :), {'function_precision'}];
    end
    ending = onCleanup(@() finish(solver, to_reset));
    for option = options
        trestle_gateway('set_option', solver.handle, option{:});
    end

    source = task.source;
    [problem, task, first] = trestle.internal.define(task);
    if is_warm
        [problem, solver] = reuse(problem, solver, task, {source, first.kind, first.count});
    end
    if first.is_single && ~any(strcmp(options(1, :), 'function_precision'))
        trestle_gateway('set_option', solver.handle, 'function_precision', eps('single'));
    end
    trestle_gateway('start', solver.handle, problem.handle, task.x0, first.kind, first.wasted, ...
                    task.history || ~isempty(task.output_function), task.progress_line);
    records = trestle.internal.answer_requests(solver.handle, task, first);

    [x, result] = trestle_gateway('report', solver.handle);
    if isfield(first, 'present')
        result = first.present(result);
    end
    if task.history
        result.history = by_field(records);
    end
    if is_warm
        result.solver = solver;
    end
end

function finish(solver, to_reset)
    [x, result, was_cut_short] = trestle_gateway('stop', solver.handle);
    if was_cut_short
        trestle.internal.interrupted(x, result);
    end
    for name = to_reset
        trestle_gateway('reset_option', solver.handle, name{1});
    end
end

% The analysis of the Hessian's pattern stays with a problem, so one of the same form is kept too.
function [problem, solver] = reuse(problem, solver, task, functions)
    is_native = isfield(task.source, 'native');
    optional = {task.hessian_product, task.preconditioner, task.projection};
    form = {numel(task.x0), functions, task.hessian_pattern, task.typical_sizes, ...
            task.jacobian_pattern, cellfun('isempty', optional)};
    if is_native || ~isempty(task.a) || ~isempty(task.constraints)
        form = {}; % A SIF problem outlives the solve already, and constraints may have changed.
    elseif isfield(solver, 'form') && isequal(solver.form, form)
        problem = solver.problem;
        trestle_gateway('set_bounds', problem.handle, task.lb, task.ub);
    end
    solver.problem = problem;
    solver.form = form;
end

% A struct of columns from a cell of structs.
function history = by_field(records)
    history = struct();
    if ~isempty(records)
        records = [records{:}];
        for name = fieldnames(records)'
            history.(name{1}) = [records.(name{1})]';
        end
    end
end
