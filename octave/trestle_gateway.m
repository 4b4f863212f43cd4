function varargout = trestle_gateway(varargin) %#ok<STOUT>
    % Internal to Trestle. The compiled gateway of this name takes precedence once it is built.
    error('trestle:unbuilt', ['Trestle''s gateway is not built. Run "make" in the checkout, ', ...
                              'or in MATLAB run mex/build_gateway.m.']);
end
