function [f, g, H] = valley(x)
    % A curved valley, whose minimum is 0 at (2, 4).
    depth = x(2) - x(1)^2;
    f = (x(1) - 2)^2 + 25 * depth^2;
    g = [2 * (x(1) - 2) - 100 * x(1) * depth; 50 * depth];
    H = [2 - 100 * depth + 200 * x(1)^2, -100 * x(1); -100 * x(1), 50];
end
