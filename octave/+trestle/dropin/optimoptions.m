function varargout = optimoptions(varargin)
    % trestle.optimoptions under the Optimization Toolbox's name.
    %
    % See also: trestle.optimoptions, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.optimoptions(varargin{:});
end
