function z = normal_sample(n, seed)
    % A column of n standard normal numbers that does not depend on the host's generator.
    z = sqrt(2) * erfinv(2 * mod(1e4 * sin(seed * (1:n)'), 1) - 1);
end
