function [estimate, errors] = growth_fit()
    % A Poisson trend over calendar years, from f alone and a start at 0. With no output, it draws
    % the fit and its 95% band.
    years = (2005:2020)';
    cases = [12; 9; 17; 14; 22; 19; 31; 26; 38; 45; 41; 60; 57; 79; 84; 103];
    X = [ones(size(years)), years];
    likelihood = @(b) sum(exp(X * b) - cases .* (X * b));
    [estimate, result] = trestle.minimize(likelihood, [0; 0], 'final_hessian', true);
    errors = result.standard_errors;

    if nargout == 0
        spread = 1.96 * sqrt(sum((X / result.hessian) .* X, 2));
        plot(years, cases, 'ko', years, exp(X * estimate), 'b-', ...
             years, exp(X * estimate + [-spread, spread]), 'b:');
        title(sprintf('growth of %.3f +/- %.3f a year, in %d calls', estimate(2), errors(2), ...
                      result.f_evaluations));
        xlabel('year');
        ylabel('cases');
        clear('estimate');
    end
end
