function tests = test_examples()
    % The examples, the plots, the code in the docs and the build script.
    tests = localfunctions();
end

function restoring = hide_figures()
    % Octave warns of its own gnuplot toolkit.
    warnings = warning('off', 'all');
    set(0, 'DefaultFigureVisible', 'off');
    restoring = {onCleanup(@() close('all')), onCleanup(@() warning(warnings))};
end

function run_page(page)
    blocks = regexp(fileread(checkout_path('docs', page)), '```matlab\n(.*?)```', 'tokens');
    assert(~isempty(blocks));
    previous = cd(checkout_path());
    returning = onCleanup(@() cd(previous));
    blocks = [blocks{:}];
    evalc([blocks{:}]);
end

function torsion_reaches_the_known_minimum()
    evalc('[~, result] = torsion(125);');
    assert_near(result.f, -0.4184281500772, 1e-10);
end

function the_film_rests_on_the_obstacle()
    [U, result, problem] = obstacle(30);
    assert_status(result, 'converged');
    assert(any(result.multipliers(:) > 0));
    assert_optimal(problem.objective, U(:), problem.lb(:), Inf, 1e-9);
    trestle.minimize(problem, 'check_derivatives', true, 'max_iterations', 0);
end

function deblurring_brings_the_image_nearer_the_original()
    [X, exitflag, truth, blurred] = deblurring(48);
    assert(exitflag == 1 && all(X(:) >= 0));
    assert(norm(X - truth, 'fro') < norm(blurred - truth, 'fro') / 2);
end

function the_molecule_is_recovered()
    [atoms, result, truth] = molecule();
    assert_status(result, 'converged');
    assert_near(atoms, truth, 1e-6);
end

function the_trend_is_that_of_iteratively_reweighted_least_squares()
    [estimate, errors] = growth_fit();
    t = (2005:2020)' - 2012;
    y = [12; 9; 17; 14; 22; 19; 31; 26; 38; 45; 41; 60; 57; 79; 84; 103];
    X = [ones(16, 1), t];
    b = X \ log(y);
    for k = 1:10
        H = X' * (exp(X * b) .* X);
        b = b + H \ (X' * (y - exp(X * b)));
    end
    covariance = inv(H);
    assert_near(estimate(2), b(2), 1e-6);
    assert_near(errors(2) / sqrt(covariance(2, 2)), 1, 0.01);
end

function the_band_matches_the_spread_of_refits()
    % Refitting to data that are moved one at a time gives the curve's variance without a Jacobian.
    [p, result, band] = absorption();
    t = [0.25; 0.5; 0.75; 1; 1.5; 2; 3; 4; 6; 8; 10; 12];
    curve = @(p, t) p(1) * (exp(-p(3) * t) - exp(-p(2) * t));
    shifts = zeros(200, 12);
    for k = 1:12
        refit = trestle.least_squares(@(q) curve(q, t) - curve(p, t) - 1e-4 * (t == t(k)), p);
        shifts(:, k) = (curve(refit, band(:, 1)) - band(:, 2)) / 1e-4;
    end
    % 2.262 is Student's quantile for nine degrees of freedom.
    assert_near(band(:, 3), 2.262 * sqrt(2 * result.f / 9 * sum(shifts.^2, 2)), 1e-3);
end

function the_quickest_slide_is_a_cycloid()
    [duration, path, result] = trajectory(100);
    assert_status(result, 'converged');
    angle = linspace(0, pi, 101)';
    assert_near([duration; path(:)], [pi; angle - sin(angle); cos(angle) - 1], 1e-3);
end

function each_portfolio_has_the_least_risk_for_its_return()
    [weights, risks, returns, covariance] = portfolio();
    for k = 1:numel(risks)
        w = qp(weights(:, k), covariance, zeros(8, 1), [ones(8, 1), returns]', ...
               [1; returns' * weights(:, k)], zeros(8, 1), 0.4 * ones(8, 1));
        assert_near([w; sqrt(w' * covariance * w)], [weights(:, k); risks(k)], 1e-4);
    end
end

function plot_functions_draw_every_iteration()
    restoring = hide_figures(); %#ok<NASGU>
    own = Recorder(@(x, values, state) false);
    options = optimset('Display', 'off', 'GradObj', 'on', 'MaxIter', 3, ...
                       'PlotFcns', {'optimplotfval', @optimplotx, spy(own)});
    [~, fval] = trestle.fminunc(@chain, [0; 3], options);
    drawn = get(findobj(gcf(), 'Type', 'line'), 'YData');
    values = drawn{end}(isfinite(drawn{end}));
    assert(numel(drawn) == 2 && count(own) == 6 && numel(values) == 4);
    assert_near(values([1, end]), [chain([0; 3]), fval], 1e-12);
end

function help_trestle_lists_every_function()
    listed = regexp(evalc('help trestle'), 'trestle\.(\w+) +- ', 'tokens');
    files = dir(checkout_path('octave', '+trestle', '*.m'));
    functions = setdiff(strrep({files.name}, '.m', ''), 'Contents');
    assert(isequal(sort([listed{:}]), functions));
end

function help_on_other_topics_is_unchanged()
    for topic = {'trestle.minimize', 'sin', 'help'}
        assert(strcmp(help(topic{1}), builtin('help', topic{1})));
    end
    assert_fails(@() help('no_such_topic'), '', 'not found');
end

function the_code_in_the_docs_runs()
    restoring = hide_figures(); %#ok<NASGU>
    cellfun(@run_page, {'octave-tutorial.md', 'octave.md', 'fmincon.md', 'fitting.md', ...
                        'least-squares.md', 'constraints.md'});
end

function the_build_script_makes_a_working_gateway()
    root = tempname();
    mkdir(root);
    removal = onCleanup(@() system(sprintf('rm -r "%s"', root)));
    for part = {'mex', 'include', 'octave'}
        copyfile(checkout_path(part{1}), fullfile(root, part{1}));
    end
    delete(fullfile(root, 'octave', 'trestle_gateway.mex'));
    library = checkout_path('build', 'libtrestle.a');
    [~, output] = run_octave({sprintf('setenv("TRESTLE_LIBRARY", "%s");', library)
                              sprintf('addpath("%s"); build_gateway();', fullfile(root, 'mex'))
                              'disp(round(trestle.minimize(@valley, [-1, 2])))'}, ...
                             fullfile(root, 'octave'));
    assert(~isempty(regexp(output, '^Trestle is built.*converged.*\n\s*2 +4\s*$', 'once')), output);
end
