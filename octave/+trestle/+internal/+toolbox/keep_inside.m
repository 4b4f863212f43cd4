function [x0, lb, ub, to_answer] = keep_inside(call)
    % The start and the bounds to solve with, for scripts whose objective is undefined on its bounds.
    %
    % The start is strictly inside. For interior-point, which is the default, the bounds are drawn
    % in by a rounding error. No iterate or difference then touches the user's, and the multipliers
    % are still those of active bounds. to_answer(x) is the point to return for a solution x.
    options = call.options;
    x0 = call.x0;
    x0(:) = start_inside(x0(:), call.lb, call.ub, options.TypicalX);
    lb = call.lb;
    ub = call.ub;
    to_answer = @(x) x;

    is_default = isempty(options.Algorithm);
    is_interior_point = is_default || strcmpi(options.Algorithm, 'interior-point');
    if honors_bounds(options.HonorBounds) && is_interior_point
        lb = lb + margin(lb, x0(:) - lb);
        ub = ub - margin(ub, ub - x0(:));
        if is_default
            % A script that did not ask for an interior point may test x == lb.
            to_answer = @(x) replace(replace(x, lb, call.lb), ub, call.ub);
        end
    end
end

function x = start_inside(x, lb, ub, typical)
    width = ub - lb;
    is_low = x <= lb & isfinite(lb);
    is_out = is_low | x >= ub & isfinite(ub);
    bound = ub;
    bound(is_low) = lb(is_low);

    % A bound of 0 tells nothing of a variable's size. Nor does a wide interval, whose other end
    % often stands for infinity.
    sizes = abs(bound);
    sizes(bound == 0) = 1;
    if isnumeric(typical) && any(numel(typical) == [1, numel(x)])
        sizes(:) = abs(typical(:));
    end
    % Far enough for a logarithm to be tame, and near enough to keep a good guess good.
    distance = max(1e-3 * min(sizes, width), min(rounding(bound), width / 2));
    moved = bound + (2 * is_low - 1) .* distance;
    x(is_out) = moved(is_out);
end

% room is the distance to the start, which gives a scale where the bound is 0.
function distance = margin(bound, room)
    distance = min(max(rounding(bound), eps * room), room);
    distance(~isfinite(room)) = 0;
end

% A distance from the bound that survives a few operations, as in 1 - p^2.
function distance = rounding(bound)
    distance = max(16 * eps(bound), realmin);
end

function x = replace(x, old, new)
    is_there = x(:) == old;
    x(is_there) = new(is_there);
end

function answer = honors_bounds(value)
    if ischar(value) && any(strcmpi(value, {'bounds', 'none'}))
        answer = strcmpi(value, 'bounds');
    else
        answer = isempty(value) || trestle.internal.as_flag(value, 'HonorBounds');
    end
end
