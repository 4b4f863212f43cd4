function plot_radii(result)
    % Plot the final trust radius of each element. The small ones mark the hard parts of a model.
    %
    %   trestle.plot_radii(result)
    %
    % result comes from trestle.minimize, with a structured method on a SIF or element problem.
    %
    % Example:
    %   k = (1:20)' / 4;
    %   fun = @(u) deal(cosh(k .* u), k .* sinh(k .* u), k.^2 .* cosh(k .* u));
    %   problem = trestle.elements(ones(20, 1), struct('variables', (1:20)', 'fun', fun));
    %   [x, result] = trestle.minimize(problem, 'method', 'structured');
    %   trestle.plot_radii(result);
    %
    % See also: trestle.elements, trestle.plot_history.

    if nargin == 0 || ~isfield(result, 'element_radii') || isempty(result.element_radii)
        error('trestle:argument', 'the result has no element radii: solve with a structured method');
    end
    semilogy(result.element_radii, '.');
    xlim([0, numel(result.element_radii) + 1]);
    xlabel('element');
    ylabel('radius');
end
