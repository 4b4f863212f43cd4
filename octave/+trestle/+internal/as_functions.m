function funs = as_functions(funs, role)
    % A row of handles from none, one or a cell of handles or names.
    if isempty(funs)
        funs = {};
    elseif ~iscell(funs)
        funs = {funs};
    end
    funs = reshape(funs, 1, []);
    for k = 1:numel(funs)
        funs{k} = trestle.internal.as_function(funs{k}, role);
    end
end
