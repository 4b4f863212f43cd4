function [x, result] = torsion(m)
    % Solves the torsion problem in m^2 variables, and shows the progress.
    fprintf('Elastic-plastic torsion in %d variables\n', m^2);
    problem = torsion_problem(m);
    [x, result] = trestle.minimize(problem, 'display', 'iter');
    assert(strcmp(result.status, 'converged'), '%s', result.message);
end
