function H = final_hessian(fun, x, settings)
    % The Hessian at x: the user's, or else measured. As in MATLAB, it is empty for a multiply
    % function, and the calls for it count towards neither funcCount nor its limit.
    most_variables = 500; % The limit of the option final_hessian.
    if isfield(settings, 'hessian_multiply') || isfield(settings, 'hessian_product')
        H = [];
    elseif settings.derivatives == 2
        [~, ~, H] = fun(x);
    elseif numel(x) > most_variables
        H = trestle.internal.toolbox.differenced_hessian(fun, x, settings);
    else
        H = measured(fun, x, settings);
    end
end

function H = measured(fun, x, settings)
    kept = struct('final_hessian', true, 'max_iterations', 0);
    for name = {'derivatives', 'lb', 'ub', 'typical_sizes', 'min_difference_step'}
        if isfield(settings, name{1})
            kept.(name{1}) = settings.(name{1});
        end
    end
    pairs = trestle.internal.toolbox.as_pairs(kept);
    [~, result] = trestle.minimize(fun, x, pairs{:});
    H = result.hessian;
    if ~isempty(settings.hessian_pattern)
        pattern = settings.hessian_pattern ~= 0;
        H = sparse(H) .* (pattern | pattern' | speye(numel(x)));
    end
end
