function best = best_feasible(x, fval, result)
    % The toolbox's output.bestfeasible. A solve returns that point, if it has met one.
    best = [];
    if result.feasible
        best = struct('x', x, 'fval', fval, 'constrviolation', result.violation, ...
                      'firstorderopt', result.optimality);
    end
end
