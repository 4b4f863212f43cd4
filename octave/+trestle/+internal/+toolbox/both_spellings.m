function shown = both_spellings(options)
    % The options with each value under optimset's name too, and in optimset's words.
    [used, legacy] = trestle.internal.toolbox.option_names();
    shown = options;
    for k = 1:numel(used)
        shown.(legacy{k}) = options.(used{k});
    end
    for name = {'DerivativeCheck', 'GradConstr', 'GradObj'}
        shown.(name{1}) = in_words(shown.(name{1}), 'on', 'off');
    end
    shown.AlwaysHonorConstraints = in_words(options.HonorBounds, 'bounds', 'none');

    if isequal(options.HessianFcn, 'objective')
        shown.HessFcn = [];
        shown.Hessian = 'on';
    elseif ~isempty(options.HessianFcn)
        shown.Hessian = 'user-supplied';
    end
    if isfield(options, 'Hessian')
        shown.Hessian = options.Hessian;
    end
end

function value = in_words(value, yes, no)
    if isequal(value, true)
        value = yes;
    elseif isequal(value, false)
        value = no;
    end
end
