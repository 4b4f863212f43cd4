function value = as_real(value, name)
    % A real array of any numeric class, as full doubles.
    if ~(isnumeric(value) || islogical(value))
        error('trestle:argument', '%s is of class %s, but must be numeric', name, class(value));
    elseif ~isreal(value)
        error('trestle:argument', '%s is complex, but must be real', name);
    end
    value = full(double(value));
end
