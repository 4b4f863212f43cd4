function x = supply_linear(problem, task)
    % Gives the linear constraints to the gateway's problem, and returns a start that meets them.
    %
    % The functions are first called from .m code, before the solve could move the start itself.
    x = task.x0;
    if isempty(task.a)
        if ~isempty(task.al) || ~isempty(task.au)
            error('trestle:argument', 'al and au are the sides of A * x, but there is no A');
        end
        return
    end
    A = trestle.internal.constraints.as_matrix(task.a, 'A', numel(x));
    [al, au] = trestle.internal.constraints.sides(task.al, task.au, size(A, 1), 'a');
    trestle_gateway('set_linear_constraints', problem.handle, A, al, au);
    values = A * x(:);
    if any(al < au & (values < al | values > au))
        x = nearby_start(task, A, al, au);
    end
end

% Where a solve would first call its objective.
function x = nearby_start(task, A, al, au)
    problem = trestle.internal.new_handle('new_problem', numel(task.x0));
    trestle_gateway('set_bounds', problem.handle, task.lb, task.ub);
    if ~isempty(task.typical_sizes)
        trestle_gateway('set_typical_sizes', problem.handle, task.typical_sizes);
    end
    trestle_gateway('set_linear_constraints', problem.handle, A, al, au);
    trestle_gateway('supply', problem.handle, 'value');
    solver = trestle.internal.new_handle('new_solver');
    trestle_gateway('start', solver.handle, problem.handle, task.x0, 'value', 0, false);
    request = 'pause';
    while strcmp(request, 'pause')
        [request, x] = trestle_gateway('step', solver.handle, []);
    end
end
