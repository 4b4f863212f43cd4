function options = optimset_defaults()
    % What optimset('trestle.fmincon') gives: each option by optimset's name, and unset.
    %
    % Octave's optimset learns its names from this. It would call TolFun ambiguous beside a longer
    % name that begins so.
    [~, legacy] = trestle.internal.toolbox.option_names();
    legacy = setdiff(legacy, {'TolFunValue'});
    options = cell2struct(cell(size(legacy)), legacy, 2);
end
