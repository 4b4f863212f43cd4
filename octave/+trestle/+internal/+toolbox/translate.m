function settings = translate(options, is_constrained)
    % The method, the limits and the linear solver for trestle.minimize, as a struct.
    used = trestle.internal.toolbox.option_names();
    others = setdiff(fieldnames(options)', [used, {'Hessian', 'TolFun'}]);
    trestle.internal.toolbox.ignore(options, others, 'in Trestle');
    trestle.internal.toolbox.ignore(options, {'Jacobian', 'JacobianMultiplyFcn', 'JacobPattern'}, ...
                                    'on a scalar objective');

    has_gradient = trestle.internal.as_flag(options.SpecifyObjectiveGradient, ...
                                            'SpecifyObjectiveGradient');
    settings = struct('method', method(options, has_gradient && ~is_constrained), ...
                      'confirm_minimum', true);
    same = {'MaxIterations',          'max_iterations'
            'MaxFunctionEvaluations', 'max_evaluations'
            'OptimalityTolerance',    'gradient_tolerance'
            'FunctionTolerance',      'function_tolerance'
            'StepTolerance',          'step_tolerance'
            'ObjectiveLimit',         'objective_limit'};
    for k = 1:size(same, 1)
        settings.(same{k, 2}) = options.(same{k, 1});
    end
    % As in MATLAB, TolFun bounds the change in f only for the trust-region algorithms.
    if isfield(options, 'TolFun') && isempty(options.FunctionTolerance) && ...
        strcmp(settings.method, 'stir')
        settings.function_tolerance = options.TolFun;
    end
    if has_gradient
        settings = add_linear_solver(settings, options);
    else
        linear = {'MaxPCGIter', 'PrecondBandWidth', 'SubproblemAlgorithm', 'TolPCG'};
        trestle.internal.toolbox.ignore(options, linear, 'without SpecifyObjectiveGradient');
    end
end

% As in MATLAB, the trust-region algorithms give way to the default if there is no gradient, or if
% there are constraints beside the bounds.
function name = method(options, may_reflect)
    algorithms = {'trust-region', 'trust-region-reflective', 'quasi-newton', 'interior-point', ...
                  'sqp', 'sqp-legacy', 'active-set'};
    algorithm = trestle.internal.toolbox.one_of(options, 'Algorithm', algorithms);
    is_large = trestle.internal.as_flag(options.LargeScale, 'LargeScale');
    name = 'auto';
    if may_reflect && (any(strcmp(algorithm, algorithms(1:2))) || isempty(algorithm) && is_large)
        name = 'stir';
    elseif ~isempty(algorithm)
        trestle.internal.toolbox.ignore(options, {'LargeScale'}, 'beside this Algorithm');
    end
end

function settings = add_linear_solver(settings, options)
    algorithm = trestle.internal.toolbox.one_of(options, 'SubproblemAlgorithm', ...
                                                {'cg', 'factorization', 'ldl-factorization'});
    width = options.PrecondBandWidth;
    wants_factors = ~any(strcmp(algorithm, {'', 'cg'})) || isequal(width, Inf);
    if ~isempty(options.HessianMultiplyFcn)
        needs_matrix = {'PrecondBandWidth', 'SubproblemAlgorithm'};
        trestle.internal.toolbox.ignore(options, needs_matrix([any(width > 0), wants_factors]), ...
                                        'without a Hessian matrix');
        width = [];
    elseif wants_factors
        for_cg = {'MaxPCGIter', 'TolPCG', 'PrecondBandWidth'};
        trestle.internal.toolbox.ignore(options, for_cg([true, true, ~isequal(width, Inf)]), ...
                                        'with a factorisation');
        settings.linear_solver = 'cholesky';
        return
    end
    settings.max_cg_iterations = options.MaxPCGIter;
    settings.cg_tolerance = options.TolPCG;
    if strcmp(algorithm, 'cg') || ~isempty([options.MaxPCGIter, options.TolPCG, width])
        settings.linear_solver = 'cg';
    end
    if isequal(width, 0)
        settings.preconditioner = 'diagonal';
    elseif ~isempty(width)
        settings.preconditioner = 'banded';
        settings.preconditioner_bandwidth = width;
    end
end
