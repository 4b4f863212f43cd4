function element_radii(folder, largest)
    % Element radii against a single one, on the augmented Lagrangians of a folder's SIF problems.
    %
    % Each problem with an objective, and at most this many variables and constraints together,
    % gives three Lagrangians: those of the method of multipliers with penalties 10, 100 and 1000.
    % The objective keeps its elements, and each constraint is one more.
    counts = zeros(0, 2);
    for file = dir(fullfile(folder, '*.SIF'))'
        problem = trestle.sif(fullfile(folder, file.name));
        if numel(problem.x0) + numel(problem.cl) <= largest && has_objective(problem)
            counts = [counts; compare(problem)]; %#ok<AGROW>
        end
    end
    both = counts(all(isfinite(counts), 2), :);
    fprintf('Of %d Lagrangians, element radii solve %d and a single radius %d.\n', ...
            size(counts, 1), sum(isfinite(counts)));
    fprintf('Where both do, element radii take %.2f times the evaluations.\n', ...
            exp(mean(log(both(:, 1) ./ both(:, 2)))));
end

function answer = has_objective(problem)
    [~, g] = problem.objective(scattered(problem));
    answer = any(g ~= 0);
end

function x = scattered(problem)
    x = min(max(problem.x0 + 0.1 * sin(1:numel(problem.x0))', problem.lb), problem.ub);
end

function counts = compare(problem)
    % A row for each Lagrangian: the evaluations with element radii and without, or Inf for a failure.
    [~, ~, ~, V] = trestle.nusetup(problem);
    [~, J] = problem.constraints(problem.x0 + 0.1 * sin(1:numel(problem.x0))');
    V = [V, double(J' ~= 0)];
    [x, y, counts] = deal(problem.x0, zeros(size(problem.cl)), Inf(3, 2));
    for k = 1:3
        terms = struct('problem', problem, 'y', y, 'rho', 10^k);
        lagrangian = trestle.elements(x, V, @(x) values(terms, x), @(x) gradients(terms, x), ...
                                      @(x, v) products(terms, x, v));
        for is_single = [false, true]
            [x, result] = trestle.minimize(lagrangian, 'lb', problem.lb, 'ub', problem.ub, ...
                                           'method', 'structured', 'single_radius', is_single, ...
                                           'gradient_tolerance', 1e-5, 'max_iterations', 100);
            if strcmp(result.status, 'converged')
                counts(k, 1 + is_single) = result.f_evaluations;
            end
        end
        y = terms.rho * excesses(terms, x);
    end
end

function [e, J] = excesses(terms, x)
    % How far each shifted constraint is beyond its sides.
    [c, J] = terms.problem.constraints(x);
    c = c + terms.y / terms.rho;
    e = c - min(max(c, terms.problem.cl), terms.problem.cu);
end

function f = values(terms, x)
    f = [trestle.nufn(terms.problem, x); terms.rho / 2 * excesses(terms, x).^2];
end

function G = gradients(terms, x)
    [e, J] = excesses(terms, x);
    G = [trestle.nugr(terms.problem, x), J' * diag(sparse(terms.rho * e))];
end

function P = products(terms, x, v)
    [e, J] = excesses(terms, x);
    is_active = e ~= 0 | terms.problem.cl == terms.problem.cu;
    P = J' * diag(sparse(is_active .* (J * v)));
    for i = find(e ~= 0)'
        P(:, i) = P(:, i) + terms.problem.lagrangian_hessian(x, 0, e .* ((1:numel(e))' == i)) * v;
    end
    P = [trestle.nuprd(terms.problem, x, v), terms.rho * P];
end
