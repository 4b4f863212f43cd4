function [task, first] = supply(problem, task)
    % Calls a function of residuals at the start, and describes it to the gateway's problem.
    %
    % first is as in trestle.internal.define. first.present(report) gives the residuals and the
    % Jacobian of a report the form that the user's have.
    kind = kind_of(task);
    outputs = cell(1, 1 + ~strcmp(kind, 'residuals'));
    [outputs{:}] = task.fun(task.x0);
    r = outputs{1};
    if ~(isnumeric(r) || islogical(r))
        error('trestle:argument', 'the residuals are of class %s, but must be numeric', class(r));
    elseif isempty(r)
        error('trestle:argument', 'the function returned no residuals at the start');
    end
    trestle.internal.check_pattern(task.jacobian_pattern, numel(r), numel(task.x0));

    is_complex = task.is_complex || ~isreal(r) || ...
                 strcmp(kind, 'jacobian') && isnumeric(outputs{2}) && ~isreal(outputs{2});
    if is_complex
        [task, outputs] = trestle.internal.residuals.split_complex(task, outputs);
    end
    shape = size(r);
    first = struct('outputs', {outputs}, 'kind', kind, 'wasted', 0, 'is_single', isa(r, 'single'), ...
                   'count', numel(outputs{1}), 'present', @(report) present(report, shape));
    for k = 1:numel(task.output_function)
        observe = task.output_function{k};
        task.output_function{k} = @(x, progress) observe(x, present(progress, shape));
    end

    trestle_gateway('set_residuals', problem.handle, first.count);
    if ~strcmp(kind, 'residuals')
        trestle_gateway('supply', problem.handle, kind);
    elseif ~isempty(task.jacobian_pattern)
        trestle_gateway('set_jacobian_pattern', problem.handle, sparse(task.jacobian_pattern ~= 0));
    end
end

function kind = kind_of(task)
    if any(task.derivatives == 2)
        error('trestle:option', 'derivatives must be 0 or 1 for least squares');
    elseif ~isempty(task.preconditioner)
        error('trestle:option', 'least squares takes no function as its preconditioner');
    elseif ~isempty(task.jacobian_multiply) && any(task.derivatives == 0)
        error('trestle:option', 'jacobian_multiply needs derivatives 1');
    elseif ~isempty(task.jacobian_multiply)
        kind = 'jacobian_info';
    elseif any(task.derivatives == 1)
        kind = 'jacobian';
    else
        kind = 'residuals';
    end
end

function report = present(report, shape)
    m = prod(shape);
    if numel(report.residuals) > m
        report.residuals = join_parts(report.residuals, m);
        if isfield(report, 'jacobian') && ~isempty(report.jacobian)
            report.jacobian = join_parts(report.jacobian, m);
        end
    end
    report.residuals = reshape(report.residuals, shape);
end

function whole = join_parts(parts, m)
    whole = complex(parts(1:m, :), parts(m + 1:end, :));
end
