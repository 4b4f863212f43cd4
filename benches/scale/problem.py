"""A problem written in NumPy, behind the interface that the solvers take."""

from abc import ABC, abstractmethod
from ctypes import c_double

import numpy as np

from peers.library import Address, Indices, Vector, view


class ArrayProblem(ABC):
    """It remembers the last point, so that asking for f and g apart costs no more than together.

    `load` is the size of the force on one variable, to which the optimality test is relative.
    """

    has_bounds, has_matrix, is_quadratic = True, False, False

    def __init__(self, lower: Vector, upper: Vector, start: Vector, load: float) -> None:
        self.n, self.lower, self.upper, self.load = len(start), lower, upper, load
        self.start: Vector = np.clip(start, lower, upper)
        self.starts: Indices = np.zeros(self.n + 1, np.int64)
        self.rows: Indices = np.zeros(0, np.int64)
        self.columns: Indices = self.rows
        self._point = np.empty(self.n)
        self.reset()

    @abstractmethod
    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]: ...

    def hessian(self, x: Vector) -> Vector:
        """The values of the lower triangle, for a problem that has set its pattern."""
        raise NotImplementedError

    def product(self, x: Vector, v: Vector) -> Vector:
        """The Hessian times v, for a problem that has no matrix."""
        raise NotImplementedError

    def set_pattern(self, starts: Indices, rows: Indices) -> None:
        self.has_matrix = True
        self.starts, self.rows = starts.astype(np.int64), rows.astype(np.int64)
        self.columns = np.repeat(np.arange(self.n), np.diff(starts))

    def reset(self) -> None:
        self.f_evaluations = 0
        self._point[:] = np.nan

    def _evaluate(self, x: Vector) -> tuple[float, Vector]:
        if not np.array_equal(x, self._point):
            self._point[:] = x
            self._last = self.value_and_gradient(x)
        return self._last

    def value(self, x: Vector) -> float:
        return self._evaluate(x)[0]

    def gradient(self, x: Vector) -> Vector:
        return self._evaluate(x)[1].copy()

    def _array(self, address: Address) -> Vector:
        assert address is not None
        return view(address, self.n)

    def evaluate_into(self, x: Address, f: Address, g: Address) -> int:
        value, gradient = self._evaluate(self._array(x))
        if f is not None:
            self.f_evaluations += 1
            c_double.from_address(f).value = value
        if g is not None:
            self._array(g)[:] = gradient
        return 0

    def hessian_into(self, x: Address, values: Address) -> Address:
        self._triangle = self.hessian(self._array(x))
        if values is not None:
            view(values, len(self.rows))[:] = self._triangle
        return self._triangle.ctypes.data

    def product_into(self, x: Address, v: Address, y: Address) -> int:
        self._array(y)[:] = self.product(self._array(x), self._array(v))
        return 0
