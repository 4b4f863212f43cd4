function message = in_toolbox_terms(message)
    % A message with the toolbox's names for the options.
    terms = {'max_iterations', 'MaxIterations'; 'max_evaluations', 'MaxFunctionEvaluations'
             'step_tolerance', 'StepTolerance'; 'function_tolerance', 'FunctionTolerance'
             'objective_limit', 'ObjectiveLimit'; 'check_derivatives', 'CheckGradients'};
    message = regexprep(message, terms(:, 1), terms(:, 2));
end
