function tests = on_screen()
    % PlotFcn in a window, which needs a screen and a toolkit; see "make test-graphics".
    tests = localfunctions();
end

function [fval, flag, output] = solve_with(plots)
    options = optimset('Display', 'off', 'GradObj', 'on', 'PlotFcns', plots);
    [~, fval, flag, output] = trestle.fminunc(@valley, [-1; 2], options);
end

function count = coloured_pixels(window)
    frame = getframe(window);
    count = nnz(max(frame.cdata, [], 3) - min(frame.cdata, [], 3) > 50);
end

function stop = close_at_third(~, values, state)
    stop = false;
    if strcmp(state, 'iter') && values.iteration == 3
        close(gcf());
    end
end

function stop = look_at(values, state, recorder)
    stop = false;
    if strcmp(state, 'iter') && any(values.iteration == [1, 10])
        call(recorder, coloured_pixels(gcf()));
    end
end

function the_curve_grows_on_the_screen_during_the_solve()
    closing = onCleanup(@() close('all'));
    seen = Recorder(@(count) count);
    look = @(~, values, state) look_at(values, state, seen);
    [fval, flag, output] = solve_with({@optimplotfval, look});
    assert(flag > 0 && strcmp(get(gcf(), 'Visible'), 'on') && count(seen) == 2);
    assert(all(points(seen) > 20) && diff(points(seen)) ~= 0);
    values = get(findobj(gcf(), 'Type', 'line'), 'YData');
    values = values(isfinite(values));
    assert(numel(values) == output.iterations + 1 && values(end) == fval);
end

function the_solve_goes_on_if_the_window_is_closed()
    closing = onCleanup(@() close('all'));
    [fval, flag] = solve_with({@close_at_third, @optimplotx, @optimplotfirstorderopt});
    assert(flag > 0 && fval < 1e-10 && isempty(get(0, 'Children')));
end

function the_users_own_figure_is_left_alone()
    closing = onCleanup(@() close('all'));
    own = figure();
    plot(1:3);
    solve_with({@optimplotx});
    assert(isequal(get(findobj(own, 'Type', 'line'), 'YData'), 1:3));
end
