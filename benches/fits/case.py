"""A problem as every solver sees it, and the meter through which they all call it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from peers.library import Vector

TOLERANCE = 1e-4


@dataclass(eq=False)
class Case(ABC):
    name: str
    # The line of the report that it counts towards.
    group: str
    start: Vector
    lower: Vector
    upper: Vector

    @property
    def n(self) -> int:
        return len(self.start)

    @property
    def has_bounds(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @abstractmethod
    def value(self, x: Vector) -> float: ...

    @abstractmethod
    def minimum(self, reached: Iterable[float]) -> float:
        """The value to reach, given those that the solvers did."""

    @abstractmethod
    def is_right(self, x: Vector, minimum: float) -> bool: ...

    @abstractmethod
    def objection(self, x: Vector) -> str | None:
        """Why x is no local minimum, if an independent check shows that."""

    def facts(self) -> dict[str, Vector | float]:
        bounds = {"lower": self.lower, "upper": self.upper} if self.has_bounds else {}
        return {"start": self.start, "f at the start": self.value(self.start), **bounds}

    def describe(self) -> str:
        return "\n".join(f"{name:22}{show(value)}" for name, value in self.facts().items())


def show(numbers: Vector | float) -> str:
    return " ".join(f"{number:.10g}" for number in np.atleast_1d(numbers))


class OutOfCalls(Exception):
    pass


class Meter:
    """Counts the calls of f, refuses those past a limit, and keeps the lowest feasible point."""

    def __init__(self, case: Case, limit: int) -> None:
        self.case, self.limit = case, limit
        self.calls = 0
        self.lowest_point, self._lowest = case.start, math.inf

    def __call__(self, x: Vector) -> float:
        if self.calls == self.limit:
            raise OutOfCalls
        self.calls += 1
        f = self.case.value(x)
        if -math.inf < f < self._lowest and ((self.case.lower <= x) & (x <= self.case.upper)).all():
            self.lowest_point, self._lowest = x.copy(), f
        return f
