function assert_near(actual, expected, tolerance)
    % Asserts equal sizes, and that no entry is further off than the tolerance, or is NaN.
    assert(isequal(size(actual), size(expected)), 'the size is %s, not %s', ...
           mat2str(size(actual)), mat2str(size(expected)));
    errors = full(abs(actual(:) - expected(:)));
    assert(all(errors <= tolerance), 'off by %g, which is more than %g', norm(errors, Inf), tolerance);
end
