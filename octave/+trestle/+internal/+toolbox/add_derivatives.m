function [fun, settings] = add_derivatives(settings, call)
    % The objective for trestle.minimize, and the settings that say where derivatives come from.
    options = call.options;
    fun = trestle.internal.toolbox.bind(call.objective, call.extra);
    has_gradient = trestle.internal.as_flag(options.SpecifyObjectiveGradient, ...
                                            'SpecifyObjectiveGradient');
    settings.derivatives = double(has_gradient);
    if has_gradient
        trestle.internal.toolbox.ignore(options, {'DiffMinChange', 'FiniteDifferenceStepSize'}, ...
                                        'with a gradient');
        settings.check_derivatives = trestle.internal.as_flag(options.CheckGradients, ...
                                                              'CheckGradients');
        if ~isempty(options.FiniteDifferenceType) && ~strcmpi(options.FiniteDifferenceType, 'forward')
            trestle.internal.toolbox.ignore(options, {'FiniteDifferenceType'}, 'with a gradient');
        end
    else
        trestle.internal.toolbox.ignore(options, {'HessianFcn', 'HessianMultiplyFcn', ...
                                                  'CheckGradients'}, ...
                                        'without SpecifyObjectiveGradient');
        settings = trestle.internal.toolbox.add_differences(settings, options);
    end

    if has_gradient && ~(isempty(options.HessianFcn) && isempty(options.HessianMultiplyFcn))
        trestle.internal.toolbox.ignore(options, {'HessPattern', 'HessianApproximation', ...
                                                  'TypicalX'}, 'with a supplied Hessian');
        [fun, settings] = add_hessian(fun, settings, call);
    else
        settings = add_approximation(settings, options);
    end
    if trestle.internal.as_flag(options.FunValCheck, 'FunValCheck')
        fun = @(x) checked(fun, x);
    end
end

function [fun, settings] = add_hessian(fun, settings, call)
    options = call.options;
    settings.derivatives = 2;
    if ~isempty(options.HessianMultiplyFcn)
        multiply = trestle.internal.as_function(options.HessianMultiplyFcn, 'HessianMultiplyFcn');
        is_interior_point = takes_lambda(multiply, call, settings.method);
        multiply = trestle.internal.toolbox.bind(multiply, call.extra);
        if is_interior_point
            settings.derivatives = 1;
            settings.product_with_lambda = multiply;
        else
            settings.hessian_multiply = multiply;
        end
    elseif ~isequal(options.HessianFcn, 'objective')
        hessian = trestle.internal.as_function(options.HessianFcn, 'HessianFcn');
        hessian = trestle.internal.as_function(options.HessianFcn, 'HessianFcn');
        settings.hessian_with_lambda = trestle.internal.toolbox.bind(hessian, call.extra);
    end
end

% Whether the multiply function takes (x, lambda, v), and not (Hinfo, Y). The default algorithm of
% fmincon has had each form in its time, so there the function's own arguments decide.
function answer = takes_lambda(multiply, call, method)
    answer = strcmpi(call.options.Algorithm, 'interior-point');
    if isempty(call.options.Algorithm) && strcmp(call.solver, 'fmincon') && strcmp(method, 'auto')
        try
            answer = nargin(multiply) == 3 + numel(call.extra);
        catch
            answer = false; % It is built in, or missing, which the call will say.
        end
    end
end

function settings = add_approximation(settings, options)
    if iscell(options.HessianApproximation) && numel(options.HessianApproximation) == 2
        [options.HessianApproximation, settings.quasi_newton_memory] = ...
            options.HessianApproximation{:};
    end
    secant = {'bfgs', 'lbfgs'};
    approximation = trestle.internal.toolbox.one_of(options, 'HessianApproximation', ...
                                                    [secant, {'finite-difference', 'fin-diff-grads'}]);
    settings.hessian_pattern = options.HessPattern;
    settings.typical_sizes = abs(options.TypicalX);
    if any(strcmp(approximation, secant))
        trestle.internal.toolbox.ignore(options, {'HessPattern'}, 'with a quasi-Newton Hessian');
        settings.hessian = 'quasi-newton';
    elseif ~isempty(approximation)
        settings.hessian = 'differences';
    end
end

function varargout = checked(fun, x)
    [varargout{1:max(1, nargout)}] = fun(x);
    f = varargout{1};
    if isnumeric(f) && isscalar(f) && ~(isreal(f) && isfinite(f))
        error('trestle:callback', 'the objective returned %s, which FunValCheck forbids', num2str(f));
    end
end
