function varargout = lsqcurvefit(varargin)
    % trestle.lsqcurvefit under the Optimization Toolbox's name.
    %
    % See also: trestle.lsqcurvefit, trestle.dropin.
    [varargout{1:max(1, nargout)}] = trestle.lsqcurvefit(varargin{:});
end
