"""Judges an answer by residuals that are recomputed, whatever the solver has said of it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from constrained.problem import Problem
from peers.library import Vector

VIOLATION, OPTIMALITY = 1e-6, 1e-5


class Residuals(NamedTuple):
    f: float
    violation: float
    # The larger of the stationarity and the complementarity.
    optimality: float


def _excess(values: Vector, lower: Vector, upper: Vector) -> Vector:
    return values - np.clip(values, lower, upper)


def residuals(problem: Problem, x: Vector, y: Vector) -> Residuals:
    g, c = problem.gradient(x), problem.constraints(x)
    scale = max(1.0, np.abs(g).max())
    slope = (g + problem.jacobian(x).T @ y) / scale
    # As a step from x, which a huge x would otherwise swallow.
    stationarity = np.abs(np.clip(-slope, problem.lower - x, problem.upper - x)).max()
    distance = np.minimum(1, np.abs(np.where(y > 0, problem.cu, problem.cl) - c))
    products = np.abs(y) * distance * (problem.cl < problem.cu)
    excesses = _excess(c, problem.cl, problem.cu), _excess(x, problem.lower, problem.upper)
    violation = np.abs(np.concatenate(excesses)).max()
    optimality = np.max([stationarity, products.max(initial=0) / scale])
    return Residuals(problem.value(x), float(violation), float(optimality))


def fitted_multipliers(problem: Problem, x: Vector) -> Vector:
    """Those that best balance the gradient, for the constraints and bounds that x is near."""
    values = np.r_[problem.constraints(x), x]
    lower, upper = np.r_[problem.cl, problem.lower], np.r_[problem.cu, problem.upper]
    is_low, is_high = values - lower <= OPTIMALITY, upper - values <= OPTIMALITY
    near = is_low | is_high
    normals = np.vstack((problem.jacobian(x).toarray(), np.eye(problem.n)))[near].T
    y, g = np.zeros(len(values)), problem.gradient(x)
    if near.any() and np.isfinite(normals).all() and np.isfinite(g).all():
        signs = np.where(is_low[near], -np.inf, 0), np.where(is_high[near], np.inf, 0)
        y[near] = lsq_linear(normals, -g, signs, method="bvls", tol=1e-14).x
    return y[: problem.m]


def is_least_violation(problem: Problem, x: Vector) -> bool:
    """Whether x is stationary for the sum of the squares of the violations, in any unit of x: each
    column of the Jacobian is orthogonal to them, or leads out of the bounds."""
    r, jacobian = _excess(problem.constraints(x), problem.cl, problem.cu), problem.jacobian(x)
    slope, lengths = jacobian.T @ r, np.sqrt(jacobian.power(2).sum(axis=0))
    is_orthogonal = np.abs(slope) <= OPTIMALITY * lengths * np.linalg.norm(r)
    room = np.where(slope > 0, x - problem.lower, problem.upper - x)
    reach = np.minimum(room, np.maximum(np.abs(x), 1))
    return bool(np.all(is_orthogonal | (np.abs(slope) * reach <= OPTIMALITY * (r @ r))))
