function flush()
    % Shows what has been printed. Octave holds it back when it writes to a pipe or a pager.
    if exist('OCTAVE_VERSION', 'builtin')
        fflush(stdout);
    end
end
