"""What a point is worth, recomputed from the problem alone.

No test depends on the unit of any variable, or on one common to the residuals. f is r'r.
"""

import math
import sys
from enum import StrEnum

import numpy as np

from least_squares.problem import Problem
from peers.library import Vector

# A root is shown by any one of these pairs of bounds: on |r| over its value at the start, and on
# each residual over its terms, the sum of |J_ij x_j|. The fall alone must be very deep, since any
# point is good beside a start that is bad enough; but a root at x = 0 has no terms. The last pair
# is for a start so near the root that rounding ends the fall.
ROOT_FALL = 1e-8
ROOT_TESTS = (1e-12, math.inf), (ROOT_FALL, 1e-6), (1e-4, 1e-13)
# At a stationary point, no move of one variable within its bounds lowers f by this share.
STATIONARY_GAIN = 1e-8
# Two values of f that differ by less than this share are the same minimum.
SAME_MINIMUM = 1e-6
# How many of the most promising variables are moved, and by what shares of the model's step.
PROBED_VARIABLES = 5
PROBED_STEPS = 0.25 ** np.arange(16)


class Verdict(StrEnum):
    ROOT = "root"
    STATIONARY = "stationary"
    NEITHER = "neither"


def judge(problem: Problem, x: Vector) -> Verdict:
    f = problem.value(x)
    if not (math.isfinite(f) and np.isfinite(problem.entries(x)).all()):
        return Verdict.ROOT if f == 0 else Verdict.NEITHER
    if is_root(problem, x):
        return Verdict.ROOT
    return Verdict.STATIONARY if _is_stationary(problem, x, f) else Verdict.NEITHER


def is_root(problem: Problem, x: Vector) -> bool:
    r = problem.residuals(x)
    if not r.any():
        return True
    terms = np.bincount(problem.rows, np.abs(problem.entries(x) * x[problem.columns]), problem.m)
    # The median stands in for a residual whose own variables all belong at zero.
    floor = max(float(np.median(terms)), sys.float_info.min)
    beside_terms = np.max(np.abs(r) / np.maximum(terms, floor))
    fall = math.sqrt(r @ r / problem.f_at_start)
    return any(fall <= deep and beside_terms <= small for deep, small in ROOT_TESTS)


def _is_stationary(problem: Problem, x: Vector, f: float) -> bool:
    """Tries the Gauss-Newton step in each variable that promises a gain.

    Without bounds the promise is the squared cosine between r and a column of J. That need not
    vanish at a minimum where the column does, so it is f that decides.
    """
    r, entries = problem.residuals(x), problem.entries(x)
    slopes = np.bincount(problem.columns, entries * r[problem.rows], problem.n)
    curvatures = np.bincount(problem.columns, entries * entries, problem.n)
    steps = -slopes / np.where(curvatures > 0, curvatures, np.inf)
    steps = np.clip(steps, problem.lower - x, problem.upper - x)
    promises = -steps * (2 * slopes + curvatures * steps)
    for j in np.argsort(-promises)[:PROBED_VARIABLES]:
        if promises[j] <= STATIONARY_GAIN * f:
            break
        moved = x.copy()
        for share in PROBED_STEPS:
            moved[j] = x[j] + share * steps[j]
            if problem.value(moved) < (1 - STATIONARY_GAIN) * f:
                return False
    return True
