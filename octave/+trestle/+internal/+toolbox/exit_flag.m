function flag = exit_flag(result, settings)
    % The toolbox's exit flag for a result.
    %
    % Scripts read a positive flag as success, so each needs a minimum that the solver has confirmed.
    flags = struct('converged', 1, 'stopped', -1, 'unbounded', -3, 'stalled', 0, ...
                   'iteration_limit', 0, 'evaluation_limit', 0, 'time_limit', 0, ...
                   'infeasible', -2);
    % The status 'undefined_start' has been raised as an error.
    flag = flags.(result.status);
    if strcmp(result.status, 'stalled') && ~result.feasible
        flag = -2;
    end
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
