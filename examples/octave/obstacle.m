function [U, result, problem] = obstacle(m)
    % A soap film on a square frame, stretched over two bumps: the surface of least area that stays
    % above an obstacle. U has its height on an m by m grid. With no output, it draws the film.
    if nargin == 0
        m = 100;
    end
    h = 1 / (m + 1);
    [X, Y] = meshgrid(h * (1:m));
    bumps = max(0.3 - 8 * ((X - 0.3).^2 + (Y - 0.35).^2), 0.2 - 6 * ((X - 0.7).^2 + (Y - 0.7).^2));

    % The slopes of the two triangles in each cell, with the height zero on the frame.
    pad = spdiags(ones(m, 1), -1, m + 2, m);
    slope = diff(pad) / h;
    sides = {pad(1:end - 1, :), pad(2:end, :)};
    Dx = [kron(slope, sides{1}); kron(slope, sides{2})];
    Dy = [kron(sides{1}, slope); kron(sides{2}, slope)];

    problem = struct('objective', @(u) film_area(u, Dx, Dy, h^2 / 2), 'x0', zeros(m), 'lb', bumps);
    [U, result] = trestle.minimize(problem);

    if nargout == 0
        % A bound's multiplier is the force with which the obstacle presses on the film.
        surf(X, Y, U, double(result.multipliers > 0) * 0.15 + U, 'EdgeColor', 'none');
        view(25, 35);
        title(sprintf('area %.6f, %d points in contact', result.f, nnz(result.multipliers)));
        clear('U');
    end
end

function [f, g, H] = film_area(U, Dx, Dy, triangle)
    p = Dx * U(:);
    q = Dy * U(:);
    s = sqrt(1 + p.^2 + q.^2);
    f = triangle * sum(s);
    g = triangle * (Dx' * (p ./ s) + Dy' * (q ./ s));
    weights = @(w) spdiags(triangle * w ./ s.^3, 0, numel(s), numel(s));
    mixed = Dx' * weights(-p .* q) * Dy;
    H = Dx' * weights(1 + q.^2) * Dx + Dy' * weights(1 + p.^2) * Dy + mixed + mixed';
end
