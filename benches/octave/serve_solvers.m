function serve_solvers(input_path, output_path)
    % Runs fminunc and sqp for benches/fits/octave.py, which evaluates f and counts its calls.
    %
    % Every message is a row of doubles:
    %   in   [solver, n, x0, lb, ub]   a job: solver 1 is fminunc, and 2 is sqp
    %   out  [0, 0, x]                 a call of f
    %   in   [is_allowed, f]           its answer
    %   out  [1, info, x]              the solver returned
    %   out  [2, 0, x0]                the solver raised an error, or was refused a call
    warning('off', 'all');
    pipes = struct('in', fopen(input_path, 'r'), 'out', fopen(output_path, 'w'));
    job = fread(pipes.in, 2, 'double');
    while ~isempty(job)
        vectors = fread(pipes.in, [job(2), 3], 'double');
        try
            [x, info] = solve(job(1), @(x) ask(pipes, x), vectors(:, 1), vectors(:, 2), vectors(:, 3));
            send(pipes, [1; info; x]);
        catch
            send(pipes, [2; 0; vectors(:, 1)]);
        end
        job = fread(pipes.in, 2, 'double');
    end
end

function [x, info] = solve(solver, fun, x0, lb, ub)
    unlimited = 1e9;
    if solver == 1
        [x, ~, info] = fminunc(fun, x0, optimset('MaxIter', unlimited, 'MaxFunEvals', unlimited));
    elseif all(isinf([lb; ub]))
        [x, ~, info] = sqp(x0, fun, [], [], [], [], unlimited);
    else
        [x, ~, info] = sqp(x0, fun, [], [], lb, ub, unlimited);
    end
end

function f = ask(pipes, x)
    send(pipes, [0; 0; x]);
    reply = fread(pipes.in, 2, 'double');
    if ~reply(1)
        error('the limit on calls is reached');
    end
    f = reply(2);
end

function send(pipes, message)
    fwrite(pipes.out, message, 'double');
    fflush(pipes.out);
end
