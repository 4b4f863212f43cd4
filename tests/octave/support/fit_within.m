function fit = fit_within(calls, fun, x0, lb, ub, varargin)
    % Solves as a script would, and asserts that the solve ends by itself within so many calls.
    %
    % With bounds it calls trestle.fmincon, and otherwise trestle.fminunc. Further arguments are
    % for optimset. The result has the fields x, f, flag, calls and message.
    options = optimset('Display', 'off', 'MaxFunEvals', calls + 4 * numel(x0), varargin{:});
    if nargin < 4 || isempty([lb; ub])
        [x, f, flag, output] = trestle.fminunc(fun, x0, options);
    else
        [x, f, flag, output] = trestle.fmincon(fun, x0, [], [], [], [], lb, ub, [], options);
    end
    fit = struct('x', x, 'f', f, 'flag', flag, 'calls', output.funcCount, 'message', output.message);
    assert(fit.calls <= calls && isempty(strfind(fit.message, 'reached MaxFunctionEvaluations')), ...
           'it has not ended after %d calls, at f = %.10g', calls, f);
end
