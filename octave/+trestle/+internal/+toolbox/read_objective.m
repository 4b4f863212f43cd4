function fun = read_objective(given, extra_count)
    % A handle from any form of objective that the Optimization Toolbox takes: a handle, a name, an
    % inline object, an expression in x, or a cell of those for f, the gradient and the Hessian.
    if ~iscell(given)
        fun = as_handle(given, extra_count);
        return
    end
    parts = given(1:find(~cellfun('isempty', given), 1, 'last'));
    if isempty(parts) || numel(parts) > 3
        error('trestle:argument', 'a cell for the objective must be {f}, {f, g} or {f, g, H}');
    end
    parts = cellfun(@(part) as_handle(part, extra_count), parts, 'UniformOutput', false);
    fun = parts{1};
    if ~isscalar(parts)
        fun = @(varargin) call_each(parts, varargin);
    end
end

function fun = as_handle(given, extra_count)
    if isa(given, 'string')
        given = char(given);
    end
    if isa(given, 'inline')
        fun = @(varargin) feval(given, varargin{:});
    elseif ischar(given) && isrow(given) && (strcmp(given, 'x') || ~is_name(given))
        fun = from_expression(strtrim(given), extra_count);
    else
        fun = trestle.internal.as_function(given, 'the objective');
    end
end

function answer = is_name(text)
    answer = ~isempty(regexp(text, '^[A-Za-z_][\w.]*$', 'once'));
end

% As in MATLAB, the extra arguments are called P1, P2 and so on.
function fun = from_expression(text, extra_count)
    if ~strncmp(text, '@', 1)
        extras = arrayfun(@(k) sprintf(', P%d', k), 1:extra_count, 'UniformOutput', false);
        text = ['@(x', extras{:}, ') ', text];
    end
    try
        fun = str2func(text);
    catch
        error('trestle:argument', 'the objective is not a name or a valid expression: %s', text);
    end
end

function varargout = call_each(parts, inputs)
    if nargout > numel(parts)
        error('trestle:argument', 'the options ask for a Hessian, but the objective is {f, g}');
    end
    varargout = cellfun(@(part) part(inputs{:}), parts(1:max(1, nargout)), 'UniformOutput', false);
end
