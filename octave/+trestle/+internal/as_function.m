function fun = as_function(fun, role)
    % A handle from a handle or a function's name. Other text is refused, not evaluated.
    if isa(fun, 'function_handle')
        return
    end
    if isa(fun, 'string')
        fun = char(fun);
    end
    if ~ischar(fun) || ~isrow(fun) || isempty(regexp(fun, '^[A-Za-z_][\w.]*$', 'once'))
        error('trestle:argument', '%s must be a function handle or the name of a function', role);
    end
    fun = str2func(fun);
end
