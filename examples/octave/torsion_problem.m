function [problem, A] = torsion_problem(m)
    % The elastic-plastic torsion of a square bar, on an m by m grid: minimise
    % x'Ax/2 - 5 h^2 sum(x), where A is the five-point Laplacian, with |x| at most the distance
    % to the edge.
    h = 1 / (m + 1);
    A = gallery('poisson', m);
    to_end = h * min(1:m, m:-1:1);
    distance = reshape(min(to_end, to_end'), [], 1);
    problem = struct('objective', @(x) energy(x, A, 5 * h^2), 'x0', zeros(m^2, 1), ...
                     'lb', -distance, 'ub', distance);
end

function [f, g, H] = energy(x, A, force)
    % A is symmetric, and the product with its transpose is the faster.
    g = A' * x - force;
    f = x' * (g - force) / 2;
    H = A;
end
