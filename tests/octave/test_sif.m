function tests = test_sif()
    % The constraints and the residuals of SIF problems.
    tests = localfunctions();
end

function problem = read(name, varargin)
    problem = trestle.sif(checkout_path('tests', 'sif', name), varargin{:});
end

function constraints_match_the_closed_form()
    problem = read('FENCED');
    assert(isequal([problem.cl, problem.cu, problem.y0], [0, 0, 0; 0, 5, -3; -Inf, 0, 0]));
    x = [2; 3; -1];
    [c, J] = problem.constraints(x);
    H = problem.lagrangian_hessian(x, 1, [1; 2; 0]);
    assert(issparse(J) && issparse(H) && isequal(c, problem.constraints(x)));
    assert(isequal([c, J], [4, 3, 2, 0; 2.25, 1.5, 0, -3; 3, 0, 1, -1]));
    assert(isequal(H, [7, 5, -2; 5, 0, 0; -2, 0, 10]));
end

function a_problem_without_constraints_has_empty_ones()
    problem = read('CHAIN');
    [c, J] = problem.constraints(problem.x0);
    assert(isequal([size(c), size(J), size(problem.cl)], [0, 1, 0, 5, 0, 1]));
    [~, ~, H] = problem.objective(problem.x0);
    assert(isequal(problem.lagrangian_hessian(problem.x0, 2, []), 2 * H));
end

function the_squares_of_the_residuals_add_up_to_the_objective()
    problem = read('CHAIN');
    [f, g] = problem.objective(problem.x0);
    [r, J] = problem.residuals(problem.x0);
    assert(issparse(J) && isequal(size(J), [8, 5]));
    assert_near([r' * r; 2 * J' * r], [f; g], 1e-11);
end

function a_system_of_equations_is_solved()
    assert_solves([3; 4], 1e-8, read('CROSSING'));
end

function errors_name_their_cause()
    problem = read('FENCED');
    assert_fails(@() problem.residuals(1:3), 'trestle:unsupported', 'has no residuals');
    assert_fails(@() problem.constraints(1:2), 'trestle:argument', 'x is 1x2');
    assert_fails(@() problem.lagrangian_hessian(1:3, 1, 1:2), 'trestle:argument', 'y is 1x2');
end
