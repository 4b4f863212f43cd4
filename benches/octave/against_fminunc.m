function against_fminunc(n)
    % Times trestle.fminunc beside Octave's own fminunc, with gradients only and the same options.
    problems = {'extended Rosenbrock', @rosenbrock, repmat([-1.2; 1], n / 2, 1)
                'convex chain', @chain, 2 * sin(1:n)'};
    options = optimset('GradObj', 'on', 'Display', 'off', 'MaxIter', 1e4, 'MaxFunEvals', 1e5);
    solvers = {@fminunc, @trestle.fminunc};
    for k = 1:size(problems, 1)
        [name, fun, x0] = problems{k, :};
        fprintf('%s, n = %d\n', name, n);
        seconds = zeros(size(solvers));
        for s = 1:numel(solvers)
            solvers{s}(fun, x0(1:2), options); % Loads the files.
            timer = tic();
            [x, f, ~, output] = solvers{s}(fun, x0, options);
            seconds(s) = toc(timer);
            [~, g] = fun(x);
            fprintf('  %-16s %8.3f s, %5d evaluations, f = %.1e, largest gradient %.1e\n', ...
                    func2str(solvers{s}), seconds(s), output.funcCount, f, norm(g, Inf));
        end
        fprintf('  Trestle is %.0f times as fast\n', seconds(1) / seconds(2));
    end
end

function [f, g] = rosenbrock(x)
    odd = x(1:2:end);
    valley = x(2:2:end) - odd.^2;
    f = sum(100 * valley.^2 + (1 - odd).^2);
    g = reshape([-400 * odd .* valley - 2 * (1 - odd), 200 * valley]', [], 1);
end

function [f, g] = chain(x)
    d = diff(x);
    f = sum(cosh(x) - 1) + sum(d.^2 + d.^4);
    g = sinh(x) - diff([0; 2 * d + 4 * d.^3; 0]);
end
