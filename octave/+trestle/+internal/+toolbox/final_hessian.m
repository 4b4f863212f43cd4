function H = final_hessian(fun, x, settings, y)
    % The Hessian of the Lagrangian at x, for the multipliers y: the user's, or else measured. As in
    % MATLAB, it is empty for a multiply function, and the calls for it count towards neither
    % funcCount nor its limit.
    most_variables = 500; % The limit of the option final_hessian.
    if isfield(settings, 'constraints')
        y = y(1:numel(settings.cl));
        [fun, settings] = lagrangian(fun, settings, y);
    end
    if any(isfield(settings, {'hessian_multiply', 'hessian_product', 'lagrangian_product'}))
        H = [];
    elseif isfield(settings, 'lagrangian_hessian')
        H = settings.lagrangian_hessian(x, 1, y);
    elseif settings.derivatives == 2
        [~, ~, H] = fun(x);
    elseif numel(x) > most_variables
        H = trestle.internal.toolbox.differenced_hessian(fun, x, settings);
    else
        H = measured(fun, x, settings);
    end
end

function [fun, settings] = lagrangian(objective, settings, y)
    [constraints, first] = settings.constraints{:};
    counts = [settings.derivatives + 1, numel(first)];
    fun = @(x) add_terms(objective, constraints, counts, y, x);
    settings.derivatives = min(counts) - 1;
end

% Each function is asked for as many outputs as in the solve.
function [value, gradient] = add_terms(objective, constraints, counts, y, x)
    [of_objective{1:counts(1)}] = objective(x);
    [of_constraints{1:counts(2)}] = constraints(x);
    value = of_objective{1} + y' * of_constraints{1};
    if nargout > 1
        gradient = of_objective{2}(:) + of_constraints{2}' * y;
    end
end

function H = measured(fun, x, settings)
    if isfield(settings, 'A')
        % At a constrained minimum it need not be positive definite.
        state = warning('off', 'trestle:hessian');
        restoring = onCleanup(@() warning(state));
    end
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
