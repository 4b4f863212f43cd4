function file = checkout_path(varargin)
    % The path of a file in the checkout.
    support = fileparts(mfilename('fullpath'));
    file = fullfile(fileparts(fileparts(fileparts(support))), varargin{:});
end
