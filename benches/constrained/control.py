"""A discretised control problem of any size: Van der Pol's oscillator, with a bounded control.

Minimise the integral of p^2 + q^2 + u^2 over 5 units of time, where p' = q and
q' = (1 - p^2) q - p + u, from (1, 0), with -0.3 <= u <= 1. It takes Euler's steps, and the
variables are (p, q, u) at each time.
"""

import numpy as np

from constrained.problem import Problem
from peers.library import Vector


class Oscillator(Problem):
    def __init__(self, variables: int) -> None:
        times = -(-variables // 3)
        self.n, self.m, self._h = 3 * times, 2 * (times - 1), 5 / (times - 1)
        self.start = np.tile([1.0, 0.0, 0.0], times)
        self.lower = np.tile([-np.inf, -np.inf, -0.3], times)
        self.upper = np.tile([np.inf, np.inf, 1.0], times)
        self.lower[:2] = self.upper[:2] = self.start[:2]
        self.cl = self.cu = np.zeros(self.m)
        first = 3 * np.arange(times, dtype=np.int64)[:, None]
        self.jacobian_pattern = (
            np.cumsum(np.r_[0, np.tile([3, 4], times - 1)]),
            (first[:-1] + np.array([0, 1, 3, 0, 1, 2, 4], np.int64)).ravel(),
        )
        self.hessian_pattern = (
            np.cumsum(np.r_[0, np.tile([2, 1, 1], times)]),
            (first + np.array([0, 1, 1, 2], np.int64)).ravel(),
        )

    def value(self, x: Vector) -> float:
        return self._h * float(x @ x)

    def gradient(self, x: Vector) -> Vector:
        return 2 * self._h * x

    def constraints(self, x: Vector) -> Vector:
        states = x.reshape(-1, 3)
        p, q, u = states[:-1].T
        rates = np.column_stack((q, (1 - p * p) * q - p + u))
        return np.ravel(np.diff(states[:, :2], axis=0) - self._h * rates)

    def jacobian_entries(self, x: Vector) -> Vector:
        (p, q, _), h = x.reshape(-1, 3)[:-1].T, self._h
        entries = np.tile([-1, -h, 1, 0, 0, -h, 1], (len(p), 1))
        entries[:, 3], entries[:, 4] = h * (2 * p * q + 1), h * (p * p - 1) - 1
        return entries.ravel()

    def hessian_entries(self, x: Vector, sigma: float, y: Vector) -> Vector:
        (p, q, _), weights = x.reshape(-1, 3)[:-1].T, 2 * self._h * y[1::2]
        entries = np.tile(2 * sigma * self._h * np.array([1, 0, 1, 1]), (self.n // 3, 1))
        entries[:-1, 0] += weights * q
        entries[:-1, 1] = weights * p
        return entries.ravel()
