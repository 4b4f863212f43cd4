function [observe, conclude] = observer(call, describe, print)
    % Joins Display, OutputFcn and PlotFcn into an output function for trestle.minimize, which is
    % empty if there is nothing to do, and a function to call with x and the result at the end.
    %
    % describe(values, progress) adds a solver's own fields to optimValues, and the output function
    % print shows its table. They may be left out.
    if nargin == 1
        describe = @(values, ~) values;
        print = @print_row;
        if trestle.internal.toolbox.has_constraints(call)
            print = @print_constrained_row;
        end
    end
    watchers = trestle.internal.as_functions(call.options.OutputFcn, 'OutputFcn');
    for k = 1:numel(watchers)
        watchers{k} = @(varargin) watchers{k}(varargin{:}, call.extra{:});
    end
    plots = trestle.internal.as_functions(call.options.PlotFcn, 'PlotFcn');
    if ~isempty(plots)
        watchers{end + 1} = trestle.internal.toolbox.plotter(plots, call.extra);
    end
    if strcmp(call.display, 'iter')
        watchers = [{print}, watchers];
    end

    observe = [];
    if ~isempty(watchers)
        observe = @(x, progress) on_progress(watchers, describe, x, progress);
    end
    conclude = @(x, result) tell(watchers, describe, x, result, 'done');
end

function stop = on_progress(watchers, describe, x, progress)
    stop = progress.iterations == 0 && tell(watchers, describe, x, progress, 'init') || ...
           tell(watchers, describe, x, progress, 'iter');
end

function stop = tell(watchers, describe, x, progress, state)
    values = struct('iteration', progress.iterations, 'funccount', progress.f_evaluations, ...
                    'fval', progress.f, 'gradient', progress.gradient(:), ...
                    'firstorderopt', progress.optimality, 'stepsize', progress.step_norm, ...
                    'cgiterations', progress.cg_iterations, 'trustregionradius', progress.radius, ...
                    'ratio', [], 'constrviolation', progress.violation, 'searchdirection', [], ...
                    'lssteplength', [], 'directionalderivative', [], 'procedure', '');
    if isfield(progress, 'ratio') && progress.iterations > 0
        values.ratio = progress.ratio;
    end
    values = describe(values, progress);
    stop = false;
    for k = 1:numel(watchers)
        stop = any(watchers{k}(x, values, state)) || stop;
    end
end

function stop = print_row(~, values, state)
    stop = false;
    if strcmp(state, 'init')
        fprintf('\n%9s %18s %14s %24s %15s\n', 'Iteration', 'f(x)', 'Norm of step', ...
                'First-order optimality', 'CG-iterations');
    elseif strcmp(state, 'iter') && values.iteration == 0
        fprintf('%9d %18.10g %14s %24.3g\n', 0, values.fval, '', values.firstorderopt);
    elseif strcmp(state, 'iter')
        fprintf('%9d %18.10g %14.4g %24.3g %15d\n', values.iteration, values.fval, ...
                values.stepsize, values.firstorderopt, values.cgiterations);
    end
    trestle.internal.flush();
end

function stop = print_constrained_row(~, values, state)
    stop = false;
    if strcmp(state, 'init')
        fprintf('\n%9s %11s %18s %13s %24s %14s\n', 'Iteration', 'Func-count', 'f(x)', ...
                'Feasibility', 'First-order optimality', 'Norm of step');
    elseif strcmp(state, 'iter')
        fprintf('%9d %11d %18.10g %13.3g %24.3g %14.4g\n', values.iteration, values.funccount, ...
                values.fval, values.constrviolation, values.firstorderopt, values.stepsize);
    end
    trestle.internal.flush();
end
