"""The whole of a problem's Hessian in compressed rows, filled from its lower triangle."""

from weakref import WeakKeyDictionary

import numpy as np

from peers.interface import Problem
from peers.library import Vector


class WholePattern:
    """It has every diagonal entry, which PETSc's preconditioners need."""

    def __init__(self, problem: Problem) -> None:
        is_diagonal = problem.rows == problem.columns
        below = np.flatnonzero(~is_diagonal)
        absent = np.setdiff1d(np.arange(problem.n), problem.rows[is_diagonal])
        rows = np.r_[problem.rows, problem.columns[below], absent]
        columns = np.r_[problem.columns, problem.rows[below], absent]
        sources = np.r_[np.arange(len(problem.rows)), below, np.full(len(absent), -1)]
        order = np.argsort(rows * problem.n + columns, kind="stable")
        self.starts = np.r_[0, np.bincount(rows).cumsum()].astype(np.int32)
        self.columns = columns[order].astype(np.int32)
        self._sources = sources[order]
        self._zeros = np.flatnonzero(self._sources < 0)

    def fill(self, triangle: Vector, whole: Vector) -> None:
        triangle.take(self._sources, out=whole, mode="clip")
        whole[self._zeros] = 0


_patterns: WeakKeyDictionary[Problem, WholePattern] = WeakKeyDictionary()


def whole_pattern(problem: Problem) -> WholePattern:
    """It is built once for each problem."""
    if problem not in _patterns:
        _patterns[problem] = WholePattern(problem)
    return _patterns[problem]
