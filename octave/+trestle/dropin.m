function folder = dropin()
    % The folder of Trestle's solvers without their prefix, with which a script runs unchanged.
    %
    %   addpath(trestle.dropin())   fmincon, fminunc, lsqnonlin, lsqcurvefit, fsolve and optimoptions
    %                               are now Trestle's
    %   rmpath(trestle.dropin())    and now they are what they were
    %
    % The functions hide any others of their names, so add the folder after loading a package such
    % as optim. This call itself puts the folder on the path, which is how it keeps the host from
    % warning of that.
    %
    % Example:
    %   addpath(trestle.dropin());
    %   options = optimset(optimset('fmincon'), 'Display', 'off');
    %   x = fmincon(@(p) -7 * log(p) - 3 * log(1 - p), 0, [], [], [], [], 0, 1, [], options);
    %   rmpath(trestle.dropin());
    %
    % See also: trestle.fmincon, trestle.fminunc, trestle.optimoptions.

    % It is inside the namespace, where genpath does not look, so that nobody gets it unasked.
    folder = fullfile(fileparts(mfilename('fullpath')), 'dropin');
    warnings = [warning('off', 'Octave:shadowed-function'), ...
                warning('off', 'MATLAB:dispatcher:nameConflict')];
    restoring = onCleanup(@() warning(warnings));
    addpath(folder);
end
