function varargout = lsqnonlin(varargin)
    % trestle.lsqnonlin under the Optimization Toolbox's name.
    %
    % See also: trestle.lsqnonlin, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.lsqnonlin(varargin{:});
end
