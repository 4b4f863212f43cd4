function plot_history(result)
    % Plot f, the optimality measure and the trust radius against the iteration.
    %
    %   trestle.plot_history(result)
    %
    % result comes from trestle.minimize with 'history', true. Crosses mark the rejected steps.
    %
    % Example:
    %   fun = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    %   [x, result] = trestle.minimize(fun, [-1.2; 1], 'history', true);
    %   trestle.plot_history(result);
    %
    % See also: trestle.minimize, trestle.plot_radii.

    if nargin == 0 || ~isfield(result, 'history') || ~isfield(result.history, 'f')
        error('trestle:argument', 'the result has no history: solve with ''history'', true');
    end
    history = result.history;
    is_rejected = ~history.accepted & history.iterations > 0;
    names = {'f', 'optimality', 'radius'};
    for k = 1:numel(names)
        subplot(numel(names), 1, k);
        values = history.(names{k});
        draw = @plot;
        if ~any(values < 0) && any(values > 0)
            draw = @semilogy;
            values(values == 0) = NaN;
        end
        draw(history.iterations, values, '.-', ...
             history.iterations(is_rejected), values(is_rejected), 'rx');
        xlim([0, max(1, history.iterations(end))]);
        ylabel(names{k});
    end
    xlabel('iteration');
end
