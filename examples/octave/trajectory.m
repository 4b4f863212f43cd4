function [duration, path, result] = trajectory(steps)
    % The quickest slide from (0, 0) to (pi, -2), by collocation: the trapezoidal rule ties each
    % state to the next. With gravity 1 the answer is half a cycloid, which takes the time pi.
    % With no output, it draws the path.
    if nargin == 0
        steps = 200;
    end
    % The variables are a column each of x, y, the speed and the slope's angle, and then the time.
    t = linspace(0, 1, steps + 1)';
    start = [pi * t; -2 * t; 2 * t; 1 + 0 * t; 4];
    [lb, ub] = deal([-Inf(4 * steps + 4, 1); 0], Inf(4 * steps + 5, 1));
    ends = [1, 2, 3, 1, 2] * (steps + 1) - [steps, steps, steps, 0, 0];
    [lb(ends), ub(ends)] = deal(start(ends));
    pick = sparse(numel(start), 1, 1);
    [v, result] = trestle.minimize(@(v) deal(v(end), pick), start, 'lb', lb, 'ub', ub, ...
                                   'constraints', @defects, 'cl', 0, 'cu', 0, ...
                                   'hessian_pattern', pattern(steps + 1));
    duration = v(end);
    path = reshape(v(1:2 * steps + 2), [], 2);

    if nargout == 0
        angle = linspace(0, pi, 12);
        plot(path(:, 1), path(:, 2), 'b-', angle - sin(angle), cos(angle) - 1, 'ko');
        legend('found', 'the cycloid');
        title(sprintf('time %.6f, in %d iterations', duration, result.iterations));
        clear('duration');
    end
end

function [c, J] = defects(v)
    nodes = reshape(v(1:end - 1), [], 4);
    [count, speed, angle] = deal(size(nodes, 1), nodes(:, 3), nodes(:, 4));
    change = diff(speye(count));
    [change, mean] = deal(kron(speye(3), change), kron(speye(3), abs(change)) / (2 * count - 2));
    rates = [speed .* sin(angle); -speed .* cos(angle); cos(angle)];
    c = change * v(1:3 * count) - v(end) * mean * rates;

    D = @(entries) spdiags(entries, 0, count, count);
    by_speed = [D(sin(angle)); D(-cos(angle)); sparse(count, count)];
    by_angle = [D(speed .* cos(angle)); D(speed .* sin(angle)); D(-sin(angle))];
    J = [change, sparse(3 * count - 3, count + 1)] - ...
        mean * [sparse(3 * count, 2 * count), v(end) * [by_speed, by_angle], rates];
end

% The rates couple each speed with its angle, and the time multiplies them all.
function P = pattern(count)
    P = blkdiag(sparse(2 * count, 2 * count), kron(ones(2), speye(count)), 1);
    P(end, :) = 1;
end
