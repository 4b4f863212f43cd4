function [outputs, wasted] = first_call(fun, x, most)
    % Calls fun for as many outputs as it gives, up to most. wasted counts the calls that gave none.
    %
    % An anonymous function does not tell how many it has, so this tries, most first.
    wasted = 0;
    try
        declared = nargout(fun);
    catch
        declared = -1; % It is built in, or missing, which the call will say.
    end
    if declared >= 0
        outputs = cell(1, max(1, min(declared, most)));
        [outputs{:}] = fun(x);
        return
    end
    for count = most:-1:2
        outputs = attempt(fun, x, count);
        if ~isempty(outputs)
            return
        end
        wasted = wasted + 1;
    end
    outputs = {fun(x)};
end

% Octave assigns the outputs that there are before it objects to the rest, which saves a call.
function outputs = attempt(fun, x, count)
    f = [];
    g = [];
    H = [];
    try
        if count == 3
            [f, g, H] = fun(x);
        else
            [f, g] = fun(x);
        end
    catch failure
        if ~is_about_outputs(failure)
            rethrow(failure);
        end
        count = find(cellfun('isempty', {f, g, H, []}), 1) - 1;
    end
    outputs = {f, g, H};
    outputs = outputs(1:count);
end

% A wrong guess is harmless: the user's own error comes back in the call for one output.
function answer = is_about_outputs(failure)
    identifiers = {'Octave:invalid-fun-call', 'Octave:undefined-function', 'MATLAB:maxlhs', ...
                   'MATLAB:TooManyOutputs', 'MATLAB:unassignedOutputs', ...
                   'MATLAB:needMoreRhsOutputs', 'MATLAB:deal:narginNargoutMismatch'};
    messages = 'undefined in return list|^deal: |invalid number of output arguments';
    answer = any(strcmp(failure.identifier, identifiers)) || ...
             ~isempty(regexp(failure.message, messages, 'once'));
end
