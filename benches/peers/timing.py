"""Times a solver, and judges the point that it returns."""

import math
import time
from typing import NamedTuple

import numpy as np

from peers.apart import run_apart
from peers.interface import Limits, Problem, Solver, optimality

# A solver looks at its clock only now and then, so it is killed this long after its cap.
GRACE = 1.0
# A quick run is repeated within this time, and the fastest counts.
REPEAT_SECONDS = 0.2
MAX_REPEATS = 3


class Outcome(NamedTuple):
    seconds: float
    # Whether the optimality test holds, recomputed.
    passes: bool = False
    false_success: bool = False
    f: float = math.nan
    optimality: float = math.nan
    f_evaluations: int = 0
    work: str = ""


def measure(solve: Solver, problem: Problem, limits: Limits) -> Outcome:
    """A crash counts as running out of time."""
    outcome = run_apart(lambda: _fastest(solve, problem, limits), limits.seconds + GRACE)
    return outcome or Outcome(limits.seconds)


def _fastest(solve: Solver, problem: Problem, limits: Limits) -> Outcome:
    times: list[float] = []
    while len(times) < MAX_REPEATS and sum(times) < REPEAT_SECONDS:
        problem.reset()
        started = time.perf_counter()
        answer = solve(problem, limits)
        times.append(time.perf_counter() - started)
    evaluations = problem.f_evaluations
    x = np.clip(answer.x, problem.lower, problem.upper)
    f, residual = problem.value(x), optimality(problem, x)
    passes = residual <= limits.tolerance and math.isfinite(f)
    false = answer.claims_success and not passes
    return Outcome(min(times), passes, false, f, residual, evaluations, answer.work)
