function [status, output] = run_octave(commands, folder)
    % Types the commands into another Octave, with Trestle from this folder. output has both streams.
    % It is interactive, so that it carries on after Ctrl-C as a user's would.
    if nargin < 2
        folder = checkout_path('octave');
    end
    script = tempname();
    file = fopen(script, 'w');
    removal = onCleanup(@() delete(script));
    fprintf(file, '%s\n', commands{:}, 'exit(0)');
    fclose(file);
    template = ['env -u LD_LIBRARY_PATH octave-cli --quiet --norc --no-history --interactive ', ...
                '--no-line-editing --persist --eval "PS1(''''); PS2('''');" ', ...
                '--path "%s" --path "%s" --path "%s" < "%s" 2>&1'];
    [status, output] = system(sprintf(template, folder, checkout_path('tests', 'octave'), ...
                                      checkout_path('tests', 'octave', 'support'), script));
end
