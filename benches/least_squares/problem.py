"""The residuals of a SIF file, as every solver here evaluates them."""

from ctypes import POINTER, byref, c_double, c_int64

import numpy as np
from scipy.sparse import csr_array

from least_squares.collection import Case
from peers.library import SifFile, Vector, lib


class NoResiduals(ValueError):
    """The file is neither a sum of squares nor a system of equations."""


class Problem:
    """r(x) and its Jacobian in the variables that are not fixed, which two peers cannot take."""

    def __init__(self, case: Case) -> None:
        self._file = file = SifFile(str(case.file), case.parameters)
        self.m: int = lib.trestle_problem_residual_count(file.handle)
        if self.m < 0:
            raise NoResiduals(f"{case.name} has no residuals")
        is_free = file.lower < file.upper
        self.n = int(is_free.sum())
        self.start, self.lower, self.upper = (
            vector[is_free] for vector in (file.start, file.lower, file.upper)
        )
        self.has_bounds = bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

        self._x = file.start.copy()
        self._address = self._x.ctypes.data
        starts, columns, values = POINTER(c_int64)(), POINTER(c_int64)(), POINTER(c_double)()
        self._evaluate(None, byref(starts), byref(columns), byref(values))
        all_starts = np.ctypeslib.as_array(starts, (self.m + 1,))
        all_columns = np.ctypeslib.as_array(columns, (all_starts[-1],))
        self._entries: Vector = np.ctypeslib.as_array(values, (all_starts[-1],))
        self._wants_entries = byref(values)

        is_kept = is_free[all_columns]
        self._free = slice(None) if is_free.all() else np.flatnonzero(is_free)
        self._kept = slice(None) if is_free.all() else np.flatnonzero(is_kept)
        # The Jacobian's pattern, in compressed rows.
        self.starts = np.concatenate(([0], np.cumsum(is_kept)))[all_starts]
        self.columns = (np.cumsum(is_free) - 1)[all_columns[is_kept]]
        self.rows = np.repeat(np.arange(self.m), np.diff(self.starts))
        self.density = len(self.columns) / (self.m * self.n)
        self.f_at_start = self.value(self.start)

    def close(self) -> None:
        lib.trestle_problem_free(self._file.handle)

    def _evaluate(self, *outputs: object) -> None:
        lib.trestle_problem_evaluate_residuals(self._file.handle, self._address, *outputs)

    def residuals(self, x: Vector) -> Vector:
        r = np.empty(self.m)
        self._x[self._free] = x
        self._evaluate(r.ctypes.data, None, None, None)
        return r

    def value(self, x: Vector) -> float:
        r = self.residuals(x)
        return float(r @ r)

    def entries(self, x: Vector) -> Vector:
        """The Jacobian's entries in the order of its pattern. They last until the next call."""
        self._x[self._free] = x
        self._evaluate(None, None, None, self._wants_entries)
        return self._entries[self._kept]

    def sparse_jacobian(self, x: Vector) -> csr_array:
        return csr_array((self.entries(x).copy(), self.columns, self.starts), (self.m, self.n))

    def dense_jacobian(self, x: Vector, height: int) -> Vector:
        """The Jacobian by columns, with rows of zeros down to `height`."""
        jacobian = np.zeros((height, self.n), order="F")
        jacobian[self.rows, self.columns] = self.entries(x)
        return jacobian
