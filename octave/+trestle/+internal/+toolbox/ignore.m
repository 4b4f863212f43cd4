function ignore(options, names, reason)
    % Warns of each of these options that is set. One that is switched off asks for nothing.
    for name = names
        value = options.(name{1});
        is_off = isequal(value, false) || ischar(value) && any(strcmpi(value, {'off', 'none'}));
        if ~isempty(value) && (~is_off || isnumeric(value))
            warning('trestle:ignored', 'the option %s has no effect %s', name{1}, reason);
        end
    end
end
