function [answers, type] = answer_batch(type, wanted, inputs, directions, max_calls)
    % The calls of a type's function so far, and its values (1), gradients (2), Hessians (3) or
    % products (4) unless those would take more than max_calls. The gateway's arrays hold one
    % element after another, and the user's have a row for each.
    p = size(type.variables, 1);
    u = reshape(inputs, [], p)';
    if wanted == 4
        rows = trestle.internal.elements.multiply(type, u, reshape(directions, [], p)');
    elseif type.calls >= max_calls && any(u(:) ~= type.inputs(:))
        answers = {type.calls};
        return
    else
        type = trestle.internal.elements.evaluate(type, u);
        rows = type.outputs{wanted};
    end
    answers = {type.calls, reshape(rows, p, []).'};
end
