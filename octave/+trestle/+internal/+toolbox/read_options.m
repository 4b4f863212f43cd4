function options = read_options(given)
    % A struct with every option that Trestle uses, by its optimoptions name, from a struct in
    % either spelling or from an options object. Other options keep their names.
    used = trestle.internal.toolbox.option_names();
    options = cell2struct(cell(size(used)), used, 2);
    if isobject(given)
        given = changed_properties(given);
    elseif isempty(given)
        return
    elseif ~isstruct(given) || ~isscalar(given)
        error('trestle:argument', 'options must come from optimoptions or optimset');
    elseif isfield(given, 'AsCreated')
        options = trestle.internal.toolbox.apply_assignments(given);
        return
    end
    % TolFun goes first, so that a later OptimalityTolerance overrides it.
    names = fieldnames(given)';
    is_shared = strcmpi(names, 'TolFun');
    for name = [names(is_shared), names(~is_shared)]
        if ~isempty(given.(name{1}))
            options = trestle.internal.toolbox.set_option(options, name{1}, given.(name{1}));
        end
    end
end

% An object holds MATLAB's defaults too, and its loose tolerances and low limits are not wanted.
function changed = changed_properties(object)
    [used, ~, idle] = trestle.internal.toolbox.option_names();
    defaults = feval(class(object));
    if isprop(object, 'Algorithm')
        changed.Algorithm = object.Algorithm;
        defaults.Algorithm = object.Algorithm; % The other defaults depend on it.
    else
        changed = struct();
    end
    for name = [used, idle]
        if isprop(object, name{1}) && ~isequal(object.(name{1}), defaults.(name{1}))
            changed.(name{1}) = object.(name{1});
        end
    end
end
