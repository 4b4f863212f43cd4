function ignore(options, names, reason)
    % Warns of each of these options that asks for something.
    for name = names
        if ~asks_for_nothing(name{1}, options.(name{1}))
            warning('trestle:ignored', 'the option %s has no effect %s', name{1}, reason);
        end
    end
end

% Unset, switched off, or as MATLAB's own defaults have it, which scripts pass on whole.
function answer = asks_for_nothing(name, value)
    defaults = {'BarrierParamUpdate',     'monotone'
                'DiffMaxChange',          Inf
                'DiffMinChange',          0
                'HessianApproximation',   'bfgs'
                'HessUpdate',             'bfgs'
                'InitBarrierParam',       0.1
                'InitDamping',            0.01
                'InitialHessType',        'scaled-identity'
                'InitTrustRegionRadius',  'sqrt(numberOfVariables)'
                'LargeScale',             'on'
                'MaxProjCGIter',          '2*(numberOfVariables-numberOfEqualities)'
                'MaxSQPIter',             ['10*max(numberOfVariables,', ...
                                           'numberOfInequalities+numberOfBounds)']
                'NonlEqnAlgorithm',       'dogleg'
                'PrecondBandWidth',       0
                'RelLineSrchBndDuration', 1
                'ScaleProblem',           'obj-and-constr'
                'SubproblemAlgorithm',    'ldl-factorization'
                'TolConSQP',              1e-6
                'TolPCG',                 0.1
                'TolProjCG',              1e-2
                'TolProjCGAbs',           1e-10
                'UseParallel',            0};
    default = defaults(strcmp(name, defaults(:, 1)), 2);
    if ischar(value)
        answer = isempty(value) || any(strcmpi(value, [{'off', 'none', 'never'}, default']));
    else
        is_off = islogical(value) && isequal(value, false);
        answer = isempty(value) || is_off || isequal({value}, default);
    end
end
