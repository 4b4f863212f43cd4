function value = one_of(options, name, choices)
    % An option that is one of some words, in lower case, or '' if it is unset.
    value = options.(name);
    if isempty(value)
        value = '';
    elseif ischar(value) && any(strcmpi(value, choices))
        value = lower(value);
    else
        error('trestle:option', '%s must be one of %s', name, strjoin(choices, ', '));
    end
end
