function [x, result] = minimize(fun, varargin)
    % Minimise a smooth function, with or without constraints.
    %
    %   [x, result] = trestle.minimize(fun, x0, name, value, ...)
    %   [x, result] = trestle.minimize(problem, name, value, ...)
    %
    % fun(x) returns f, [f, g] or [f, g, H], where H is dense or sparse. x keeps the shape of x0.
    % problem comes from trestle.sif or trestle.elements, or is a struct with the fields
    % objective, x0, and optionally lb and ub.
    %
    % The names are the solver's options, such as method, linear_solver, gradient_tolerance,
    % max_iterations, max_evaluations, max_time and display ('iter' prints a table), and these:
    %
    %   lb, ub            bounds: like x0, a scalar for every entry, or empty for none
    %   derivatives       0, 1 or 2: how many fun returns. By default, as many as it can.
    %   hessian_product   y = hessian_product(x, v) is H(x) * v
    %   hessian_multiply  y = hessian_multiply(Hinfo, v), where Hinfo is fun's third output
    %   hessian_pattern   where H may be nonzero, so that a few gradients give it
    %   preconditioner    z = preconditioner(x, shift, r) is near (H(x) + diag(shift)) \ r
    %   projection        projection(x) is the nearest point of a convex set, in place of bounds
    %   typical_sizes     the sizes that differences assume for variables near zero
    %   output_function   stop = output_function(x, progress), or a cell of such functions
    %   progress_line     whether a long solve shows one on a terminal; by default, with display 'final'
    %   history           true to get result.history, with an entry for each iteration
    %   warm_start        true to keep the solver in result; that result, to start from its state
    %
    % And for general constraints, where a side is a column, a scalar for all, or empty for none:
    %
    %   A, al, au               al <= A * x(:) <= au
    %   constraints, cl, cu     cl <= c <= cu, where constraints(x) returns c or [c, J]
    %   constraint_derivatives  0 or 1: how many it returns. By default, as many as it can.
    %   constraint_pattern      where J may be nonzero, so that a few differences give it
    %   constraint_multiply     constraint_multiply(x, v, flag) is J * v, or J' * v for flag -1
    %   lagrangian_hessian      lagrangian_hessian(x, sigma, y) is the Hessian of sigma f + y' * c
    %   lagrangian_product      lagrangian_product(x, sigma, y, v) is that Hessian times v
    %   constraint_multipliers  those of a result nearby, for a warm start
    %
    % result.status is 'converged' only if the optimality test holds at x. It may also be
    % 'stalled', 'infeasible', 'unbounded', 'iteration_limit', 'evaluation_limit', 'time_limit',
    % 'stopped' or 'undefined_start', and x is then the best point found. result also has message,
    % f, gradient, multipliers, optimality, constraints, constraint_multipliers, violation,
    % iterations, f_evaluations and other counts. With the option final_hessian it has hessian and
    % standard_errors, and a warning says if they are in doubt.
    %
    % Example:
    %   A = gallery('tridiag', 100);
    %   fun = @(x) deal(x' * A * x / 2 - sum(x), A * x - 1, A);
    %   [x, result] = trestle.minimize(fun, zeros(100, 1), 'ub', 1000);
    %
    % See also: trestle.recover, trestle.fmincon, trestle.sif, trestle.elements.

    if nargin == 0
        error('trestle:argument', 'trestle.minimize needs a function and a start, or a problem');
    end
    [task, options] = trestle.internal.read_task('minimize', fun, varargin);
    [x, result] = trestle.internal.solve(task, options);
    if ~isempty(result.warning) && isempty(result.residuals)
        warning('trestle:hessian', '%s', result.warning);
    end
end
