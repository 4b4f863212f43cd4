function options = apply_assignments(given)
    % The options in a struct from trestle.optimoptions, with the fields that were assigned since.
    %
    % The struct has each option under two names, and an assignment changes only one. Its field
    % AsCreated tells which.
    options = given.AsCreated;
    created = trestle.internal.toolbox.both_spellings(options);
    given = rmfield(given, 'AsCreated');
    for name = setdiff(fieldnames(created), fieldnames(given))'
        given.(name{1}) = [];
    end
    names = fieldnames(given)';
    is_kept = @(name) isfield(created, name) && is_same(given.(name), created.(name));
    assigned = names(~cellfun(is_kept, names));

    check_agreement(given, assigned, options);
    for name = assigned
        options = trestle.internal.toolbox.set_option(options, name{1}, given.(name{1}));
    end
end

% A struct does not record which of two assignments came later.
function check_agreement(given, assigned, options)
    [used, legacy] = trestle.internal.toolbox.option_names();
    for k = find(ismember(used, assigned) & ismember(legacy, assigned) & ~strcmp(used, legacy))
        by_new = after_setting(options, used{k}, given);
        by_old = after_setting(options, legacy{k}, given);
        if ~is_same(by_new.(legacy{k}), by_old.(legacy{k}))
            error('trestle:option', ['%s and %s are one option, but were assigned different ', ...
                                     'values: assign only one of them'], legacy{k}, used{k});
        end
    end
end

function shown = after_setting(options, name, given)
    options = trestle.internal.toolbox.set_option(options, name, given.(name));
    shown = trestle.internal.toolbox.both_spellings(options);
end

function answer = is_same(a, b)
    answer = isempty(a) && isempty(b) || isequaln(a, b);
end
