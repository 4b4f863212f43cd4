function [x, result] = least_squares(fun, varargin)
    % Minimise a sum of squares or solve a system of equations, unconstrained or within bounds.
    %
    %   [x, result] = trestle.least_squares(fun, x0, name, value, ...)
    %   [x, result] = trestle.least_squares(problem, name, value, ...)
    %
    % fun(x) returns the residuals r, in an array of any shape. There may be fewer of them than
    % variables, and they may be complex; x stays real. problem comes from trestle.sif, or is a
    % struct with the fields objective, x0, and optionally lb and ub.
    %
    % The names are the solver's options, such as loss, loss_scale and covariance; lb, ub,
    % typical_sizes, output_function, history and warm_start as for trestle.minimize; and these:
    %
    %   derivatives        1 if fun returns [r, J], with a row of J for each residual
    %   jacobian_pattern   where J may be nonzero, so that a few calls of fun give it
    %   jacobian_multiply  jacobian_multiply(Jinfo, v, flag) is J * v if flag is 1, and J' * v if it
    %                      is -1, where Jinfo is fun's second output
    %
    % result is as for trestle.minimize, and its f is half the sum of squares. It also has
    %
    %   residuals, jacobian          at x
    %   covariance, standard_errors  infinite for a variable that the data do not determine
    %   rank                         of the Jacobian
    %   warning                      why the standard errors may not be trusted, or ''
    %   root_error                   the relative change in x that would account for the residuals
    %
    % A residual that is not finite at the start is an error.
    %
    % Example:
    %   t = (0:9)';
    %   y = 3 * exp(-0.4 * t) + 0.01 * sin(5 * t);
    %   [p, result] = trestle.least_squares(@(p) p(1) * exp(-p(2) * t) - y, [1; 1], 'lb', 0);
    %   estimates = [p, result.standard_errors];
    %
    % See also: trestle.lsqnonlin, trestle.lsqcurvefit, trestle.fsolve, trestle.minimize.

    if nargin == 0
        error('trestle:argument', 'trestle.least_squares needs a function and a start, or a problem');
    end
    [task, options] = trestle.internal.read_task('least_squares', fun, varargin);
    [x, result] = trestle.internal.solve(task, options);
    if has_undefined_differences(task, result)
        % Complex residuals can be real at one point, as exp(1i * x) is at 0.
        task.is_complex = true;
        [x, result] = trestle.internal.solve(task, options);
    end
    if strcmp(result.status, 'undefined_start')
        error('trestle:undefined_start', '%s', result.message);
    end
end

function answer = has_undefined_differences(task, result)
    answer = strcmp(result.status, 'undefined_start') && isfinite(result.f) && ...
             isempty(task.source) && isempty(task.jacobian_multiply) && ~any(task.derivatives);
end
