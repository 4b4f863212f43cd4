function varargout = fminunc(varargin)
    % trestle.fminunc under the Optimization Toolbox's name.
    %
    % See also: trestle.fminunc, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.fminunc(varargin{:});
end
