function [atoms, result, truth] = molecule(count, method)
    % Hendrickson's molecule problem: place the atoms of a helix from the distances between near
    % ones. Each distance d is an element, (|a - b|^2 - d^2)^2, whose six variables enter only as the
    % three of a - b. With no output, it draws the molecule and the elements' radii.
    if nargin < 1
        count = 60;
    end
    if nargin < 2
        method = 'structured';
    end
    turn = 0.6 * (1:count);
    truth = [cos(turn); sin(turn); 0.15 * turn];
    squares = squeeze(sum((truth - permute(truth, [1, 3, 2])).^2, 1));
    is_known = triu(squares < 1.9^2, 1);
    [a, b] = find(is_known);

    distances.variables = [3 * a + (-2:0), 3 * b + (-2:0)];
    distances.map = [eye(3), -eye(3)];
    distances.fun = @(u) mismatch(u, squares(is_known));
    problem = trestle.elements(truth + 0.5 * reshape(sin((1:3 * count).^2), 3, []), distances);
    % Three fixed atoms keep the whole from moving and turning.
    problem.lb(:, 1:3) = truth(:, 1:3);
    problem.ub(:, 1:3) = truth(:, 1:3);
    [atoms, result] = trestle.minimize(problem, 'method', method);

    if nargout == 0
        subplot(1, 2, 1);
        plot3(problem.x0(1, :), problem.x0(2, :), problem.x0(3, :), 'r.', ...
              atoms(1, :), atoms(2, :), atoms(3, :), 'b-o', 'MarkerSize', 4);
        view(20, 12);
        axis('tight', 'off');
        title('start (red) and solution');
        subplot(1, 2, 2);
        trestle.plot_radii(result);
        clear('atoms');
    end
end

function [f, g, H] = mismatch(u, squares)
    excess = sum(u.^2, 2) - squares;
    f = excess.^2;
    g = 4 * excess .* u;
    H = 8 * u .* permute(u, [1, 3, 2]) + 4 * excess .* reshape(eye(3), 1, 3, 3);
end
