function passed = run_suites(pattern, is_quiet)
    % Runs the suites test_*.m of this folder, or those that match a pattern. A suite returns its
    % local functions; each that takes and returns nothing is a test.
    %
    % With is_quiet, only failures are printed.
    if nargin < 1
        pattern = 'test_*';
    end
    here = fileparts(mfilename('fullpath'));
    addpath(fullfile(here, 'support'), fullfile(here, '..', '..', 'examples', 'octave'));
    suites = dir(fullfile(here, [pattern, '.m']));
    passed = ~isempty(suites);
    for name = regexprep({suites.name}, '\.m$', '')
        timer = tic();
        tests = feval(name{1});
        tests = tests(cellfun(@(test) nargin(test) == 0 && nargout(test) == 0, tests));
        passes = cellfun(@passes_test, tests);
        passed = passed && ~isempty(passes) && all(passes);
        if nargin < 2 || ~is_quiet
            fprintf('%-20s %3d of %3d passed in %.1f s\n', name{1}, sum(passes), numel(passes), ...
                    toc(timer));
        end
    end
end

function passed = passes_test(test)
    try
        test();
        live = trestle_gateway('count_handles');
        assert(live == 0, '%d handles are left', live);
        passed = true;
    catch failure
        frames = failure.stack(~cellfun('isempty', strfind({failure.stack.file}, 'test_')));
        fprintf('FAILED %s, line %s: %s\n', func2str(test), mat2str([frames.line]), failure.message);
        passed = false;
    end
end
