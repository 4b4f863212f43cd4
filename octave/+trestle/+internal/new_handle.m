function owner = new_handle(varargin)
    % Makes an object in the gateway, which is freed when the last copy of owner goes.
    handle = trestle_gateway(varargin{:});
    owner = struct('handle', handle, 'release', onCleanup(@() trestle_gateway('free', handle)));
end
