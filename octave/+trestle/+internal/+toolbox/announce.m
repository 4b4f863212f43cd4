function announce(message, exitflag, level)
    % Prints the last message of a solve, if this level of Display shows it.
    if any(strcmp(level, {'', 'on', 'final', 'iter'})) || strcmp(level, 'notify') && exitflag <= 0
        fprintf('\n%s\n\n', message);
    end
end
