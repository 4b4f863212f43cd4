function P = nuprd(problem, x, v)
    % The Hessian of each element of a SIF or element problem, times a vector.
    %
    %   P = trestle.nuprd(problem, x, v)
    %
    % P is n by p and sparse. Column i is H_i(x) * v, so sum(P, 2) is H(x) * v.
    %
    % Example:
    %   products = struct('variables', [1, 2; 2, 3], 'fun', ...
    %                     @(u) deal(prod(u, 2), fliplr(u), cat(3, [0, 1; 0, 1], [1, 0; 1, 0])));
    %   problem = trestle.elements([1; 2; 3], products);
    %   P = trestle.nuprd(problem, problem.x0, [1; 10; 100]);
    %
    % See also: trestle.nusetup, trestle.elements, trestle.sif.

    P = trestle.internal.elements.terms(trestle.internal.elements.require(problem), 4, x, v);
end
