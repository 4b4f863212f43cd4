function result = terms(source, wanted, varargin)
    % A problem's V (0), or its elements' values (1) or gradients (2) at x, or products (4) with v.
    names = {'x', 'v'};
    for k = 1:numel(varargin)
        varargin{k} = trestle.internal.as_real(varargin{k}, names{k});
        if numel(varargin{k}) ~= source.n
            error('trestle:argument', '%s has %d entries, but the problem has %d variables', ...
                  names{k}, numel(varargin{k}), source.n);
        end
    end
    if strcmp(source.kind, 'sif') && wanted == 1
        result = trestle_gateway('element_values', source.native.handle, varargin{:});
    elseif strcmp(source.kind, 'sif')
        result = trestle_gateway('element_columns', source.native.handle, varargin{:});
    elseif strcmp(source.kind, 'tools') && wanted == 0
        result = source.V;
    elseif strcmp(source.kind, 'tools')
        result = trestle.internal.elements.call_tool(source, wanted, varargin{:});
    else
        parts = arrayfun(@(type) of_type(type, source.n, wanted, varargin{:}), source.types, ...
                         'UniformOutput', false);
        result = cat(1 + (wanted ~= 1), parts{:});
    end
end

function result = of_type(type, n, wanted, x, v)
    if wanted == 0
        result = spones(scatter_rows(type, n, ones(size(type.variables))));
        return
    end
    u = trestle.internal.elements.gather(type, x);
    if wanted == 4
        result = trestle.internal.elements.multiply(type, u, trestle.internal.elements.gather(type, v));
    else
        type = trestle.internal.elements.evaluate(type, u);
        result = full(type.outputs{wanted});
    end
    if wanted > 1
        if ~isempty(type.map)
            result = result * type.map;
        end
        result = scatter_rows(type, n, result);
    end
end

% Row i, which goes with the variables of element i, becomes column i of a matrix over all of x.
function matrix = scatter_rows(type, n, rows)
    [p, arity] = size(type.variables);
    matrix = sparse(type.variables, repmat((1:p)', 1, arity), rows, n, p);
end
