function values = nufn(problem, x)
    % The value of each element of a SIF or element problem.
    %
    %   values = trestle.nufn(problem, x)
    %
    % values is a column, whose sum is f.
    %
    % Example:
    %   products = struct('variables', [1, 2; 2, 3], 'fun', ...
    %                     @(u) deal(prod(u, 2), fliplr(u), cat(3, [0, 1; 0, 1], [1, 0; 1, 0])));
    %   problem = trestle.elements([1; 2; 3], products);
    %   values = trestle.nufn(problem, problem.x0);
    %
    % See also: trestle.nusetup, trestle.elements, trestle.sif.

    values = trestle.internal.elements.terms(trestle.internal.elements.require(problem), 1, x);
end
