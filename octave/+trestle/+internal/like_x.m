function value = like_x(value, x, name)
    % Gives the shape of x to a scalar, or to a vector with as many entries. Empty stays empty.
    value = trestle.internal.as_real(value, name);
    if isscalar(value)
        value = value + zeros(size(x));
    elseif isvector(value) && numel(value) == numel(x)
        value = reshape(value, size(x));
    elseif ~isempty(value) && ~isequal(size(value), size(x))
        error('trestle:argument', '%s is %s, but x is %s', name, ...
              trestle.internal.size_text(value), trestle.internal.size_text(x));
    end
end
