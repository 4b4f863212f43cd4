function gateway_cost()
    % Prints what a solve in two variables costs for each evaluation, beyond the function itself.
    % The figure includes the solver's own work and the setting up of each solve.
    x0 = [-1.2; 1];
    for derivatives = 2:-1:0
        solve = @() trestle.minimize(@rosenbrock, x0, 'derivatives', derivatives);
        [~, result] = solve();
        calls = result.f_evaluations;
        [whole, bare] = deal(Inf);
        % The least of many short runs is the one that other processes disturbed least.
        for trial = 1:200
            timer = tic();
            solve();
            whole = min(whole, toc(timer));
            bare = min(bare, time_calls(@rosenbrock, x0, derivatives, calls));
        end
        fprintf('n = 2, derivatives %d: %3d evaluations, %5.1f us added to each of %.1f us\n', ...
                derivatives, calls, 1e6 * (whole - bare) / calls, 1e6 * bare / calls);
    end
end

function seconds = time_calls(fun, x, derivatives, calls)
    outputs = cell(1, derivatives + 1);
    timer = tic();
    for k = 1:calls
        [outputs{:}] = fun(x);
    end
    seconds = toc(timer);
end

function [f, g, H] = rosenbrock(x)
    valley = x(2) - x(1)^2;
    f = 100 * valley^2 + (1 - x(1))^2;
    g = [-400 * x(1) * valley - 2 * (1 - x(1)); 200 * valley];
    H = [800 * x(1)^2 - 400 * valley + 2, -400 * x(1); -400 * x(1), 200];
end
