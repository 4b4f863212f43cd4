function [used, legacy, idle] = option_names()
    % The Optimization Toolbox's names: those that Trestle honours, optimset's spelling of each, and
    % those that have no effect here.
    pairs = {'Algorithm',                 'Algorithm'
             'CheckGradients',            'DerivativeCheck'
             'ConstraintTolerance',       'TolCon'
             'DiffMinChange',             'DiffMinChange'
             'Display',                   'Display'
             'FiniteDifferenceStepSize',  'FinDiffRelStep'
             'FiniteDifferenceType',      'FinDiffType'
             'FunctionTolerance',         'TolFunValue'
             'FunValCheck',               'FunValCheck'
             'HessianApproximation',      'Hessian'
             'HessianFcn',                'HessFcn'
             'HessianMultiplyFcn',        'HessMult'
             'HessPattern',               'HessPattern'
             'HonorBounds',               'AlwaysHonorConstraints'
             'Jacobian',                  'Jacobian'
             'JacobianMultiplyFcn',       'JacobMult'
             'JacobPattern',              'JacobPattern'
             'LargeScale',                'LargeScale'
             'MaxFunctionEvaluations',    'MaxFunEvals'
             'MaxIterations',             'MaxIter'
             'MaxPCGIter',                'MaxPCGIter'
             'ObjectiveLimit',            'ObjectiveLimit'
             'OptimalityTolerance',       'TolFun'
             'OutputFcn',                 'OutputFcn'
             'PlotFcn',                   'PlotFcns'
             'PrecondBandWidth',          'PrecondBandWidth'
             'SpecifyConstraintGradient', 'GradConstr'
             'SpecifyObjectiveGradient',  'GradObj'
             'StepTolerance',             'TolX'
             'SubproblemAlgorithm',       'SubproblemAlgorithm'
             'TolPCG',                    'TolPCG'
             'TypicalX',                  'TypicalX'};
    used = pairs(:, 1)';
    legacy = pairs(:, 2)';
    idle = {'BarrierParamUpdate', 'Diagnostics', 'DiffMaxChange', ...
            'EnableFeasibilityMode', 'HessUpdate', 'InitBarrierParam', 'InitDamping', ...
            'InitTrustRegionRadius', 'MaxProjCGIter', 'MaxSQPIter', 'NonlEqnAlgorithm', ...
            'RelLineSrchBnd', 'RelLineSrchBndDuration', ...
            'ScaleProblem', 'TolConSQP', 'TolProjCG', 'TolProjCGAbs', 'UseParallel'};
end
