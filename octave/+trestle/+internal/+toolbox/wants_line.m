function answer = wants_line(level)
    % Whether this level of Display is on, yet would leave a long solve silent until its end.
    answer = any(strcmp(level, {'', 'on', 'final'}));
end
