function [f, g, H] = interrupt_at(last, recorder, x)
    % Calls the recorder, and in one call sends this process the signal of Ctrl-C.
    [f, g, H] = call(recorder, x);
    if count(recorder) == last
        kill(getpid(), 2);
        pause(10);
    end
end
