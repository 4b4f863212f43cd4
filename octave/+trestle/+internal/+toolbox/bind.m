function fun = bind(fun, extra)
    % A function that passes the extra arguments after its own.
    if ~isempty(extra)
        fun = @(varargin) fun(varargin{:}, extra{:});
    end
end
