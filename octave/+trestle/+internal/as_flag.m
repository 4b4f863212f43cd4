function flag = as_flag(value, name)
    % True or false from a logical, 1 or 0, or 'on' or 'off'. Empty is false.
    if ischar(value) && any(strcmpi(value, {'on', 'off'}))
        flag = strcmpi(value, 'on');
    elseif isempty(value)
        flag = false;
    elseif (islogical(value) || isnumeric(value)) && isscalar(value) && any(value == [0, 1])
        flag = logical(value);
    else
        error('trestle:option', '%s must be true or false, or ''on'' or ''off''', name);
    end
end
