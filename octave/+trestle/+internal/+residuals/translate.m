function [fun, settings] = translate(call)
    % The function and the settings for trestle.least_squares, from a call of lsqnonlin, lsqcurvefit
    % or fsolve.
    options = call.options;
    used = trestle.internal.toolbox.option_names();
    others = setdiff(fieldnames(options)', [used, {'Hessian', 'TolFun'}]);
    trestle.internal.toolbox.ignore(options, others, 'in Trestle');
    trestle.internal.toolbox.ignore(options, {'HessianApproximation', 'HessianFcn', 'HessPattern', ...
                                              'HessianMultiplyFcn'}, 'on residuals');

    settings = struct('method', 'auto', 'confirm_minimum', true, 'covariance', 'none');
    same = {'MaxIterations',          'max_iterations'
            'MaxFunctionEvaluations', 'max_evaluations'
            'OptimalityTolerance',    'gradient_tolerance'
            'FunctionTolerance',      'function_tolerance'
            'StepTolerance',          'step_tolerance'
            'MaxPCGIter',             'max_cg_iterations'};
    for k = 1:size(same, 1)
        settings.(same{k, 2}) = options.(same{k, 1});
    end
    if isfield(options, 'TolFun') && isempty(options.FunctionTolerance)
        settings.function_tolerance = options.TolFun;
    end
    settings.typical_sizes = abs(options.TypicalX);
    settings = add_linear_solver(add_jacobian(settings, call), options);

    fun = trestle.internal.toolbox.bind(call.objective, call.extra);
    if trestle.internal.as_flag(options.FunValCheck, 'FunValCheck')
        fun = @(x) checked(fun, x);
    end
end

function settings = add_jacobian(settings, call)
    options = call.options;
    settings.derivatives = double(has_jacobian(call));
    if settings.derivatives == 0
        trestle.internal.toolbox.ignore(options, {'JacobianMultiplyFcn', 'CheckGradients'}, ...
                                        'without SpecifyObjectiveGradient');
        settings = trestle.internal.toolbox.add_differences(settings, options);
        settings.jacobian_pattern = options.JacobPattern;
        return
    end
    settings.check_derivatives = trestle.internal.as_flag(options.CheckGradients, 'CheckGradients');
    if ~isempty(options.JacobianMultiplyFcn)
        multiply = trestle.internal.as_function(options.JacobianMultiplyFcn, 'JacobianMultiplyFcn');
        extra = call.extra;
        if isfield(call, 'xdata') && ~takes_exactly(multiply, 3 + numel(extra))
            extra = [{call.xdata}, extra];
        end
        settings.jacobian_multiply = trestle.internal.toolbox.bind(multiply, extra);
    end
end

% In a struct from optimset, GradObj is for fminunc and fmincon alone.
function answer = has_jacobian(call)
    given = call.given_options;
    if ~isempty(call.options.Jacobian)
        answer = trestle.internal.as_flag(call.options.Jacobian, 'Jacobian');
    elseif isstruct(given) && isfield(given, 'GradObj') && ~isfield(given, 'SpecifyObjectiveGradient')
        trestle.internal.toolbox.ignore(given, {'GradObj'}, 'on residuals: set Jacobian');
        answer = false;
    else
        answer = trestle.internal.as_flag(call.options.SpecifyObjectiveGradient, ...
                                          'SpecifyObjectiveGradient');
    end
end

function answer = takes_exactly(fun, count)
    try
        answer = nargin(fun) == count;
    catch
        answer = false; % It is built in, or missing, which the call will say.
    end
end

% MATLAB's own defaults are a factorisation, a bandwidth of Inf and a TolPCG of 0.1.
function settings = add_linear_solver(settings, options)
    algorithm = trestle.internal.toolbox.one_of(options, 'SubproblemAlgorithm', ...
                                                {'cg', 'factorization'});
    if strcmp(algorithm, 'cg')
        settings.linear_solver = 'cg';
    end
    if ~isequal(options.TolPCG, 0.1)
        settings.cg_tolerance = options.TolPCG;
    end
    if ~isequal(options.PrecondBandWidth, Inf)
        trestle.internal.toolbox.ignore(options, {'PrecondBandWidth'}, 'on residuals');
    end
end

function varargout = checked(fun, x)
    [varargout{1:max(1, nargout)}] = fun(x);
    r = varargout{1};
    if isnumeric(r)
        bad = find(~isfinite(r) | imag(r) ~= 0, 1);
        if ~isempty(bad)
            error('trestle:callback', 'residual %d is %s, which FunValCheck forbids', bad, ...
                  num2str(r(bad)));
        end
    end
end
