function tests = test_hosts()
    % Each kind of data that crosses the gateway, in calls that MATLAB and Octave share on every
    % system. The workflow in .github runs this suite.
    tests = localfunctions();
end

function [f, g, H] = dense_chain(x)
    [f, g, H] = chain(x);
    H = full(H);
end

function f = failing(x)
    if x(1) ~= 5
        error('user:own', 'failed');
    end
    f = x' * x;
end

function remove(file)
    delete(file);
    rmdir(fileparts(file));
end

function every_form_of_derivative_finds_the_minimum()
    for fun = {@chain, @dense_chain}
        for derivatives = 0:2
            [x, result] = trestle.minimize(fun{1}, zeros(6, 1), 'derivatives', derivatives);
            assert_status(result, 'converged');
            assert_near(x, ones(6, 1), 1e-5);
        end
    end
end

function the_toolbox_interface_gives_multipliers()
    [x, ~, flag, ~, lambda] = trestle.fmincon(@(x) sum((x - [1; 2]).^2), [0; 0], [], [], [], [], ...
                                              [], [3; 1.5], [], struct('Display', 'off'));
    assert(flag > 0);
    assert_near([x; lambda.upper], [1; 1.5; 0; 1], 1e-5);
end

function least_squares_agrees_with_backslash()
    A = sparse([1, 0; 1, 1; 1, 2; 1, 3]);
    b = [1; 3; 4; 8];
    x = trestle.least_squares(@(x) deal(A * x - b, A), [0; 0], 'derivatives', 1);
    assert_near(x, A \ b, 1e-10);
end

function a_subproblem_is_solved_to_rounding()
    assert_near(trestle.subproblem(speye(2), [3; 4], 1), [-0.6; -0.8], 1e-14);
end

function errors_keep_their_identifiers()
    assert_fails(@() trestle.minimize(@failing, [5; 1]), 'user:own', 'failed');
    assert_fails(@() trestle.minimize(@chain, [5; 1], 'method', 'none'), 'trestle:option', 'method');
end

function a_path_may_have_an_accent()
    folder = [tempname(), ' caf', native2unicode(uint8([195, 169]), 'UTF-8')];
    mkdir(folder);
    file = fullfile(folder, 'CHAIN.SIF');
    stream = fopen(file, 'w');
    fwrite(stream, fileread(checkout_path('tests', 'sif', 'CHAIN.SIF')));
    fclose(stream);
    removal = onCleanup(@() remove(file));
    problem = trestle.sif(file, 'N', 4);
    assert(problem.objective(ones(4, 1)) == 0 && problem.objective(problem.x0) > 0);
end

function the_gateway_can_be_cleared_after_a_solve_on_threads()
    for k = 1:2
        [~, result] = trestle.minimize(@chain, zeros(70000, 1), 'threads', 2);
        assert_status(result, 'converged');
        clear('trestle_gateway');
    end
end
