function tests = test_toolbox_bounds()
    % Scripts that count on fmincon to keep off the bounds.
    tests = localfunctions();
end

function varargout = fit(fun, x0, lb, ub, varargin)
    options = optimset('Display', 'off', varargin{:});
    [varargout{1:nargout}] = trestle.fmincon(fun, x0, [], [], [], [], lb, ub, [], options);
end

function f = binomial(p)
    f = -7 * log(p) - 3 * log(1 - p);
end

% Within [0, 1] x [0, 2] x [3, 3] it is least at (0, 2, 3), with slopes of 2 and -6.
function [f, g] = cornered(x)
    f = sum((x - [-1; 5; 3]).^2);
    g = 2 * (x - [-1; 5; 3]);
end

function a_start_on_or_beyond_a_bound_is_moved_inside_for_every_algorithm()
    for algorithm = {[], 'interior-point', 'trust-region-reflective', 'sqp', 'active-set'}
        for x0 = [0, 1, -5, Inf]
            assert_near(fit(@binomial, x0, 0, 1, 'Algorithm', algorithm{1}), 0.7, 1e-6);
        end
    end
end

function a_start_on_a_bound_is_solved_in_any_units()
    for unit = [1e-8, 1e8]
        for x0 = [0, unit]
            assert_near(fit(@(p) binomial(p / unit), x0, 0, unit) / unit, 0.7, 1e-6);
        end
    end
end

function only_the_entries_that_are_not_inside_move()
    recorder = Recorder(@(x) sum(x(:).^2));
    fit(spy(recorder), [1e-9, 0; 4, 0], [0; 4; 0; 7], [1; Inf; 1e20; 7], 'MaxIter', 0);
    assert_near(recorder.calls{1}{1}, [1e-9, 1e-3; 4.004, 7], 1e-15);
end

function a_correlation_never_reaches_one()
    like = @(p) 100 * (sum(log(diag(chol([1, p; p, 1])))) + (1 - 0.9 * p) / (1 - p^2));
    for algorithm = {[], 'interior-point'}
        assert_near(fit(like, 0, -1, 1, 'Algorithm', algorithm{1}), 0.9, 1e-6);
    end
end

function active_bounds_have_multipliers_but_are_never_evaluated()
    for algorithm = {[], 'interior-point'}
        for gradient = {'off', 'on'}
            recorder = Recorder(@cornered);
            [x, fval, exitflag, ~, lambda, ~, ~] = ...
                fit(spy(recorder), [1; 0; 0], [0; 0; 3], [1; 2; 3], 'Algorithm', algorithm{1}, ...
                    'GradObj', gradient{1});
            X = points(recorder);
            assert(all(all(0 < X(1:2, :) & X(1:2, :) < [1; 2])) && all(X(3, :) == 3));
            assert(exitflag == 1);
            assert_near([x; fval], [0; 2; 3; 10], 1e-13);
            assert_near([lambda.lower, lambda.upper], [2, 0; 0, 6; 0, 0], 1e-5);
            assert(isequal(x(1:2) == [0; 2], repmat(isempty(algorithm{1}), 2, 1)));
        end
    end
end

function without_honor_bounds_the_answer_is_evaluated_on_its_bounds()
    [x, fval] = fit(@cornered, [1; 0; 0], [0; 0; 3], [1; 2; 3], 'Algorithm', 'interior-point', ...
                    'AlwaysHonorConstraints', 'none');
    assert(isequal([x; fval], [0; 2; 3; 10]));
end
