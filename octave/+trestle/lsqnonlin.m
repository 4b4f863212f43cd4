function varargout = lsqnonlin(varargin)
    % Minimise a sum of squares under constraints, with the arguments of MATLAB's lsqnonlin.
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
    %       trestle.lsqnonlin(fun, x0, lb, ub, options, ...)
    %   [...] = trestle.lsqnonlin(fun, x0, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   [...] = trestle.lsqnonlin(problem)
    %
    % fun(x) returns the residuals, or with SpecifyObjectiveGradient [r, J], where J has a row for
    % each. There may be fewer of them than variables, and they may be complex; x stays real. fun,
    % the bounds, the options and problem take the forms that trestle.fmincon does.
    %
    % resnorm is the sum of squares. lambda and output.firstorderopt belong to half of it. jacobian
    % is sparse unless the algorithm is levenberg-marquardt. exitflag is
    %    1  the optimality test holds
    %    2  the step became too small, at a minimum
    %    3  the change in resnorm became too small, at a minimum
    %    0  a limit was reached, or no step lowers resnorm although x is no minimum
    %   -1  an output function stopped the solve
    %   -2  no feasible point was found
    %
    % Example:
    %   fun = @(x) [10 * (x(2) - x(1)^2); 1 - x(1)];
    %   [x, resnorm] = trestle.lsqnonlin(fun, [-1.2; 1], [], [0.5; Inf], optimset('Display', 'off'));
    %
    % See also: trestle.lsqcurvefit, trestle.fsolve, trestle.least_squares, trestle.optimoptions.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {trestle.internal.toolbox.optimset_defaults()};
        return
    end
    call = trestle.internal.residuals.read_fit('lsqnonlin', {'objective', 'x0'}, varargin);
    varargout = trestle.internal.residuals.fit(call);
end
