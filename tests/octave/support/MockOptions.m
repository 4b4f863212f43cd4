classdef MockOptions
    % Stands in for MATLAB's options object, which holds defaults and hides the older options.

    properties
        Algorithm = 'interior-point'
        ConstraintTolerance = 1e-6
        Display = 'final'
        HessianApproximation = 'bfgs'
        HessianFcn = []
        MaxIterations = 400
        OptimalityTolerance = 1e-6
        SpecifyObjectiveGradient = false
        StepTolerance = 1e-6
        TypicalX = 'ones(numberOfVariables,1)'
    end

    properties (Hidden)
        HessPattern = 'sparse(ones(numberOfVariables))'
        TolPCG = 0.1
    end
end
