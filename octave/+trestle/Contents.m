% Trestle minimises a smooth function, unconstrained or within bounds, by trust-region methods.
%
% Solving
%   trestle.minimize      - Minimise a function, from whatever derivatives it has.
%   trestle.least_squares - Minimise a sum of squares, or solve equations.
%   trestle.recover       - The best point of a solve that Ctrl-C or an error ended.
%   trestle.subproblem    - Minimise a quadratic within a trust region.
%
% In place of the Optimization Toolbox
%   trestle.fminunc       - Minimise without constraints.
%   trestle.fmincon       - Minimise within bounds.
%   trestle.lsqnonlin     - Minimise a sum of squares.
%   trestle.lsqcurvefit   - Fit a model to data.
%   trestle.fsolve        - Solve a system of equations.
%   trestle.optimoptions  - Options for those.
%   trestle.dropin        - The folder of all these without the prefix.
%
% Problems with structure
%   trestle.sif           - Read a problem of the CUTEst collection.
%   trestle.elements      - Make a problem from a sum of elements, each in a few variables.
%   trestle.nusetup       - The sizes of such a problem, and the variables of each element.
%   trestle.nufn          - The value of each element.
%   trestle.nugr          - The gradient of each element.
%   trestle.nuprd         - The Hessian of each element, times a vector.
%
% Plots
%   trestle.plot_history  - f, the optimality measure and the radius against the iteration.
%   trestle.plot_radii    - The final trust radius of each element.
%
% Example:
%   fun = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
%   [x, result] = trestle.minimize(fun, [-1.2; 1], 'ub', [0.5; Inf]);
%
% "help trestle.minimize", and so on, describes each function.
