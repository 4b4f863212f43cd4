function [task, options] = read_task(solver, subject, inputs)
    % Sorts the arguments of trestle.minimize or trestle.least_squares into the problem and the
    % solver's own options.
    task = struct('fun', [], 'source', [], 'x0', [], 'lb', [], 'ub', [], 'derivatives', [], ...
                  'hessian_product', [], 'hessian_multiply', [], 'hessian_pattern', [], ...
                  'preconditioner', [], 'projection', [], 'typical_sizes', [], ...
                  'output_function', {{}}, 'history', false, 'warm_start', false, ...
                  'has_residuals', strcmp(solver, 'least_squares'), 'is_complex', false, ...
                  'jacobian_pattern', [], 'jacobian_multiply', [], 'a', [], 'al', [], 'au', [], ...
                  'constraints', [], 'cl', [], 'cu', [], 'first_constraints', {{}}, ...
                  'constraint_derivatives', [], 'constraint_multiply', [], ...
                  'constraint_pattern', [], 'constraint_multipliers', [], ...
                  'lagrangian_hessian', [], 'lagrangian_product', [], 'progress_line', []);
    if isstruct(subject)
        task = read_problem(task, subject);
    elseif isempty(inputs)
        error('trestle:argument', 'trestle.%s needs a start after the function', solver);
    else
        task.fun = trestle.internal.as_function(subject, 'fun');
        task.x0 = inputs{1};
        inputs(1) = [];
    end
    task.x0 = trestle.internal.as_real(task.x0, 'x0');

    options = cell(2, 0);
    if ~isempty(inputs)
        [task, options] = read_pairs(task, trestle.internal.plain_text(inputs));
    end
    for name = {'lb', 'ub', 'typical_sizes'}
        if ~isempty(task.(name{1}))
            task.(name{1}) = trestle.internal.like_x(task.(name{1}), task.x0, name{1});
        end
    end
end

function task = read_problem(task, problem)
    if ~isscalar(problem) || ~all(isfield(problem, {'objective', 'x0'}))
        error('trestle:argument', 'a problem must be one struct with the fields objective and x0');
    end
    task.fun = trestle.internal.as_function(problem.objective, 'problem.objective');
    task.source = trestle.internal.source_of(problem);
    task.x0 = problem.x0;
    names = {'lb', 'ub'};
    if isfield(problem, 'constraints') && isfield(problem, 'cl') && ~isempty(problem.cl) && ...
        ~has_own_constraints(task.source, problem)
        % Those of a SIF problem that has been changed are called like any others.
        names = [names, {'constraints', 'cl', 'cu'}];
        task.source = [];
    end
    for name = names(isfield(problem, names))
        task.(name{1}) = problem.(name{1});
    end
end

function answer = has_own_constraints(source, problem)
    answer = isfield(source, 'constraints') && ...
             isequal(source.constraints, {problem.constraints, problem.cl, problem.cu});
end

function [task, options] = read_pairs(task, pairs)
    if mod(numel(pairs), 2) || ~iscellstr(pairs(1:2:end))
        error('trestle:argument', 'options must come in pairs of a name and a value');
    end
    options = cell(2, 0);
    for k = 1:2:numel(pairs)
        name = lower(pairs{k});
        value = pairs{k + 1};
        check_kind(name, task.has_residuals);
        switch name
            case {'lb', 'ub', 'typical_sizes', 'hessian_pattern', 'jacobian_pattern', 'a', 'al', ...
                  'au', 'cl', 'cu', 'constraint_pattern', 'constraint_multipliers'}
                task.(name) = value;
            case {'derivatives', 'constraint_derivatives'}
                task.(name) = read_derivatives(value, name);
            case {'hessian_product', 'hessian_multiply', 'jacobian_multiply', 'projection', ...
                  'constraints', 'constraint_multiply', 'lagrangian_hessian', 'lagrangian_product'}
                if strcmp(name, 'constraints') && iscell(value) && numel(value) == 2
                    % The toolbox's solvers have had to call it at the start already.
                    [value, task.first_constraints] = value{:};
                end
                if ~isempty(value)
                    task.(name) = trestle.internal.as_function(value, name);
                end
            case 'output_function'
                task.output_function = trestle.internal.as_functions(value, name);
            case {'history', 'progress_line'}
                task.(name) = trestle.internal.as_flag(value, name);
            case 'warm_start'
                task.warm_start = read_warm_start(value);
            otherwise
                if strcmp(name, 'preconditioner') && isa(value, 'function_handle')
                    task.preconditioner = value;
                else
                    options(:, end + 1) = {name; value}; %#ok<AGROW>
                end
        end
    end
end

function check_kind(name, has_residuals)
    if has_residuals && any(strcmp(name, {'hessian_product', 'hessian_multiply', 'hessian_pattern'}))
        error('trestle:option', '%s is for trestle.minimize, not for least squares', name);
    elseif ~has_residuals && any(strcmp(name, {'jacobian_multiply', 'jacobian_pattern'}))
        error('trestle:option', '%s is for trestle.least_squares', name);
    end
end

function value = read_derivatives(value, name)
    if ~isempty(value) && ~(isnumeric(value) && isscalar(value) && any(value == 0:2))
        error('trestle:option', '%s must be 0, 1 or 2', name);
    end
    value = double(value);
end

% True or false, or the solver that an earlier result keeps.
function value = read_warm_start(value)
    if ~isstruct(value)
        value = trestle.internal.as_flag(value, 'warm_start');
    elseif isscalar(value) && isfield(value, 'solver') && isfield(value.solver, 'handle')
        value = value.solver;
    else
        error('trestle:option', 'warm_start takes the result of a solve that had warm_start on');
    end
end
