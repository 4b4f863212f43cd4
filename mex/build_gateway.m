function build_gateway()
    % Builds Trestle's gateway in MATLAB (R2018a or later) or Octave, on Linux, macOS or Windows,
    % and puts Trestle on the path.
    %
    % It needs Rust (https://rustup.rs), and the C compiler that "mex -setup C" has chosen. If Rust
    % lacks the target that suits that compiler, rustup is asked to add it.
    %
    % Set TRESTLE_LIBRARY to the path of a static library that is already built to skip cargo.
    here = fileparts(mfilename('fullpath'));
    root = fileparts(here);
    host = describe_host();
    library = getenv('TRESTLE_LIBRARY');
    if isempty(library)
        library = build_library(root, host);
    end
    sources = dir(fullfile(here, '*.c'));
    inputs = [{['-I', fullfile(root, 'include')]}, fullfile(here, {sources.name}), ...
              link_flags(library, host)];
    gateway = fullfile(root, 'octave', 'trestle_gateway');
    clear('trestle_gateway');
    if host.is_octave
        mex('-o', gateway, inputs{:});
    else
        mex('-R2018a', '-output', gateway, inputs{:});
    end

    addpath(fullfile(root, 'octave'));
    rehash();
    [~, result] = trestle.minimize(@(x) cosh(x - 1), 0);
    fprintf('Trestle is built, and a trial solve ended as %s. In later sessions:\n', result.status);
    fprintf('    addpath(''%s'')\n', fullfile(root, 'octave'));
end

% Cargo's default target need not be the host's: Rust on Windows usually comes for MSVC, and an
% Intel MATLAB runs on an Arm Mac.
function host = describe_host()
    host = struct('is_octave', exist('OCTAVE_VERSION', 'builtin') > 0, 'is_msvc', false, ...
                  'target', '', 'tools', {{}});
    if ~host.is_octave
        if verLessThan('matlab', '9.4')
            error('trestle:unbuilt', 'Trestle needs MATLAB R2018a or later');
        end
        compiler = mex.getCompilerConfigurations('C', 'Selected');
        if isempty(compiler)
            error('trestle:unbuilt', 'MATLAB has no C compiler; run "mex -setup C"');
        end
        host.is_msvc = ispc() && isempty(regexpi(compiler(1).ShortName, 'mingw', 'once'));
        if ispc() && ~host.is_msvc
            host.tools = {fullfile(compiler(1).Location, 'bin')};
        end
    end
    if host.is_msvc
        host.target = 'x86_64-pc-windows-msvc';
    elseif ispc()
        host.target = 'x86_64-pc-windows-gnu';
    elseif ismac() && isempty(regexpi(computer(), 'maca|aarch64|arm64', 'once'))
        host.target = 'x86_64-apple-darwin';
    elseif ismac()
        host.target = 'aarch64-apple-darwin';
    end
end

function library = build_library(root, host)
    % A host that was started from a menu does not have the shell's path.
    homes = {getenv('CARGO_HOME'), getenv('HOME'), getenv('USERPROFILE')};
    folders = {fullfile(homes{1}, 'bin'), fullfile(homes{2}, '.cargo', 'bin'), ...
               fullfile(homes{3}, '.cargo', 'bin')};
    folders = folders(~cellfun('isempty', homes));
    usual_path = getenv('PATH');
    restoring = onCleanup(@() setenv('PATH', usual_path));
    setenv('PATH', strjoin([{usual_path}, folders, host.tools], pathsep()));
    [status, ~] = system('cargo --version');
    if status ~= 0
        error('trestle:unbuilt', 'Trestle needs Rust''s cargo: see https://rustup.rs');
    end

    folder = getenv('CARGO_TARGET_DIR');
    if isempty(folder)
        folder = fullfile(root, 'target');
    end
    command = sprintf(['cargo rustc --locked --release --lib --crate-type staticlib ', ...
                       '--manifest-path "%s" --target-dir "%s"'], fullfile(root, 'Cargo.toml'), folder);
    if ~isempty(host.target)
        require_target(host.target);
        command = [command, ' --target ', host.target];
    elseif ~host.is_octave
        % MATLAB's own copies of the system's libraries do not suit other programs.
        command = ['env -u LD_LIBRARY_PATH ', command];
    end
    if system(command) ~= 0
        error('trestle:unbuilt', 'cargo could not build the library; its messages are above');
    end
    names = {'libtrestle.a', 'trestle.lib'};
    library = fullfile(folder, host.target, 'release', names{1 + host.is_msvc});
end

function require_target(target)
    [~, folder] = system(['rustc --print target-libdir --target ', target]);
    if ~exist(strtrim(folder), 'dir') && system(['rustup target add ', target]) ~= 0
        error('trestle:unbuilt', 'Rust lacks the target %s, which this host needs', target);
    end
end

% The library, and what Rust's runtime needs.
function flags = link_flags(library, host)
    windows = {'kernel32', 'ntdll', 'userenv', 'ws2_32', 'dbghelp'};
    if host.is_msvc
        flags = strcat(windows, '.lib');
    elseif ispc()
        flags = strcat('-l', windows);
    elseif ismac()
        flags = {};
    else
        % Rust's runtime leaves destructors with the host's threads, so the gateway must stay loaded.
        flags = {'-lm', '-lpthread', '-ldl', '-Wl,-z,nodelete', '-Wl,--exclude-libs,ALL'};
    end
    if host.is_octave
        flags = [{library}, flags];
        return
    end
    % MATLAB would look for each library itself, and under names that MinGW's do not have.
    flags = {sprintf('LINKLIBS=$LINKLIBS "%s" %s', library, strjoin(flags, ' '))};
    if ~host.is_msvc
        flags{end + 1} = 'CFLAGS=$CFLAGS -std=c99';
    end
end
