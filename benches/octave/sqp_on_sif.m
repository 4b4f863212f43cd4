function sqp_on_sif(file, most_calls)
    % Runs Octave's sqp on a SIF problem from f and c alone, for benches/constrained/dense.py.
    %
    % It prints one line: info (0 after an error), the iterations, the calls of f, and x.
    warning('off', 'all');
    problem = trestle.sif(file);
    x = min(max(problem.x0, problem.lb), problem.ub);
    is_equation = problem.cl == problem.cu;
    pick = speye(numel(is_equation));
    equations = rows_of(problem, pick(is_equation, :), problem.cl(is_equation));
    is_low = isfinite(problem.cl) & ~is_equation;
    is_high = isfinite(problem.cu) & ~is_equation;
    inequalities = rows_of(problem, [pick(is_low, :); -pick(is_high, :)], ...
                           [problem.cl(is_low); -problem.cu(is_high)]);
    bounds = {problem.lb, problem.ub};
    if all(isinf([problem.lb; problem.ub]))
        bounds = {[], []};
    end
    try
        % An iteration takes at least n + 1 calls.
        [x, ~, info, iterations] = sqp(x, @(x) counted(problem, x), equations, inequalities, ...
                                       bounds{:}, ceil(most_calls / (numel(x) + 1)), 1e-10);
    catch
        [info, iterations] = deal(0);
    end
    fprintf('\n%s\n', sprintf('%.17g ', info, iterations, counted(), x));
end

function fun = rows_of(problem, selection, sides)
    fun = [];
    if ~isempty(sides)
        fun = @(x) selection * problem.constraints(x) - sides;
    end
end

% With no argument, the number of calls so far.
function f = counted(problem, x)
    persistent calls
    calls = sum(calls) + (nargin > 0);
    f = calls;
    if nargin > 0
        f = problem.objective(x);
    end
end
