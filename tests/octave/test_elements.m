function tests = test_elements()
    % Element problems, their three tools, projections and the subproblem solvers.
    tests = localfunctions();
end

function [f, g, H] = link(d)
    f = d.^2 + d.^4;
    g = 2 * d + 4 * d.^3;
    H = 2 + 12 * d.^2;
end

function [f, g, H] = whole_link(u)
    [f, g, H] = link(u(:, 2) - u(:, 1));
    g = g .* [-1, 1];
    H = H .* cat(3, [1, -1], [-1, 1]);
end

function [f, g] = link_without_hessian(u)
    [f, g] = whole_link(u);
end

% The function of support/chain.m, with its links in one of four forms.
function problem = chain_problem(n, form)
    wells = struct('variables', (1:n)', 'fun', @(u) deal(cosh(u - 1), sinh(u - 1), cosh(u - 1)));
    links = struct('variables', [1:n - 1; 2:n]', 'fun', @whole_link);
    switch form
        case 'map'
            links.map = [-1, 1];
            links.fun = @link;
        case 'products'
            links.product = @(u, v) nthargout(3, @link, diff(u, 1, 2)) .* diff(v, 1, 2) .* [-1, 1];
        case 'gradients'
            links.fun = @link_without_hessian;
    end
    problem = trestle.elements(1 + 2 * sin(1:n)', wells, links);
end

function own = own_tools(problem, varargin)
    [~, ~, ~, V] = trestle.nusetup(problem);
    own = trestle.elements(problem.x0, V, @(x) trestle.nufn(problem, x), ...
                           @(x) trestle.nugr(problem, x), varargin{:});
end

function assert_tools_sum_to(fun, problem)
    [n, p, l, V] = trestle.nusetup(problem);
    [x, v] = deal(problem.x0 + sin(1:n)' / 9, cos(1:n)');
    [f, g, H] = fun(x);
    G = trestle.nugr(problem, x);
    P = trestle.nuprd(problem, x, v);
    assert(isequal(size(V), size(G), size(P), [n, p]) && l == nnz(V) && issparse(G) && issparse(P));
    assert(nnz((G | P) > V) == 0);
    assert_near(sum(trestle.nufn(problem, x)), f, 1e-12 * abs(f));
    assert_near(sum(G, 2), g, 1e-12 * norm(g));
    assert_near(sum(P, 2), H * v, 1e-12 * norm(H * v));
end

function max_evaluations_counts_every_call_of_an_element_function()
    % Differences and the second of two trial points call fun where only derivatives are needed.
    for setting = {{}, {'hessian', 'differences'}, {'method', 'doubly-constrained'}}
        for limit = [1, 2, 5, 12, Inf]
            spied = Recorder(@link_without_hessian);
            links = struct('variables', [1:7; 2:8]', 'fun', spy(spied));
            problem = trestle.elements(2 * sin(1:8)', links, struct('variables', 1, 'fun', @link));
            [x, result] = trestle.minimize(problem, 'max_evaluations', limit, setting{1}{:});
            % The first call tries for three outputs, and the start is always evaluated.
            assert(count(spied) <= max(limit, 2) && result.f_evaluations == count(spied) - 1);
            assert(isinf(limit) || strcmp(result.status, 'evaluation_limit') || result.f < 1e-20);
            assert(result.f <= problem.objective(problem.x0));
            assert_near(result.f, problem.objective(x), 1e-13 * result.f);
        end
        assert_status(result, 'converged');
    end
end

function the_tools_sum_to_the_whole_function()
    for form = {'hessians', 'map', 'products'}
        assert_tools_sum_to(@chain, chain_problem(9, form{1}));
    end
    problem = trestle.sif(checkout_path('tests', 'sif', 'CHAIN'), 'N', 9);
    assert_tools_sum_to(problem.objective, problem);
    assert_tools_sum_to(problem.objective, own_tools(problem, @(x, v) trestle.nuprd(problem, x, v)));
end

function every_form_of_element_is_solved_within_bounds()
    for form = {'hessians', 'map', 'products', 'gradients'}
        problem = chain_problem(50, form{1});
        problem.ub(1:2:end) = 0.5;
        [x, result] = trestle.minimize(problem);
        assert_status(result, 'converged');
        assert_optimal(@chain, x, -Inf, problem.ub, 1e-6);
    end
end

function the_users_own_tools_are_enough()
    problem = chain_problem(20, 'map');
    assert_solves(ones(20, 1), 1e-8, own_tools(problem, @(x, v) trestle.nuprd(problem, x, v)));
    assert_solves(ones(20, 1), 1e-6, own_tools(problem));
end

function one_call_serves_the_values_and_the_derivatives()
    recorder = Recorder(@link);
    problem = trestle.elements((1:3)', struct('variables', (1:3)', 'fun', spy(recorder)));
    [~, result] = trestle.minimize(problem, 'method', 'stir', 'gradient_tolerance', 1e-8);
    assert(result.h_evaluations > 3 && count(recorder) == result.f_evaluations);
end

function an_element_problem_can_start_warm()
    problem = chain_problem(20, 'map');
    [~, warm] = trestle.minimize(problem, 'warm_start', true, 'ub', 0.5);
    [~, warm] = assert_solves(ones(20, 1), 1e-8, problem, 'warm_start', warm);
    assert_solves(ones(20, 1), 1e-6, chain_problem(20, 'gradients'), 'warm_start', warm);
end

function each_structured_method_gives_a_radius_for_each_element()
    for method = {'structured', 'shorter-step', 'gradient-dependent', 'doubly-constrained'}
        [~, result] = assert_solves(ones(20, 1), 1e-8, chain_problem(20, 'map'), 'method', method{1});
        assert(isequal(size(result.element_radii), [39, 1]) && all(result.element_radii > 0));
    end
end

function a_projection_keeps_every_call_in_its_set()
    recorder = Recorder(@(x) deal(sum((x - [3; 4]).^2), 2 * (x - [3; 4]), 2 * eye(2)));
    assert_solves([0.6; 0.8], 1e-7, spy(recorder), [-5; 1], 'projection', @(x) x / max(1, norm(x)));
    assert(all(sum(points(recorder).^2) <= 1 + 1e-12));
end

function mistakes_in_elements_are_named()
    solve = @(varargin) trestle.minimize(trestle.elements([1; 2], varargin{:}));
    type = @(varargin) struct('variables', [1; 2], 'fun', @link, varargin{:});
    cases = {{struct('variables', 3, 'fun', @link)}, 'from 1 to 2'
             {type('map', [1, 1])}, 'must have 1 columns'
             {type('hessian', 1)}, 'the field hessian'
             {struct('variables', [1; 2], 'fun', @(u) deal(u, u'))}, 'are 1x2 double, but must be 2x1'
             {struct('variables', 1, 'fun', @(u) u^2)}, 'values and gradients'
             {eye(3), @sin, @cos}, 'V must have 2 rows'
             {eye(2), @(x) x, @(x) ones(2)}, '\(2, 1\), outside V'};
    for k = 1:size(cases, 1)
        assert_fails(@() solve(cases{k, 1}{:}), 'trestle:argument', cases{k, 2});
    end
    assert_fails(@() trestle.nufn(struct(), 1), 'trestle:argument', 'trestle.sif or trestle.elements');
end

function euclidean_steps_meet_the_optimality_conditions()
    H = gallery('tridiag', 30) - speye(30);
    g = sin(1:30)';
    for name = {'euclidean', 'euclidean-lanczos'}
        [s, result] = trestle.subproblem(H, g, 3, name{1});
        assert_near([H * s + result.multiplier * s; norm(s)], [-g; 3], 1e-7);
        assert(result.multiplier >= -min(eig(H)));
    end
end

function a_new_radius_needs_no_new_factorisation()
    H = gallery('tridiag', 30) - speye(30);
    g = sin(1:30)';
    for name = {'modified-cholesky', 'absolute-value', 'spectral'}
        [~, result] = trestle.subproblem(H, g, 3, name{1});
        [s, result] = result.resolve(0.1);
        assert(result.factorisations == 1 && result.model_value < 0);
        assert_near([result.step_norm, result.model_value], [0.1, g' * s + s' * H * s / 2], 1e-9);
    end
    assert_near(sqrt(s' * sqrtm(full(H^2)) * s), 0.1, 1e-8);
    assert_fails(@() trestle.subproblem(H, g, -1), 'trestle:argument', 'radius');
    assert_fails(@() trestle.subproblem(H, g, 1, 'taxi'), 'trestle:option', 'spectral');
    assert_fails(@() trestle.subproblem(H, 1, 1), 'trestle:argument', '30x30, but must be 1x1');
end
