function varargout = fsolve(varargin)
    % trestle.fsolve under the Optimization Toolbox's name.
    %
    % See also: trestle.fsolve, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.fsolve(varargin{:});
end
