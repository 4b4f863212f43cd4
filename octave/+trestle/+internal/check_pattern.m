function check_pattern(pattern, m, n)
    % Checks the pattern of a Jacobian, unless it is empty.
    if ~(isnumeric(pattern) || islogical(pattern))
        error('trestle:argument', 'the Jacobian''s pattern must be a matrix');
    elseif ~isempty(pattern) && ~isequal(size(pattern), [m, n])
        error('trestle:argument', ['the Jacobian''s pattern is %s, but must be %dx%d: a row for ', ...
                                   'each function and a column for each variable'], ...
              trestle.internal.size_text(pattern), m, n);
    end
end
