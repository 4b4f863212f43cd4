function outputs = fit(call)
    % Solves a call of lsqnonlin or lsqcurvefit, and returns its seven outputs in a cell.
    [x, result, exitflag, output, rows] = trestle.internal.residuals.solve(call);
    lambda = struct('lower', [], 'upper', [], 'eqlin', [], 'ineqlin', [], 'eqnonlin', [], ...
                    'ineqnonlin', []);
    if isempty(result)
        outputs = {x, [], [], exitflag, output, lambda, []};
        return
    end
    lambda.lower = max(result.multipliers(:), 0);
    lambda.upper = max(-result.multipliers(:), 0);
    if ~isempty(rows)
        lambda = trestle.internal.toolbox.lambda_of(result.multipliers, ...
                                                    result.constraint_multipliers, rows);
    end
    outputs = {x, 2 * result.f, result.residuals, exitflag, output, lambda, result.jacobian};
end
