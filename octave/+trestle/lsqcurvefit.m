function varargout = lsqcurvefit(varargin)
    % Fit a model to data within bounds, with the arguments of MATLAB's lsqcurvefit.
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
    %       trestle.lsqcurvefit(fun, x0, xdata, ydata, lb, ub, options, ...)
    %   [...] = trestle.lsqcurvefit(fun, x0, xdata, ydata, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   [...] = trestle.lsqcurvefit(problem)
    %
    % fun(x, xdata) returns an array with the size of ydata, and residual is that less ydata.
    % Everything else is as for trestle.lsqnonlin.
    %
    % Example:
    %   t = 0:9;
    %   model = @(p, t) p(1) * exp(-p(2) * t);
    %   options = optimset('Display', 'off');
    %   p = trestle.lsqcurvefit(model, [1, 1], t, 3 * exp(-0.4 * t), [], [], options);
    %
    % See also: trestle.lsqnonlin, trestle.least_squares, trestle.optimoptions.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {trestle.internal.toolbox.optimset_defaults()};
        return
    end
    leading = {'objective', 'x0', 'xdata', 'ydata'};
    call = trestle.internal.residuals.read_fit('lsqcurvefit', leading, varargin);
    [model, xdata, ydata] = deal(call.objective, call.xdata, read_data(call.ydata));
    call.objective = @(x, varargin) misfit(model, x, xdata, ydata, varargin);
    try
        varargout = trestle.internal.residuals.fit(call);
    catch failure
        blame_xdata(failure, xdata);
        rethrow(failure);
    end
end

function ydata = read_data(ydata)
    if isempty(ydata) || ~(isnumeric(ydata) || islogical(ydata))
        error('trestle:argument', 'trestle.lsqcurvefit needs a numeric array ydata');
    end
    ydata = double(ydata);
    bad = find(~isfinite(ydata), 1);
    if ~isempty(bad)
        error('trestle:undefined_start', 'ydata(%d) is not finite: it is %s', bad, num2str(ydata(bad)));
    end
end

function varargout = misfit(model, x, xdata, ydata, extra)
    [varargout{1:max(1, nargout)}] = model(x, xdata, extra{:});
    y = varargout{1};
    if ndims(y) ~= ndims(ydata) || any(size(y) ~= size(ydata))
        error('trestle:callback', 'the model returned a %s array, but ydata is %s', ...
              trestle.internal.size_text(y), trestle.internal.size_text(ydata));
    elseif isinteger(y)
        y = double(y);
    end
    varargout{1} = y - ydata;
end

% A model may pass over NaNs in xdata, so they are named only if it has not.
function blame_xdata(failure, xdata)
    if strcmp(failure.identifier, 'trestle:undefined_start') && isnumeric(xdata) && any(isnan(xdata(:)))
        error(failure.identifier, '%s xdata(%d) is NaN.', failure.message, find(isnan(xdata), 1));
    end
end
