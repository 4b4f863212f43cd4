function varargout = fsolve(varargin)
    % Solve a system of equations, with the arguments of MATLAB's fsolve.
    %
    %   [x, fval, exitflag, output, jacobian] = trestle.fsolve(fun, x0, options, ...)
    %   [...] = trestle.fsolve(problem)
    %
    % fun is as for trestle.lsqnonlin, with any number of equations. exitflag is
    %    1  x is a root: a relative change of 2e-10 in x would account for each entry of fval,
    %       beyond its noise
    %    0  a limit was reached
    %   -1  an output function stopped the solve
    %   -2  no root was found, and x has the least sum of squares that was
    %
    % Example:
    %   fun = @(x) [x' * x - 2; x(1) - x(2)];
    %   [x, fval, exitflag] = trestle.fsolve(fun, [3; 0], optimset('Display', 'off'));
    %
    % See also: trestle.lsqnonlin, trestle.least_squares, trestle.optimoptions.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {trestle.internal.toolbox.optimset_defaults()};
        return
    end
    call = trestle.internal.toolbox.read_call('fsolve', {'objective', 'x0', 'options'}, varargin);
    [x, result, exitflag, output] = trestle.internal.residuals.solve(call);
    varargout = {x, result.residuals, exitflag, output, result.jacobian};
end
