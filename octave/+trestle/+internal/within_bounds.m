function x = within_bounds(x0, lb, ub)
    % The start, moved within bounds that may be empty.
    if isempty(x0)
        error('trestle:argument', 'x0 is empty, but must have at least one entry');
    end
    x = x0;
    if ~isempty(lb)
        x(:) = max(x(:), lb(:));
    end
    if ~isempty(ub)
        x(:) = min(x(:), ub(:));
    end
    bad = find(isnan(x0) | isinf(x), 1);
    if ~isempty(bad)
        error('trestle:argument', 'x0(%d) is %g, but must be finite', bad, x0(bad));
    end
end
