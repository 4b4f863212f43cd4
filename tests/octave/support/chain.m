function [f, g, H] = chain(x, target)
    % A convex function with a tridiagonal Hessian, whose minimum is n where x is the target.
    n = numel(x);
    if nargin < 2
        target = ones(n, 1);
    end
    y = x - target;
    d = diff(y);
    f = sum(cosh(y)) + sum(d.^2 + d.^4);
    if nargout > 1
        D = diff(speye(n));
        g = sinh(y) + D' * (2 * d + 4 * d.^3);
    end
    if nargout > 2
        H = spdiags(cosh(y), 0, n, n) + D' * spdiags(2 + 12 * d.^2, 0, n - 1, n - 1) * D;
    end
end
