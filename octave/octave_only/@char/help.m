function varargout = help(varargin)
    % Gives "help trestle" the overview in +trestle/Contents.m, and passes on every other topic.
    %
    % MATLAB finds that file by itself. Octave has no help for a namespace, and a trestle.m that
    % held the text would hide the namespace's functions.
    if isequal(varargin, {'trestle'})
        varargin = {'trestle.Contents'};
    end
    [varargout{1:nargout}] = builtin('help', varargin{:});
end
