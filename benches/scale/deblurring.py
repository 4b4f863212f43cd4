"""A problem whose Hessian is given only by products."""

import numpy as np
from scipy.ndimage import gaussian_filter

from peers.library import Vector
from scale import grid
from scale.quadratic import Quadratic

_WIDTH_IN_PIXELS = 2.0
_NOISE = 0.01
_REGULARISATION = 1e-3


def deblurring(m: int) -> Quadratic:
    """Minimise |Kx - d|^2 / 2 + 1e-3 |x|^2 / 2 over x >= 0, less its constant. K is a Gaussian
    blur, and d a blurred and noisy image of discs on black, m pixels a side."""

    def blur(image: Vector) -> Vector:
        square = image.reshape(m, m)
        blurred: Vector = gaussian_filter(square, _WIDTH_IN_PIXELS, mode="constant", truncate=3)
        return blurred.ravel()

    random, (x, y), truth = np.random.default_rng(0), grid.points(m), np.zeros(m * m)
    for across, down, size, brightness in random.random((30, 4)):
        truth[np.hypot(x - across, y - down) < 0.02 + 0.08 * size] = 0.2 + 0.8 * brightness
    data = blur(truth) + _NOISE * random.standard_normal(m * m)
    return Quadratic(lambda v: blur(blur(v)) + _REGULARISATION * v, blur(data), 0.0, np.inf)
