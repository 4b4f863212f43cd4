"""Counts a solver's calls, and ends its run at the limits."""

import math
import time

import numpy as np

from least_squares import verdict
from least_squares.problem import Problem
from peers.library import Vector

MAX_CALLS = 3000


class Stop(Exception):
    """The run is over, and its answer is the best point so far."""


class Meter:
    """The residuals of a problem for one run. A call at the same point as the last is free."""

    def __init__(self, problem: Problem, seconds: float, stops_at_root: bool) -> None:
        self.problem = problem
        self.calls = 0
        self.best: Vector = problem.start
        self._root_level = verdict.ROOT_FALL**2 * problem.f_at_start
        self._stops_at_root = stops_at_root
        self._last = b""
        # Each f that was the lowest so far, with the number of its call.
        self._records = [(math.inf, 0)]
        self._seconds = seconds
        self.start_clock()

    def start_clock(self) -> None:
        self._started = time.process_time()

    def elapsed(self) -> float:
        return time.process_time() - self._started

    def residuals(self, x: Vector) -> Vector:
        if self.calls >= MAX_CALLS or self.elapsed() > self._seconds:
            raise Stop
        r, point = self.problem.residuals(x), x.tobytes()
        self.calls += point != self._last
        self._last = point
        f = float(r @ r)
        if f < self._records[-1][0]:
            self.best = np.array(x)
            self._records.append((f, self.calls))
            could_stop = self._stops_at_root and f <= self._root_level
            if could_stop and verdict.is_root(self.problem, x):
                raise Stop
        return r

    def calls_to_reach(self, f: float) -> int:
        """The calls until the minimum `f` was first seen, which no stopping rule affects."""
        level = max((1 + verdict.SAME_MINIMUM) * f, self._root_level)
        return next((call for value, call in self._records if value <= level), self.calls)
