"""The referee: a projected Newton method with exact gradients, in a model's natural units.

It shares no code with Trestle. Steps are measured relative to each parameter's size.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from fits.model import Model
from peers.library import Vector

MAX_ITERATIONS = 300
# The Hessian is a central difference of exact gradients, over this relative step.
DIFFERENCE_STEP = 1e-6
# A Hessian with unit diagonal is definite if its least eigenvalue is clear of that error.
LEAST_EIGENVALUE = 1e-10
# At a minimum, Newton's step promises a negligible decrease. It must be short too: on the way to
# an infimum at infinity only the decrease vanishes.
NEGLIGIBLE_DECREASE = 1e-10
SHORT_STEP = 1e-6
# Steps are kept short, so that the descent stays in the basin where it began.
FIRST_RADIUS, MAX_RADIUS, MIN_RADIUS = 0.1, 0.5, 1e-12


class Ending(Enum):
    MINIMUM = "a strict local minimum"
    # A mixture's weight of 0, for example, leaves its component's parameters without effect.
    IDLE_MINIMUM = "a local minimum where a bound makes some parameters idle"
    BELOW_FLOOR = "a slope"
    UNCERTAIN = "a plateau, a saddle or an undefined point"


class Descent(NamedTuple):
    p: Vector
    f: float
    ending: Ending


def descend(model: Model, p: Vector, floor: float = -math.inf) -> Descent:
    """Descends from p until the second-order KKT conditions hold, or f is below `floor`."""
    typical = np.maximum(np.abs(model.truth), np.abs(model.start))
    typical[typical == 0] = 1
    f, radius = model.value(p), FIRST_RADIUS
    for _ in range(MAX_ITERATIONS):
        if f < floor:
            return Descent(p, f, Ending.BELOW_FLOOR)
        sizes = np.maximum(np.abs(p), typical)
        g, hessian = model.gradient(p), _hessian(model, p, np.maximum(np.abs(p), 1e-3 * typical))
        if not (np.isfinite(g).all() and np.isfinite(hessian).all()):
            break
        held = (p <= model.lower) & (g > 0) | (p >= model.upper) & (g < 0)
        idle = held.any() & ~held & (g == 0) & ~hessian[:, ~held].any(axis=1)
        free = ~held & ~idle
        g, hessian = (sizes * g)[free], (np.outer(sizes, sizes) * hessian)[np.ix_(free, free)]
        if _is_minimum(g, hessian):
            return Descent(p, f, Ending.IDLE_MINIMUM if idle.any() else Ending.MINIMUM)

        # Close to the minimum, f's rounding error hides a decrease that the gradient still shows.
        ceiling = f + NEGLIGIBLE_DECREASE * max(1, 1e-4 * abs(f))
        while radius >= MIN_RADIUS:
            trial = p.copy()
            trial[free] += sizes[free] * _step(g, hessian, radius)
            trial = np.clip(trial, model.lower, model.upper)
            if -math.inf < (f_trial := model.value(trial)) <= ceiling:
                p, f, radius = trial, f_trial, min(2 * radius, MAX_RADIUS)
                break
            radius /= 4
        else:
            break
    return Descent(p, f, Ending.UNCERTAIN)


def _hessian(model: Model, p: Vector, sizes: Vector) -> Vector:
    columns = []
    for i, step in enumerate(np.diag(DIFFERENCE_STEP * sizes)):
        ahead, behind = np.minimum(p + step, model.upper), np.maximum(p - step, model.lower)
        columns.append((model.gradient(ahead) - model.gradient(behind)) / (ahead - behind)[i])
    hessian = np.array(columns)
    return np.asarray((hessian + hessian.T) / 2)


def _is_minimum(g: Vector, hessian: Vector) -> bool:
    diagonal = np.diag(hessian)
    if (diagonal <= 0).any():
        return False
    roots = np.sqrt(diagonal)
    correlations = hessian / roots / roots[:, None]
    if not np.isfinite(correlations).all():
        return False
    if (np.linalg.eigvalsh(correlations) < LEAST_EIGENVALUE).any():
        return False
    step = np.linalg.solve(correlations, g / roots) / roots
    return bool(g @ step <= NEGLIGIBLE_DECREASE and (np.abs(step) <= SHORT_STEP).all())


def _step(g: Vector, hessian: Vector, radius: float) -> Vector:
    """Newton's step with each curvature made positive, and damped until it fits the radius."""
    curvatures, directions = np.linalg.eigh(hessian)
    slopes, curvatures = directions.T @ g, np.abs(curvatures)
    damping = max(float((np.abs(slopes) / radius - curvatures).max()), np.finfo(float).tiny)
    while np.linalg.norm(step := slopes / (curvatures + damping)) > radius:
        damping = max(2 * damping, curvatures.min() / 8)
    return np.asarray(-directions @ step)
