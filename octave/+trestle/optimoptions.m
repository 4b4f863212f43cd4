function options = optimoptions(varargin)
    % Options for the toolbox's solvers, with the arguments of MATLAB's optimoptions.
    %
    %   options = trestle.optimoptions(solver, name, value, ...)
    %   options = trestle.optimoptions(old, name, value, ...)
    %   options = trestle.optimoptions(solver, old, name, value, ...)
    %
    % solver is 'fminunc', 'fmincon', 'lsqnonlin', 'lsqcurvefit' or 'fsolve', or a handle to one.
    %
    % The names are those of optimoptions or of optimset, in any case, and may be cut short. options
    % is a struct, whose fields may be read and assigned under either name. It is an error to assign
    % different values to both names of one option. An empty field leaves the choice to Trestle, and
    % AsCreated is Trestle's own.
    %
    % Example:
    %   options = trestle.optimoptions('fminunc', 'Algorithm', 'trust-region', 'GradObj', 'on');
    %   options.Display = 'off';
    %   x = trestle.fminunc(@(x) deal(cosh(x - 3), sinh(x - 3)), 0, options);
    %
    % See also: trestle.fminunc, trestle.fmincon.

    inputs = trestle.internal.plain_text(varargin);
    if isempty(inputs)
        error('trestle:argument', 'trestle.optimoptions needs a solver, or earlier options');
    end
    if ischar(inputs{1}) || isa(inputs{1}, 'function_handle')
        check_solver(inputs{1});
        inputs(1) = [];
    end
    old = [];
    if ~isempty(inputs) && ~ischar(inputs{1})
        old = inputs{1};
        inputs(1) = [];
    end
    if mod(numel(inputs), 2) || ~iscellstr(inputs(1:2:end))
        error('trestle:argument', 'options must come in pairs of a name and a value');
    end

    options = trestle.internal.toolbox.read_options(old);
    for k = 1:2:numel(inputs)
        name = complete(inputs{k});
        options = trestle.internal.toolbox.set_option(options, name, inputs{k + 1});
    end
    created = options;
    options = trestle.internal.toolbox.both_spellings(created);
    options.AsCreated = created;
end

function check_solver(solver)
    if ~ischar(solver)
        solver = func2str(solver);
    end
    solvers = {'fminunc', 'fmincon', 'lsqnonlin', 'lsqcurvefit', 'fsolve'};
    if ~any(strcmpi(regexprep(solver, '^@?(trestle\.)?', ''), solvers))
        error('trestle:unsupported', 'there are options for %s, not for %s', strjoin(solvers, ', '), ...
              solver);
    end
end

% The one option whose name is this, or begins so.
function name = complete(name)
    [used, legacy, idle] = trestle.internal.toolbox.option_names();
    if any(strcmpi(name, [used, legacy, idle]))
        return
    end
    names = [used, idle];
    matches = names(strncmpi(name, names, max(1, numel(name))));
    if isempty(matches)
        error('trestle:option', '%s is not an option of these solvers', name);
    elseif numel(matches) > 1
        error('trestle:option', '%s may mean any of %s', name, strjoin(matches, ', '));
    end
    name = matches{1};
end
