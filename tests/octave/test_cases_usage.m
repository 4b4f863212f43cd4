function tests = test_cases_usage()
    % Mistakes, shapes, types, budgets and nesting, as users meet them.
    tests = localfunctions();
end

function [f, g, H] = flipped(x)
    [f, g, H] = valley(x);
    g(2) = -g(2);
end

function [f, g, H] = single_gradient(x)
    [f, g, H] = valley(x);
    g = single(g);
end

function [f, g, H] = failing_valley(x, recorder, last)
    call(recorder, x);
    if count(recorder) == last
        error('user:own', 'my own %s', '100% error');
    end
    [f, g, H] = valley(x);
end

function [f, g, H] = outer(a)
    target = [a; 2 * a];
    inner = @(z) deal(sum((z - target).^2) + z' * z, 4 * z - 2 * target, 4 * eye(2));
    [z, result] = trestle.minimize(inner, [0; 0]);
    f = (a - 7)^2 + result.f;
    g = 2 * (a - 7) + 2 * [1, 2] * (target - z);
    H = 7;
end

function a_wrong_gradient_is_no_success_and_the_check_names_it()
    [~, result] = trestle.minimize(@flipped, [-1; 2]);
    assert_status(result, 'stalled');
    assert(~isempty(strfind(result.message, 'check_derivatives')));
    assert_fails(@() trestle.minimize(@flipped, [-1; 2], 'check_derivatives', true), ...
                 'trestle:argument', 'component 2');
    assert_solves([2; 4], 1e-6, @valley, [-1; 2], 'check_derivatives', true);
end

function the_budget_counts_real_calls()
    for derivatives = {0, 1, 2, []}
        recorder = Recorder(@(x) valley(x) + 0);
        if ~isempty(derivatives{1})
            recorder = Recorder(@valley);
        end
        [x, result] = trestle.minimize(spy(recorder), [-1; 2], 'max_evaluations', 10, ...
                                       'derivatives', derivatives{1});
        assert_status(result, 'evaluation_limit');
        assert(count(recorder) <= 10 && result.f == valley(x));
    end
end

function the_shape_of_x_is_kept()
    assert_solves([1, 2], 1e-8, @(x) deal(sum((x - [1, 2]).^2), 2 * (x - [1, 2])), [0, 0]);
    T = [1, 2, 3; 4, 5, 6];
    value = @(X) sum(sum((X - T).^2));
    [~, result] = assert_solves(min(T, 5), 1e-8, @(X) deal(value(X), 2 * (X - T)), 0 * T, 'ub', 5);
    assert_near(result.multipliers, [0, 0, 0; 0, 0, -2], 1e-7);
    assert_solves(T, 1e-8, @(X) deal(value(X), 2 * (X(:) - T(:))), 0 * T);
end

function a_gradient_of_the_wrong_shape_is_an_error_that_names_both_sizes()
    assert_fails(@() trestle.minimize(@(X) deal(0, X'), ones(2, 3)), 'trestle:argument', ...
                 'gradient is 3x2, but x is 2x3');
    assert_fails(@() trestle.minimize(@(X) deal(0, ones(7, 1)), ones(2, 3)), 'trestle:argument', ...
                 'gradient is 7x1, but x is 2x3');
end

function other_numeric_types_are_converted()
    for x0 = {single([-1; 2]), int32([-1; 2]), sparse([-1; 2])}
        x = assert_solves([2; 4], 1e-6, @valley, x0{1});
        assert(isa(x, 'double') && ~issparse(x));
    end
    assert_solves([2; 4], 1e-5, @single_gradient, [-1; 2]);
    assert_solves([1; 1], 1e-8, @(x) deal(sum((x - 1).^2) / 2, sparse(x - 1), speye(2) > 0), [5; 0]);
    assert_solves([1; 1], 1e-8, @(x) deal(sum((x - 1).^2), 2 * (x - 1), int8([2, 0; 0, 2])), [5; 0]);
end

function differences_suit_a_single_precision_f()
    x = trestle.minimize(@(x) single(valley(x)), [-1; 2]);
    assert_near(x, [2; 4], 1e-2);
end

function nothing_is_called_after_a_request_to_stop()
    objective = Recorder(@valley);
    watcher = Recorder(@(x, progress, calls) progress.iterations == 2);
    [~, result] = trestle.minimize(spy(objective), [-1; 2], 'output_function', ...
                                   @(x, progress) call(watcher, x, progress, count(objective)));
    assert_status(result, 'stopped');
    assert(count(watcher) == 3 && count(objective) == watcher.calls{3}{3});
end

function the_users_error_arrives_intact_and_the_best_point_is_kept()
    recorder = Recorder(@valley);
    assert_fails(@() trestle.minimize(@(x) failing_valley(x, recorder, 4), [-1; 2]), ...
                 'user:own', '^my own 100% error$');
    assert(count(recorder) == 4);
    [x, result] = trestle.recover();
    X = points(recorder);
    assert_status(result, 'stopped');
    assert(valley(x) == result.f && result.f == min(cellfun(@valley, num2cell(X(:, 1:3), 1))));
    assert_solves([2; 4], 1e-6, @valley, [-1; 2]);
end

function an_error_in_the_first_call_is_raised_once_and_leaves_no_older_point()
    recorder = Recorder(@valley);
    assert_fails(@() trestle.minimize(@(x) failing_valley(x, recorder, 1), [-1; 2]), 'user:own', 'own');
    assert(count(recorder) == 1 && isempty(trestle.recover()));
end

function solves_nest()
    [~, result] = assert_solves(2, 1e-8, @outer, 0);
    assert_near(result.f, 35, 1e-10);
end

function a_large_problem_needs_no_matrix()
    n = 70000;
    assert_solves(ones(n, 1), 1e-8, @(x) deal(sum((x - 1).^2), 2 * (x - 1)), zeros(n, 1));
end

function a_diagonal_hessian_stays_compact()
    n = 200000;
    assert_solves(ones(n, 1), 1e-8, @(x) deal(sum((x - 1).^2) / 2, x - 1, eye(n)), zeros(n, 1));
end

function results_do_not_depend_on_the_number_of_threads()
    x0 = 1 + sin(1:70000)';
    solve = @(threads) trestle.minimize(@chain, x0, 'threads', threads, 'ub', 1.5);
    assert(isequal(solve(1), solve(4)));
end
