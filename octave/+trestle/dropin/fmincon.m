function varargout = fmincon(varargin)
    % trestle.fmincon under the Optimization Toolbox's name.
    %
    % See also: trestle.fmincon, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.fmincon(varargin{:});
end
