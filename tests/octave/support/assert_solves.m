function [x, result] = assert_solves(expected, tolerance, varargin)
    % Asserts that trestle.minimize(varargin{:}) converges to the expected point.
    [x, result] = trestle.minimize(varargin{:});
    assert_status(result, 'converged');
    assert_near(x, expected, tolerance);
end
