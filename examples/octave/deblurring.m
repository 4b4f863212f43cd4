function [X, exitflag, truth, blurred] = deblurring(m)
    % Restores a blurred and noisy m by m image, with no pixel negative, through trestle.fmincon.
    % The Hessian is dense, so a multiply function applies it by FFT. With no output, it draws the
    % images.
    if nargin == 0
        m = 128;
    end
    [x, y] = meshgrid(linspace(-1, 1, m));
    truth = (abs(hypot(x + 0.3, y + 0.3) - 0.4) < 0.07) + ...
            0.7 * (max(abs(x - 0.5), abs(y - 0.45)) < 0.25) + (hypot(x + 0.5, y - 0.6) < 0.08);
    offsets = min(0:m - 1, m:-1:1) / m;
    kernel = exp(-(offsets.^2 + offsets'.^2) / (2 * 0.025^2));
    transfer = real(fft2(kernel / sum(kernel(:))));
    blurred = convolve(truth, transfer) + 0.01 * reshape(sin((1:m^2).^2), m, m);

    options = trestle.optimoptions('fmincon', 'SpecifyObjectiveGradient', true, ...
                                   'HessianMultiplyFcn', @multiply, 'Display', 'notify', ...
                                   'OptimalityTolerance', 1e-6);
    [X, ~, exitflag] = trestle.fmincon(@(X) misfit(X, blurred, transfer), max(blurred, 0), ...
                                       [], [], [], [], zeros(m), [], [], options);

    if nargout == 0
        imagesc([truth, ones(m, 2), blurred, ones(m, 2), X], [0, 1]);
        colormap(gray());
        axis('image', 'off');
        title('original, blurred and restored');
        clear('X');
    end
end

function Y = convolve(X, transfer)
    Y = real(ifft2(transfer .* fft2(X)));
end

% Least squares, and a penalty on differences that is gentle on edges.
function [f, g, Hinfo] = misfit(X, blurred, transfer)
    [weight, softness] = deal(5e-4, 0.05);
    residual = convolve(X, transfer) - blurred;
    f = sum(residual(:).^2) / 2;
    g = convolve(residual, transfer);
    Hinfo = struct('transfer', transfer.^2, 'curvature', {cell(1, 2)});
    for along = 1:2
        jump = X - circshift(X, 1, along);
        cost = hypot(jump, softness);
        f = f + weight * sum(cost(:));
        g = g + weight * (jump ./ cost - circshift(jump ./ cost, -1, along));
        Hinfo.curvature{along} = weight * softness^2 ./ cost.^3;
    end
end

function w = multiply(Hinfo, y)
    Y = reshape(y, size(Hinfo.transfer));
    W = convolve(Y, Hinfo.transfer);
    for along = 1:2
        force = Hinfo.curvature{along} .* (Y - circshift(Y, 1, along));
        W = W + force - circshift(force, -1, along);
    end
    w = W(:);
end
