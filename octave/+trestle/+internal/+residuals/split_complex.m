function [task, outputs] = split_complex(task, outputs)
    % Turns m complex residuals into 2m real ones with the same sum of squares: the real parts, and
    % then the imaginary ones. outputs are those of the first call.
    shape = [numel(outputs{1}), numel(task.x0)];
    bad = find(~isfinite(outputs{1}), 1);
    if ~isempty(bad)
        error('trestle:undefined_start', 'residual %d is not finite at the start: it is %s', bad, ...
              num2str(outputs{1}(bad)));
    end
    [fun, multiply] = deal(task.fun, task.jacobian_multiply);
    has_matrix = numel(outputs) == 2 && isempty(multiply);
    outputs = split(outputs, shape, has_matrix);
    task.fun = @(x) call(fun, x, shape, has_matrix);
    task.jacobian_pattern = [task.jacobian_pattern; task.jacobian_pattern];
    if ~isempty(multiply)
        task.jacobian_multiply = @(info, v, flag) product(multiply, info, v, flag);
    end
end

function varargout = call(fun, x, shape, has_matrix)
    [varargout{1:nargout}] = fun(x);
    varargout = split(varargout, shape, has_matrix);
end

function outputs = split(outputs, shape, has_matrix)
    r = outputs{1};
    if numel(r) ~= shape(1)
        error('trestle:callback', 'the number of residuals has changed from %d to %d', shape(1), ...
              numel(r));
    end
    outputs{1} = parts(r(:));
    if has_matrix
        if ~isequal(size(outputs{2}), shape)
            error('trestle:argument', 'the Jacobian is %s, but must be %dx%d', ...
                  trestle.internal.size_text(outputs{2}), shape);
        end
        outputs{2} = parts(trestle.internal.keep_sparse(outputs{2}));
    end
end

function y = product(multiply, info, v, flag)
    if flag > 0
        y = parts(reshape(multiply(info, v, flag), [], 1));
    else
        y = real(multiply(info, complex(v(1:end / 2), v(end / 2 + 1:end)), flag));
    end
end

function stacked = parts(values)
    stacked = [real(values); imag(values)];
end
