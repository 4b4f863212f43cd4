function options = set_option(options, name, value)
    % Stores an option in either spelling under its optimoptions name.
    [used, legacy, idle] = trestle.internal.toolbox.option_names();
    if isa(value, 'string')
        value = char(value);
    end
    is_this = strcmpi(name, used) | strcmpi(name, legacy);
    if strcmpi(name, 'Hessian') && ischar(value) && any(strcmpi(value, {'on', 'user-supplied'}))
        if isempty(options.HessianFcn)
            options.HessianFcn = 'objective';
        end
    elseif strcmpi(name, 'Hessian') && (isempty(value) || isequal(value, 'off'))
        options.HessianFcn = [];
    elseif strcmpi(name, 'TolFun')
        % What it means depends on the algorithm, which may be set later.
        options.TolFun = value;
        options.OptimalityTolerance = value;
    elseif any(is_this)
        options.(used{is_this}) = value;
    elseif any(strcmpi(name, idle))
        options.(idle{strcmpi(name, idle)}) = value;
    else
        options.(name) = value;
    end
end
