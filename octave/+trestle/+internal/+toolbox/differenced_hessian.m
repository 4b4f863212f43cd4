function H = differenced_hessian(fun, x, settings)
    % The Hessian of a large problem, by differences within the bounds. It is sparse with a pattern.
    H = with_steps(fun, x, settings, 1);
    roots = spdiags(1 ./ sqrt(max(abs(diag(H)), realmin)), 0, numel(x), numel(x));
    change = roots * (with_steps(fun, x, settings, 4) - H) * roots;
    if ~all(abs(nonzeros(change)) <= 0.01)
        warning('trestle:hessian', ['The Hessian is unreliable: differences over two steps are ', ...
                                    'more than 1%% apart. Give the variables'' sizes in TypicalX.']);
    end
end

function H = with_steps(fun, x, settings, factor)
    if settings.derivatives == 1
        steps = inward_steps(x(:), factor * sqrt(eps), settings);
        gradient_at = @(y) supplied_gradient(fun, y);
    else
        steps = inward_steps(x(:), factor * eps^(1 / 3), settings);
        gradient_at = @(y) forward_gradient(fun, y, steps);
    end
    H = difference(gradient_at, x, steps, settings.hessian_pattern);
end

% Steps towards the further bound, of which two fit. That of a fixed variable is zero.
function steps = inward_steps(x, relative, settings)
    typical = 1;
    if ~isempty(settings.typical_sizes)
        typical = settings.typical_sizes(:);
    end
    above = settings.ub - x;
    below = x - settings.lb;
    steps = min(relative * max(abs(x), typical), max(above, below) / 4);
    steps(below > above) = -steps(below > above);
    steps = (x + steps) - x;
end

function g = supplied_gradient(fun, x)
    [~, g] = fun(x);
    g = double(g(:));
end

function g = forward_gradient(fun, x, steps)
    f = fun(x);
    g = zeros(numel(x), 1);
    for i = find(steps)'
        g(i) = double(fun(moved(x, i, steps)) - f) / steps(i);
    end
end

function x = moved(x, indices, steps)
    x(indices) = reshape(x(indices), [], 1) + steps(indices);
end

function H = difference(gradient_at, x, steps, pattern)
    n = numel(x);
    g = gradient_at(x);
    if isempty(pattern)
        groups = (1:n)';
    else
        pattern = spones(sparse(double(pattern ~= 0 | pattern' ~= 0)) + speye(n));
        groups = disjoint_groups(pattern);
    end
    changes = zeros(n, max(groups));
    for group = 1:max(groups)
        changes(:, group) = gradient_at(moved(x, find(groups == group), steps)) - g;
    end

    is_free = steps ~= 0;
    scales = is_free ./ (steps + ~is_free);
    if isempty(pattern)
        H = (changes .* is_free) .* scales';
    else
        [i, j] = find(pattern);
        H = sparse(i, j, changes(i + n * (groups(j) - 1)) .* is_free(i) .* scales(j), n, n);
    end
    H = (H + H') / 2;
end

% Columns that share no row can be differenced together (Curtis, Powell and Reid).
function groups = disjoint_groups(pattern)
    n = size(pattern, 1);
    groups = zeros(n, 1);
    for j = 1:n
        [neighbours, ~] = find(pattern(:, find(pattern(:, j)))); %#ok<FNDSB>
        is_taken = false(numel(neighbours) + 2, 1);
        is_taken(min(groups(neighbours) + 1, end)) = true;
        groups(j) = find(~is_taken(2:end), 1);
    end
end
