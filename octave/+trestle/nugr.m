function G = nugr(problem, x)
    % The gradient of each element of a SIF or element problem.
    %
    %   G = trestle.nugr(problem, x)
    %
    % G is n by p and sparse. Column i is the gradient of element i, so sum(G, 2) is that of f.
    %
    % Example:
    %   products = struct('variables', [1, 2; 2, 3], 'fun', ...
    %                     @(u) deal(prod(u, 2), fliplr(u), cat(3, [0, 1; 0, 1], [1, 0; 1, 0])));
    %   problem = trestle.elements([1; 2; 3], products);
    %   G = trestle.nugr(problem, problem.x0);
    %
    % See also: trestle.nusetup, trestle.elements, trestle.sif.

    G = trestle.internal.elements.terms(trestle.internal.elements.require(problem), 2, x);
end
