function level = display_level(options)
    % The option Display in lower case, without '-detailed'.
    levels = {'off', 'none', 'iter', 'iter-detailed', 'notify', 'notify-detailed', 'final', ...
              'final-detailed', 'on'};
    level = strrep(trestle.internal.toolbox.one_of(options, 'Display', levels), '-detailed', '');
end
