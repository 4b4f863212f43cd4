function options = set_option(options, name, value)
    % Stores an option in either spelling under its optimoptions name.
    [used, legacy, idle] = trestle.internal.toolbox.option_names();
    if isa(value, 'string')
        value = char(value);
    end
    is_this = strcmpi(name, used) | strcmpi(name, legacy);
    % MATLAB's options object shows the values of the older Hessian as HessianApproximation.
    is_switch = ischar(value) && any(strcmpi(value, {'on', 'user-supplied', 'off'}));
    if isfield(options, 'Hessian') && any(strncmp(used(is_this), 'Hessian', 7))
        options = rmfield(options, 'Hessian');
    end
    if strcmpi(name, 'SpecifyObjectiveGradient')
        options.Jacobian = []; % Its older name in least squares, which would override it.
    end
    if is_switch && any(strcmpi(name, {'Hessian', 'HessianApproximation'}))
        options.Hessian = value; % Only to be read back.
        if strcmpi(value, 'off')
            options.HessianFcn = [];
        elseif isempty(options.HessianFcn)
            options.HessianFcn = 'objective';
        end
    elseif strcmpi(name, 'Hessian') && isempty(value)
        options.HessianFcn = [];
        options.HessianApproximation = [];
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
