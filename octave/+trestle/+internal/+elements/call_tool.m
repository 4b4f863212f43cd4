function result = call_tool(source, wanted, x, v)
    % The values (1), gradients (2) or products (4) from the user's own element tools.
    if wanted == 1
        values = source.nufn(x);
        result = full(trestle.internal.elements.sized(values(:), [size(source.V, 2), 1], 'values'));
    elseif wanted == 2
        result = sparse(trestle.internal.elements.sized(source.nugr(x), size(source.V), 'gradients'));
    elseif isempty(source.nuprd)
        error('trestle:unsupported', 'the problem was made without nuprd');
    else
        result = sparse(trestle.internal.elements.sized(source.nuprd(x, v), size(source.V), ...
                                                        'products'));
    end
end
