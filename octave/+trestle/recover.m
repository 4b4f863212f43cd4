function [x, result] = recover()
    % The best point of the last solve that Ctrl-C or an error ended.
    %
    %   [x, result] = trestle.recover()
    %
    % The outputs are those of trestle.minimize, with the status 'stopped'. They also serve after
    % trestle.fminunc and trestle.fmincon. Both are empty if no solve has ended in that way, or if
    % the last to do so had not yet evaluated its start. "clear all" discards them.
    %
    % Example:
    %   fail_late = @(x, progress) progress.iterations >= 3 && error('a mistake');
    %   try
    %       trestle.minimize(@(x) sum(x .^ 4), [1; 2], 'output_function', fail_late);
    %   catch
    %       [x, result] = trestle.recover();
    %   end
    %
    % See also: trestle.minimize.

    [x, result] = trestle.internal.interrupted();
end
