function varargout = fminunc(varargin)
    % Minimise without constraints, with the arguments of MATLAB's fminunc.
    %
    %   [x, fval, exitflag, output, grad, hessian] = trestle.fminunc(fun, x0, options, ...)
    %   [...] = trestle.fminunc(problem)
    %
    % fun is a handle, a name, an inline object, an expression in x, or a cell {f, g} or {f, g, H}
    % of those. options comes from trestle.optimoptions, from optimset or from MATLAB's
    % optimoptions. Any further arguments are passed on to fun. problem is a struct with the fields
    % objective, x0, and optionally options and solver.
    %
    % exitflag is positive only at a minimum that has been confirmed:
    %    1  the optimality test holds
    %    2  the step fell below TolX, or f can show no more
    %    3  the change in f fell below TolFun
    %    0  a limit was reached, or no minimum was confirmed: output.message says why
    %   -1  an output function stopped the solve
    %   -3  f fell below ObjectiveLimit, or appears to be unbounded
    %
    % output has iterations, funcCount, stepsize, cgiterations, firstorderopt, algorithm, message,
    % constrviolation, bestfeasible and lssteplength, which is empty.
    %
    % hessian is accurate enough for standard errors, or else there is a warning that says why not.
    %
    % Example:
    %   fun = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %   [x, fval, exitflag] = trestle.fminunc(fun, [-1.2; 1], optimset('Display', 'off'));
    %
    % See also: trestle.fmincon, trestle.optimoptions, trestle.minimize.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {trestle.internal.toolbox.optimset_defaults()};
        return
    end
    call = trestle.internal.toolbox.read_call('fminunc', {'objective', 'x0', 'options'}, varargin);
    varargout = trestle.internal.toolbox.solve(call, nargout > 5);
    varargout(5) = []; % There are no multipliers.
end
