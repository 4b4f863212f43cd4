function lambda = lambda_of(of_bounds, y, rows)
    % The toolbox's multipliers, from Trestle's. rows is from add_constraints.
    lambda = struct('lower', max(of_bounds(:), 0), 'upper', max(0 - of_bounds(:), 0));
    for name = {'eqlin', 'ineqlin', 'eqnonlin', 'ineqnonlin'}
        lambda.(name{1}) = zeros(0, 1);
        if ~isempty(rows)
            lambda.(name{1}) = reshape(y(rows.(name{1})), [], 1);
        end
    end
end
