function draw = plotter(plots, extra)
    % One output function that calls each plot function in its own panel of a new figure.
    window = figure('Name', 'Trestle');
    panels = cell(size(plots));
    for k = 1:numel(plots)
        panels{k} = subplot(numel(plots), 1, k);
        plots{k} = stand_in(plots{k}, extra);
    end
    draw = @(x, values, state) draw_all(window, panels, plots, x, values, state);
end

function stop = draw_all(window, panels, plots, x, values, state)
    stop = false;
    for k = 1:numel(plots)
        if ~ishghandle(panels{k})
            continue % The user has closed or cleared the window.
        end
        set(0, 'CurrentFigure', window);
        set(window, 'CurrentAxes', panels{k});
        stop = any(plots{k}(x, values, state)) || stop;
    end
    drawnow();
end

% The toolbox's own plot functions may be missing, so their names select these.
function fun = stand_in(fun, extra)
    fields = struct('optimplotfval', 'fval', 'optimplotfvalconstr', 'fval', ...
                    'optimplotfirstorderopt', 'firstorderopt', 'optimplotstepsize', 'stepsize', ...
                    'optimplotfunccount', 'funccount', 'optimplotresnorm', 'resnorm', ...
                    'optimplotconstrviolation', 'constrviolation');
    name = regexprep(func2str(fun), '^@', '');
    if isfield(fields, name)
        fun = @(~, values, state) plot_field(fields.(name), values, state);
    elseif strcmp(name, 'optimplotx')
        fun = @plot_point;
    else
        fun = @(varargin) fun(varargin{:}, extra{:});
    end
end

function stop = plot_field(field, values, state)
    stop = false;
    if strcmp(state, 'init')
        plot(NaN, NaN, '.-');
        xlabel('iteration');
        ylabel(field);
    elseif strcmp(state, 'iter')
        curve = findobj(gca(), 'Type', 'line');
        value = values.(field);
        if ~isscalar(value)
            value = norm(value(:)); % The fval of fsolve.
        end
        set(curve, 'XData', [get(curve, 'XData'), values.iteration], ...
            'YData', [get(curve, 'YData'), value]);
    end
end

function stop = plot_point(x, ~, ~)
    stop = false;
    plot(x(:), '.');
    xlabel('variable');
    ylabel('x');
end
