function [n, p, l, V] = nusetup(problem)
    % The sizes and the variable-element matrix of a SIF or element problem.
    %
    %   [n, p, l, V] = trestle.nusetup(problem)
    %
    % There are n variables and p elements. V is n by p and sparse, with l nonzeros: V(j, i) is 1
    % if element i uses variable j. The elements of a SIF problem are its groups.
    %
    % Example:
    %   products = struct('variables', [1, 2; 2, 3], 'fun', ...
    %                     @(u) deal(prod(u, 2), fliplr(u), cat(3, [0, 1; 0, 1], [1, 0; 1, 0])));
    %   problem = trestle.elements([1; 2; 3], products);
    %   [n, p, l, V] = trestle.nusetup(problem);
    %
    % See also: trestle.nufn, trestle.nugr, trestle.nuprd, trestle.elements, trestle.sif.

    V = trestle.internal.elements.terms(trestle.internal.elements.require(problem), 0);
    [n, p] = size(V);
    l = nnz(V);
end
