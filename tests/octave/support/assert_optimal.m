function assert_optimal(fun, x, lb, ub, tolerance)
    % Asserts the first-order conditions, from the function's own gradient.
    [~, g] = fun(x);
    assert(all(x >= lb & x <= ub), 'x is outside the bounds');
    assert_near(min(max(x - g, lb), ub), x, tolerance);
end
