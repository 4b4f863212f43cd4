function options = optimset_defaults()
    % What optimset('trestle.fmincon') gives: each option by optimset's name, and unset.
    %
    % Octave's optimset learns its names from this. It calls a name ambiguous beside a longer one
    % that begins so, and those few are left out.
    [~, legacy, idle] = trestle.internal.toolbox.option_names();
    longer = {'TolFunValue', 'TolConSQP', 'TolProjCGAbs', 'RelLineSrchBndDuration'};
    names = setdiff([legacy, idle], longer);
    options = cell2struct(cell(size(names)), names, 2);
end
