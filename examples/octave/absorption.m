function [p, result, band] = absorption()
    % Fits the concentration of a drug that is absorbed at the rate p(2) and cleared at p(3). band
    % has times, the fitted curve and its 95% confidence half-width. With no output, it draws them.
    t = [0.25; 0.5; 0.75; 1; 1.5; 2; 3; 4; 6; 8; 10; 12];
    y = [2.21; 4.61; 5.02; 6.38; 6.39; 6.71; 5.12; 4.35; 2.18; 1.42; 0.51; 0.46];
    [p, result] = trestle.least_squares(@(p) concentration(p, t) - y, [10; 1; 0.1], 'lb', 0);

    % To first order, the variance of the curve is g' C g, for its gradient g in the parameters.
    times = linspace(0, 13, 200)';
    [curve, G] = concentration(p, times);
    variance = sum((G * result.covariance) .* G, 2);
    freedom = numel(t) - result.rank;
    student = sqrt(freedom / betaincinv(0.05, freedom / 2, 0.5) - freedom);
    band = [times, curve, student * sqrt(variance)];

    if nargout == 0
        % A new measurement has its own scatter too.
        prediction = student * sqrt(variance + 2 * result.f / freedom);
        shade(times, curve, prediction, [0.88, 0.92, 0.97]);
        hold('on');
        shade(times, curve, band(:, 3), [0.65, 0.77, 0.92]);
        plot(times, curve, 'b-', t, y, 'ko', 'MarkerSize', 3);
        legend('95% prediction band', '95% confidence band', 'fit', 'data');
        xlabel('hours');
        ylabel('concentration');
        title(sprintf('absorption %.2f +- %.2f, clearance %.3f +- %.3f', ...
                      [p(2:3), result.standard_errors(2:3)]'));
        clear('p');
    end
end

function [c, G] = concentration(p, t)
    c = p(1) * (exp(-p(3) * t) - exp(-p(2) * t));
    G = [c / p(1), p(1) * t .* exp(-p(2) * t), -p(1) * t .* exp(-p(3) * t)];
end

function shade(t, middle, half_width, colour)
    fill([t; flipud(t)], [middle - half_width; flipud(middle + half_width)], colour, ...
         'EdgeColor', 'none');
end
