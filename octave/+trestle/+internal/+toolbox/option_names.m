function [used, legacy, idle] = option_names()
    % The Optimization Toolbox's names: those that Trestle uses, optimset's spelling of each, and
    % those that have no effect here.
    pairs = {'Algorithm',                'Algorithm'
             'CheckGradients',           'DerivativeCheck'
             'Display',                  'Display'
             'FiniteDifferenceStepSize', 'FinDiffRelStep'
             'FiniteDifferenceType',     'FinDiffType'
             'FunctionTolerance',        'TolFunValue'
             'FunValCheck',              'FunValCheck'
             'HessianApproximation',     'Hessian'
             'HessianFcn',               'HessFcn'
             'HessianMultiplyFcn',       'HessMult'
             'HessPattern',              'HessPattern'
             'LargeScale',               'LargeScale'
             'MaxFunctionEvaluations',   'MaxFunEvals'
             'MaxIterations',            'MaxIter'
             'MaxPCGIter',               'MaxPCGIter'
             'ObjectiveLimit',           'ObjectiveLimit'
             'OptimalityTolerance',      'TolFun'
             'OutputFcn',                'OutputFcn'
             'PlotFcn',                  'PlotFcns'
             'PrecondBandWidth',         'PrecondBandWidth'
             'SpecifyObjectiveGradient', 'GradObj'
             'StepTolerance',            'TolX'
             'SubproblemAlgorithm',      'SubproblemAlgorithm'
             'TolPCG',                   'TolPCG'
             'TypicalX',                 'TypicalX'};
    used = pairs(:, 1)';
    legacy = pairs(:, 2)';
    idle = {'AlwaysHonorConstraints', 'BarrierParamUpdate', 'ConstraintTolerance', 'Diagnostics', ...
            'DiffMaxChange', 'DiffMinChange', 'EnableFeasibilityMode', 'GradConstr', 'HessUpdate', ...
            'HonorBounds', 'InitBarrierParam', 'InitTrustRegionRadius', 'MaxProjCGIter', ...
            'MaxSQPIter', 'RelLineSrchBnd', 'RelLineSrchBndDuration', 'ScaleProblem', ...
            'SpecifyConstraintGradient', 'TolCon', 'TolConSQP', 'TolProjCG', 'TolProjCGAbs', ...
            'UseParallel'};
end
