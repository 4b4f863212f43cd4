"""A statistical model with its data, in its natural units, and the parts that families share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from peers.library import Vector

# Real or complex. Every loss is analytic, so that a complex step gives its exact gradient.
Array = NDArray[Any]
Scalar = Any
Loss = Callable[[Array], Scalar]
State = tuple[Scalar, Scalar]

INF = math.inf
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Model:
    loss: Loss
    # The parameters that the data were drawn from.
    truth: Vector
    start: Vector
    lower: Vector
    upper: Vector
    # Whether the loss is a negative log-likelihood, and not a plain sum of squares.
    is_likelihood: bool
    # A condition that bounds cannot state. Only the forms without bounds impose it.
    admits: Callable[[Vector], bool]

    def value(self, p: Vector) -> float:
        return float(self._evaluate(p).real)

    def gradient(self, p: Vector) -> Vector:
        """By complex steps (Squire and Trapp 1998), which have no cancellation."""
        points = p + 1j * _COMPLEX_STEP * np.eye(len(p))
        return np.array([self._evaluate(point).imag / _COMPLEX_STEP for point in points])

    def is_interior(self, p: Vector) -> bool:
        return bool((self.lower < p).all() and (p < self.upper).all() and self.admits(p))

    def _evaluate(self, p: Array) -> complex:
        try:
            return complex(self.loss(p))
        except (ArithmeticError, np.linalg.LinAlgError):
            return complex(math.nan, math.nan)


Family = Callable[[Generator], Model]


def model(
    loss: Loss,
    truth: ArrayLike,
    start: ArrayLike,
    lower: ArrayLike = -INF,
    upper: ArrayLike = INF,
    *,
    is_likelihood: bool = True,
    admits: Callable[[Vector], bool] = lambda _: True,
) -> Model:
    vectors = np.array(np.broadcast_arrays(truth, start, lower, upper), dtype=float)
    return Model(loss, vectors[0], vectors[1], vectors[2], vectors[3], is_likelihood, admits)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def guess(rng: Generator, truth: ArrayLike, factor: float = 3.0) -> Vector:
    """A start that has each parameter's sign, and its size to within a factor."""
    values = np.asarray(truth, dtype=float)
    return np.asarray(values * factor ** rng.uniform(-1, 1, values.shape))


def regressors(rng: Generator, rows: int, columns: int | np.integer) -> tuple[Vector, Vector]:
    """A design matrix with an intercept, and coefficients that give a predictor of size 1.

    The covariates are correlated and, as in raw data, neither centred nor scaled.
    """
    count = int(columns) - 1
    standard = rng.normal(size=(rows, count)) + rng.uniform(0, 1) * rng.normal(size=(rows, 1))
    spreads = 10 ** rng.uniform(-1, 1.5, count)
    centres = spreads * rng.choice([0, 3, 30], count, p=[0.4, 0.45, 0.15])
    slopes = rng.normal(size=count) / (spreads * math.sqrt(2 * count))
    design = np.column_stack([np.ones(rows), centres + spreads * standard])
    return design, np.r_[rng.uniform(-0.5, 0.5) - centres @ slopes, slopes]


def sum_of_squares(curve: Callable[[Array], Array], data: Array) -> Loss:
    def loss(p: Array) -> Scalar:
        residuals = curve(p) - data
        return residuals @ residuals

    return loss


def gaussian_loss(covariance: Array, residuals: Array) -> Scalar:
    """The negative log-likelihood of correlated normal residuals.

    It factors by LU, since a complex Cholesky factorisation conjugates and is not analytic.
    """
    sign, log_determinant = np.linalg.slogdet(covariance)
    return (np.log(sign) + log_determinant + residuals @ np.linalg.solve(covariance, residuals)) / 2


def integrate(
    slope: Callable[[Scalar, Scalar], State], start: State, h: float, steps: int
) -> Array:
    """Two autonomous ODEs by the classical Runge-Kutta method: a row for each step."""
    u, v = start
    path = []
    for _ in range(steps):
        u1, v1 = slope(u, v)
        u2, v2 = slope(u + h / 2 * u1, v + h / 2 * v1)
        u3, v3 = slope(u + h / 2 * u2, v + h / 2 * v2)
        u4, v4 = slope(u + h * u3, v + h * v3)
        u, v = u + h / 6 * (u1 + 2 * (u2 + u3) + u4), v + h / 6 * (v1 + 2 * (v2 + v3) + v4)
        path.append((u, v))
    return np.array(path)
