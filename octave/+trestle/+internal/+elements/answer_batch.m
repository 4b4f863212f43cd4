function [answers, type] = answer_batch(type, wanted, inputs, directions)
    % A type's values (1), gradients (2), Hessians (3) or products (4). The gateway's arrays hold
    % one element after another, and the user's have a row for each.
    p = size(type.variables, 1);
    u = reshape(inputs, [], p)';
    if wanted == 4
        rows = trestle.internal.elements.multiply(type, u, reshape(directions, [], p)');
    else
        type = trestle.internal.elements.evaluate(type, u);
        rows = type.outputs{wanted};
    end
    answers = {reshape(rows, p, []).'};
end
