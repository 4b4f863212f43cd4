function type = evaluate(type, u)
    % Brings type.outputs to the arguments u. One call gives the values and all derivatives, which
    % the solve asks for one after another.
    if isempty(type.outputs)
        most = 2 + isempty(type.product);
        [type.outputs, type.wasted] = trestle.internal.first_call(type.fun, u, most);
        if isscalar(type.outputs)
            error('trestle:argument', 'an element type''s fun must return values and gradients');
        end
    elseif all(u(:) == type.inputs(:))
        return
    else
        [type.outputs{:}] = type.fun(u);
    end
    type.inputs = u;
    type.calls = type.calls + 1;

    [p, m] = size(u);
    sizes = {[p, 1], [p, m], [p, m, m]};
    names = {'values', 'gradients', 'Hessians'};
    for k = 1:numel(type.outputs)
        type.outputs{k} = trestle.internal.elements.sized(type.outputs{k}, sizes{k}, names{k});
    end
end
