function problem = sif(file, varargin)
    % Read a problem in the Standard Input Format of the CUTEst collection.
    %
    %   problem = trestle.sif(file, name, value, ...)
    %
    % A bare name is sought in the working folder, and then in the one that the environment
    % variable MASTSIF names. Each name and value replaces those of a $-PARAMETER card.
    %
    % problem has the fields x0, lb and ub, which may be changed, and objective:
    % [f, g, H] = problem.objective(x), with H sparse. trestle.minimize(problem) evaluates it
    % natively. The problem lasts for this session, and cannot be saved.
    %
    % The file's general constraints are cl <= c(x) <= cu, and y0 is its start for their
    % multipliers. trestle.minimize(problem) solves with them, and these evaluate them:
    %   [c, J] = problem.constraints(x)                 J is sparse, with a row for each
    %   H = problem.lagrangian_hessian(x, sigma, y)     the Hessian of sigma f + y'c
    %
    % [r, J] = problem.residuals(x) gives the equations of a file that has nothing else, or the
    % functions whose squares add up to f. For any other file it is an error. trestle.least_squares
    % solves the problem by them.
    %
    % Example, with the file from Trestle's tests/sif folder:
    %   problem = trestle.sif('CHAIN', 'N', 100);
    %   [x, result] = trestle.minimize(problem);
    %
    % See also: trestle.minimize, trestle.nusetup.

    if nargin == 0
        error('trestle:argument', 'trestle.sif needs the name of a file');
    end
    source.inputs = trestle.internal.plain_text([{file}, varargin]);
    native = trestle.internal.new_handle('new_problem', 0);
    trestle_gateway('read_sif', native.handle, source.inputs{:});
    [problem.x0, problem.lb, problem.ub] = trestle_gateway('describe_sif', native.handle);
    problem.objective = @(x) evaluate(native, x);
    [problem.cl, problem.cu, problem.y0] = trestle_gateway('sif_sides', native.handle);
    problem.constraints = @(x) evaluate_vector('sif_constraints', native, x);
    problem.lagrangian_hessian = @(x, sigma, y) ...
        mirrored(trestle_gateway('sif_lagrangian', native.handle, x, sigma, y));
    problem.residuals = @(x) evaluate_vector('sif_residuals', native, x);

    source.kind = 'sif';
    source.n = numel(problem.x0);
    source.native = native;
    source.objective = problem.objective;
    source.constraints = {problem.constraints, problem.cl, problem.cu};
    problem.source = source;
end

function [f, g, H] = evaluate(native, x)
    [f, g] = trestle_gateway('evaluate', native.handle, x, nargout > 1);
    if nargout > 2
        H = mirrored(trestle_gateway('evaluate_hessian', native.handle, x));
    end
end

function [values, J] = evaluate_vector(command, native, x)
    [values, transposed] = trestle_gateway(command, native.handle, x, nargout > 1);
    J = transposed';
end

function H = mirrored(lower_triangle)
    H = lower_triangle + tril(lower_triangle, -1)';
end
