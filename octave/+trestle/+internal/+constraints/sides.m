function [lower, upper] = sides(lower, upper, m, letter)
    % Both sides of m constraints as columns. A scalar serves for all of them, and [] is no side.
    if isempty(lower) && isempty(upper) && m > 0
        error('trestle:argument', 'the constraints have no sides: give %sl, %su or both', ...
              letter, letter);
    end
    lower = side(lower, m, -Inf, [letter, 'l']);
    upper = side(upper, m, Inf, [letter, 'u']);
end

function values = side(values, m, none, name)
    values = reshape(trestle.internal.as_real(values, name), [], 1);
    if isempty(values)
        values = none;
    elseif ~any(numel(values) == [1, m])
        error('trestle:argument', '%s has %d entries, but there are %d constraints', ...
              name, numel(values), m);
    end
    values = values + zeros(m, 1);
end
