function settings = add_differences(settings, options)
    % Adds the settings for differenced first derivatives.
    settings.differences = trestle.internal.toolbox.one_of(options, 'FiniteDifferenceType', ...
                                                           {'forward', 'central'});
    % MATLAB's own defaults ask for nothing.
    steps = setdiff(options.FiniteDifferenceStepSize(:), [sqrt(eps), eps^(1 / 3)]);
    if numel(steps) > 1
        warning('trestle:ignored', ['only the largest FiniteDifferenceStepSize has an effect: ', ...
                                    'give the variables'' sizes in TypicalX']);
    end
    settings.difference_step = max(steps);
    settings.min_difference_step = options.DiffMinChange;
end
