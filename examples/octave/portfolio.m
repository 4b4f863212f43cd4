function [weights, risks, returns, covariance] = portfolio()
    % The efficient frontier of eight assets, from f and c alone: for each limit on the risk, the
    % highest return with no short sales and at most 40% in any asset. weights has a column for
    % each limit. With no output, it draws them.
    returns = [2; 3; 4.5; 5; 6.5; 7; 9; 11] / 100;
    volatilities = [3; 5; 9; 12; 14; 18; 22; 30] / 100;
    covariance = volatilities * volatilities' .* (0.25 + 0.75 * eye(8));
    risks = linspace(0.04, 0.18, 15);
    options = optimset('Display', 'off');
    weights = zeros(8, numel(risks));
    for k = 1:numel(risks)
        too_risky = @(w) deal(w' * covariance * w - risks(k)^2, []);
        weights(:, k) = trestle.fmincon(@(w) -returns' * w, ones(8, 1) / 8, [], [], ones(1, 8), 1, ...
                                        zeros(8, 1), 0.4 * ones(8, 1), too_risky, options);
    end

    if nargout == 0
        subplot(1, 2, 1);
        plot(100 * risks, 100 * returns' * weights, 'b-', 100 * volatilities, 100 * returns, 'ko');
        xlabel('risk, %');
        title('return, %');
        subplot(1, 2, 2);
        plot(100 * risks, 100 * weights');
        xlabel('risk, %');
        title('share of each asset, %');
        clear('weights');
    end
end
