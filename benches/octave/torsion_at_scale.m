function torsion_at_scale(m)
    % Times the torsion problem in m^2 variables, with default options, beside one A \ b with its
    % matrix. The solve goes first, so that the peak memory is its own.
    [problem, A] = torsion_problem(m);
    timer = tic();
    [~, result] = trestle.minimize(problem);
    seconds = toc(timer);
    usage = getrusage();
    fprintf('torsion, m = %d: %s, f = %.13f, %d iterations, %d factorisations, %d CG steps\n', m, ...
            result.status, result.f, result.iterations, result.factorisations, result.cg_iterations);

    timer = tic();
    solution = A \ ones(m^2, 1); %#ok<NASGU>
    reference = toc(timer);
    fprintf('  %.2f s, which is %.2f times the %.2f s of A \\ b; peak memory %.2f GB\n', seconds, ...
            seconds / reference, reference, usage.maxrss * 1024 / 1e9);
end
