function [x, result] = interrupted(x, result)
    % Keeps the outputs of the last solve that did not return, or without arguments gives them.
    persistent kept_x kept_result
    if nargin > 0
        kept_x = x;
        kept_result = result;
    end
    x = kept_x;
    result = kept_result;
end
