function options = resolve_text(options, n)
    % Replaces the formulas that MATLAB writes for numeric options. They are matched, not evaluated.
    defaults = {'sqrt(eps)', 'eps^(1/3)', 'ones(numberofvariables,1)', ...
                'sparse(ones(numberofvariables))', 'max(1,floor(numberofvariables/2))', ...
                'sparse(ones(jrows,jcols))'};
    numeric = {'FiniteDifferenceStepSize', 'FunctionTolerance', 'HessPattern', 'MaxIterations', ...
               'MaxFunctionEvaluations', 'MaxPCGIter', 'ObjectiveLimit', 'OptimalityTolerance', ...
               'PrecondBandWidth', 'StepTolerance', 'TolPCG', 'TypicalX', 'JacobPattern'};
    for name = numeric
        if ~ischar(options.(name{1}))
            continue
        end
        text = strrep(lower(options.(name{1})), ' ', '');
        factor = regexp(text, '^(\d+)\*numberofvariables$', 'tokens', 'once');
        if ~isempty(factor)
            options.(name{1}) = str2double(factor{1}) * n;
        elseif isempty(text) || any(strcmp(text, defaults))
            options.(name{1}) = [];
        else
            error('trestle:option', '%s is ''%s'', but must be numeric', name{1}, options.(name{1}));
        end
    end
end
