function tests = test_process()
    % What shows only from outside: signals, output, memory and a moved installation.
    tests = localfunctions();
end

function assert_prints(expected, varargin)
    [status, output] = run_octave(varargin{:});
    assert(status == 0 && strcmp(strtrim(output), expected), 'status %d, output: %s', status, output);
end

function bytes = resident_memory()
    usage = memory();
    bytes = usage.ram_used_octave;
end

% Fails after the first step, so that there is a solve to abandon.
function [f, g, H] = bowl(x, fails)
    if fails && x(1) ~= 0
        error('user:own', 'failed');
    end
    f = (x - 1)' * (x - 1);
    g = 2 * (x - 1);
    H = 2 * speye(numel(x));
end

function bytes = growth(n, schedule)
    warm_up = [false, true, false, true, false, true];
    solve_all(n, warm_up);
    before = resident_memory();
    solve_all(n, schedule);
    bytes = resident_memory() - before;
end

function solve_all(n, schedule)
    for fails = schedule
        try
            trestle.minimize(@(x) bowl(x, fails), zeros(n, 1), 'initial_radius', 1e3);
            identifier = '';
        catch failure
            identifier = failure.identifier;
        end
        assert(strcmp(identifier, 'user:own') == fails);
    end
end

function ctrl_c_in_the_objective_stops_at_once_and_keeps_the_best_point()
    assert_prints('10 stopped 1 0 converged', ...
                  {'recorder = Recorder(@valley);'
                   'trestle.minimize(@(x) interrupt_at(10, recorder, x), [-1; 2]); disp("went on")'
                   '[x, result] = trestle.recover(); X = points(recorder);'
                   'is_best = valley(x) == min(cellfun(@valley, num2cell(X(:, 1:9), 1)));'
                   'live = trestle_gateway("count_handles");'
                   '[~, next] = trestle.minimize(@valley, [-1; 2]);'
                   'disp(sprintf("%d %s %d %d %s", count(recorder), result.status, is_best, live, ...'
                   '             next.status))'});
end

function ctrl_c_reaches_a_native_solve()
    % It would take some 300,000 iterations.
    assert_prints('stopped 1 0', ...
                  {'problem = trestle.sif(checkout_path("tests", "sif", "CHAIN"), "N", 200000);'
                   'problem.x0(:) = -1.2; start = problem.objective(problem.x0);'
                   ['system(sprintf("sleep 3; kill -INT %d", getpid()), false, "async"); ', ...
                    'trestle.minimize(problem, "method", "stir", "max_time", 60); disp("went on")']
                   '[x, result] = trestle.recover(); clear problem;'
                   'live = trestle_gateway("count_handles");'
                   'disp(sprintf("%s %d %d", result.status, result.f <= start, live))'});
end

function an_unknown_request_is_an_error()
    % A function typed at the prompt takes the gateway's place. Its third step would end the solve.
    assert_prints('trestle:internal 1 2', ...
                  {'function [request, x, v, w] = trestle_gateway(varargin)'
                   '    global steps; steps += 1; [x, v, w] = deal([]);'
                   '    request = {"pause", "unheard_of", "done"}{steps};'
                   'end'
                   'global steps; steps = 0; task = struct("fun", @valley, "x0", [-1; 2]);'
                   'task.first_constraints = {};'
                   'first = struct("kind", "none", "outputs", {{}});'
                   'try, trestle.internal.answer_requests(0, task, first); catch failure, end'
                   'is_named = any(strfind(failure.message, "unheard_of"));'
                   'disp(sprintf("%s %d %d", failure.identifier, is_named, steps))'});
end

function nothing_is_printed_unless_asked()
    assert_prints('', {'assert(run_suites("test_cases_*", true));'});
end

% What a terminal is sent during these commands, in which slow(x) takes 2.1 s at its fifth call.
function output = on_terminal(commands)
    file = [tempname(), '.m'];
    removal = onCleanup(@() delete(file));
    stream = fopen(file, 'w');
    fprintf(stream, '%s\n', '1; function [f, g] = slow(x)', 'persistent calls = 0; calls += 1;', ...
            'pause(2.1 * (calls == 5)); [f, g] = valley(x); end', commands);
    fclose(stream);
    octave = sprintf('octave-cli --quiet --norc --no-history --path "%s" --path "%s" "%s"', ...
                     checkout_path('octave'), checkout_path('tests', 'octave', 'support'), file);
    [status, output] = system(['script -qec ''', octave, ''' /dev/null < /dev/null']);
    assert(status == 0, 'status %d, output: %s', status, output);
end

function a_long_solve_shows_a_line_on_a_terminal_and_erases_it()
    output = on_terminal('trestle.fminunc(@slow, [-1; 2], optimset("GradObj", "on"));');
    lines = regexp(output, 'trestle: \d+ s, iteration \d+, f = [^\r]*', 'match');
    assert(~isempty(lines), 'the output is: %s', output);
    assert(any(strfind(output, sprintf('%s\r%s\r', lines{end}, blanks(numel(lines{end}))))));
end

function a_long_solve_shows_nothing_on_a_terminal_without_a_display()
    assert(isempty(on_terminal('trestle.minimize(@slow, [-1; 2]);')));
end

function a_moved_installation_works_and_survives_clear_all()
    folder = [tempname(), ' with space'];
    copyfile(checkout_path('octave'), folder);
    removal = onCleanup(@() system(sprintf('rm -r "%s"', folder)));
    solve = ['[~, result] = trestle.minimize(@chain, zeros(70000, 1), "threads", 2); ', ...
             'printf("%s ", result.status);'];
    keep = 'problem = trestle.sif(checkout_path("tests", "sif", "CHAIN"));';
    assert_prints('converged converged', {solve, keep, 'clear all', 'clear all', solve}, folder);
end

function the_gateway_needs_no_numerical_library()
    if ~ismac() && isunix()
        [status, needed] = system(sprintf('objdump -p "%s" | grep NEEDED', which('trestle_gateway')));
        assert(status == 0 && isempty(regexp(needed, 'blas|lapack|gfortran|trestle', 'once')), needed);
    end
end

function memory_is_flat_over_many_small_solves_of_which_half_fail()
    bytes = growth(2, repmat([false, true], 1, 5000));
    assert(bytes < 100 * 10000, 'it grew by %d bytes', bytes);
end

function memory_is_flat_over_large_solves_and_failures()
    % One vector lost in each solve of either half would be 40 MB.
    bytes = growth(1e5, [false(1, 50), true(1, 50)]);
    assert(bytes < 30e6, 'it grew by %d bytes', bytes);
end
