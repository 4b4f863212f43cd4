function y = multiply(type, u, v)
    % Row i of y is the Hessian of a type's element i times row i of v.
    if ~isempty(type.product)
        y = trestle.internal.elements.sized(type.product(u, v), size(u), 'products');
        return
    end
    type = trestle.internal.elements.evaluate(type, u);
    if numel(type.outputs) < 3
        error('trestle:unsupported', 'an element type gives neither Hessians nor products');
    end
    y = sum(full(type.outputs{3}) .* permute(v, [1, 3, 2]), 3);
end
