function build_gateway()
    % Builds Trestle's gateway in MATLAB or Octave, on Linux, macOS or Windows.
    %
    % It needs Rust's cargo on the path, and the C compiler that "mex -setup C" has chosen. On
    % Windows, Rust's toolchain must match that compiler: MSVC, or GNU for MinGW. Afterwards, add
    % the checkout's octave folder to the path.
    %
    % Set TRESTLE_LIBRARY to the path of a static library that is already built to skip cargo.
    here = fileparts(mfilename('fullpath'));
    root = fileparts(here);
    library = getenv('TRESTLE_LIBRARY');
    if isempty(library)
        library = build_library(root);
    end
    sources = dir(fullfile(here, '*.c'));
    inputs = [{['-I', fullfile(root, 'include')]}, fullfile(here, {sources.name}), {library}];
    gateway = fullfile(root, 'octave', 'trestle_gateway');
    clear('trestle_gateway');
    if exist('OCTAVE_VERSION', 'builtin')
        libraries = system_libraries(@(flags) flags);
        mex('-o', gateway, inputs{:}, libraries{:});
    else
        libraries = system_libraries(@(flags) ['LDFLAGS=$LDFLAGS ', flags]);
        mex('-R2018a', '-output', gateway, inputs{:}, libraries{:});
    end
end

function library = build_library(root)
    target = fullfile(root, 'target');
    command = sprintf('cargo build --locked --release --lib --manifest-path "%s" --target-dir "%s"', ...
                      fullfile(root, 'Cargo.toml'), target);
    if system(command) ~= 0
        error('trestle:unbuilt', 'cargo failed. If it is missing, see https://rustup.rs');
    end
    library = fullfile(target, 'release', 'trestle.lib');
    if ~exist(library, 'file')
        library = fullfile(target, 'release', 'libtrestle.a');
    end
end

% What Rust's standard library needs.
function flags = system_libraries(as_linker_flags)
    if ispc()
        flags = {'-lkernel32', '-lntdll', '-luserenv', '-lws2_32', '-ldbghelp'};
    elseif ismac()
        flags = {};
    else
        % Threads may outlive "clear all", so the gateway must stay loaded.
        flags = {'-lm', '-lpthread', '-ldl', as_linker_flags('-Wl,-z,nodelete')};
    end
end
