function varargout = fmincon(varargin)
    % Minimise under constraints, with the arguments of MATLAB's fmincon.
    %
    %   [x, fval, exitflag, output, lambda, grad, hessian] = ...
    %       trestle.fmincon(fun, x0, A, b, Aeq, beq, lb, ub, nonlcon, options, ...)
    %   [...] = trestle.fmincon(problem)
    %
    % The constraints are A * x <= b, Aeq * x = beq, lb <= x <= ub, and c <= 0 and ceq = 0 for
    % [c, ceq] = nonlcon(x). With SpecifyConstraintGradient, nonlcon also returns gc and gceq, which
    % have a column for each constraint. As in MATLAB, a bound shorter than x0 applies to the
    % leading entries only, with a warning. problem is a struct with the fields objective, x0, and
    % optionally Aineq, bineq, Aeq, beq, lb, ub, nonlcon, options and solver.
    %
    % A start on or beyond a bound is moved inside. With the algorithm interior-point, or with none
    % set, fun is never called on a bound, unless lb equals ub there or HonorBounds is false. With
    % none set, x is still exactly on its active bounds, and fval is from a rounding error inside.
    %
    % lambda has the multipliers lower, upper, ineqlin, eqlin, ineqnonlin and eqnonlin. hessian is
    % that of the Lagrangian. exitflag is -2 if no feasible point was found. Everything else is as
    % for trestle.fminunc.
    %
    % Example:
    %   fun = @(x) deal(sum((x - [1; -2]) .^ 2), 2 * (x - [1; -2]));
    %   options = trestle.optimoptions('fmincon', 'SpecifyObjectiveGradient', true);
    %   [x, fval, exitflag, output, lambda] = ...
    %       trestle.fmincon(fun, [3; 3], [1, 1], 0.5, [], [], [0; 0], [], [], options);
    %
    % See also: trestle.fminunc, trestle.optimoptions, trestle.minimize.

    if nargin == 1 && strcmp(varargin{1}, 'defaults')
        varargout = {trestle.internal.toolbox.optimset_defaults()};
        return
    end
    names = {'objective', 'x0', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'nonlcon', 'options'};
    call = trestle.internal.toolbox.read_call('fmincon', names, varargin);
    call.lb = trestle.internal.toolbox.full_length(call.lb, numel(call.x0), -Inf, 'lb');
    call.ub = trestle.internal.toolbox.full_length(call.ub, numel(call.x0), Inf, 'ub');
    varargout = trestle.internal.toolbox.solve(call, nargout > 6);
end
