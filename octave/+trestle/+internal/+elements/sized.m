function value = sized(value, expected, name)
    % Checks the class and the size of what an element function has returned.
    actual = [size(value), 1];
    if ~(isnumeric(value) || islogical(value)) || numel(value) ~= prod(expected) || ...
        any(actual(1:numel(expected)) ~= expected)
        wanted = sprintf('x%d', expected);
        error('trestle:argument', 'the elements'' %s are %s %s, but must be %s and numeric', name, ...
              trestle.internal.size_text(value), class(value), wanted(2:end));
    end
    value = double(value);
end
