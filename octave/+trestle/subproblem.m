function [step, result] = subproblem(H, g, radius, norm_name)
    % Minimise g' * s + s' * H * s / 2 over the steps s whose norm is at most a radius.
    %
    %   [step, result] = trestle.subproblem(H, g, radius, norm)
    %   [step, result] = result.resolve(new_radius)
    %
    % H is symmetric, dense or sparse, and may be indefinite. norm is one of
    %
    %   'euclidean'          the 2-norm, solved exactly by Cholesky factorisations (the default)
    %   'euclidean-lanczos'  the 2-norm, by the Lanczos method
    %   'modified-cholesky'  that of H + E, from Schnabel and Eskow's factorisation
    %   'absolute-value'     that of L * |B| * L', where H = L * B * L'
    %   'spectral'           that of |H|, from a dense eigen-decomposition
    %
    % result has multiplier, model_value, step_norm (in that norm) and factorisations (so far).
    % result.resolve solves for another radius, which in the last three norms factors nothing.
    %
    % Example:
    %   [step, result] = trestle.subproblem([2, 0; 0, -4], [6; 0], 2);
    %   shorter = result.resolve(0.5);
    %
    % See also: trestle.minimize.

    if nargin < 3
        error('trestle:argument', 'trestle.subproblem needs H, g and a radius');
    elseif nargin < 4
        norm_name = 'euclidean';
    end
    model = trestle.internal.new_handle('new_subproblem', numel(g));
    norm_name = trestle.internal.plain_text({norm_name});
    trestle_gateway('prepare', model.handle, trestle.internal.keep_sparse(H), g, norm_name{1});
    [step, result] = solve(model, radius);
end

function [step, result] = solve(model, radius)
    [step, result] = trestle_gateway('solve_subproblem', model.handle, radius);
    result.resolve = @(new_radius) solve(model, new_radius);
end
