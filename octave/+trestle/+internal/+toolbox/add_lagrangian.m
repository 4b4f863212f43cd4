function [fun, settings] = add_lagrangian(fun, settings, rows)
    % Turns a Hessian function that takes lambda into one for trestle.minimize. Without nonlinear
    % constraints it is the objective's own. rows is from add_constraints.
    is_nonlinear = isfield(settings, 'constraints');
    lambda = @(y) struct('eqnonlin', [], 'ineqnonlin', []);
    if is_nonlinear
        lambda = @(y) struct('eqnonlin', y(rows.eqnonlin), 'ineqnonlin', y(rows.ineqnonlin));
    end
    if isfield(settings, 'hessian_with_lambda')
        hessian = settings.hessian_with_lambda;
        settings = rmfield(settings, 'hessian_with_lambda');
        if is_nonlinear
            settings.derivatives = 1;
            settings.lagrangian_hessian = @(x, ~, y) hessian(x, lambda(y));
        else
            fun = @(x) with_hessian(fun, @(x) hessian(x, lambda([])), x);
        end
    elseif isfield(settings, 'product_with_lambda')
        multiply = settings.product_with_lambda;
        settings = rmfield(settings, 'product_with_lambda');
        if is_nonlinear
            settings.lagrangian_product = @(x, ~, y, v) multiply(x, lambda(y), v);
        else
            settings.hessian_product = @(x, v) multiply(x, lambda([]), v);
        end
    end
end

function [f, g, H] = with_hessian(fun, hessian, x)
    [f, g] = fun(x);
    H = hessian(x);
end
