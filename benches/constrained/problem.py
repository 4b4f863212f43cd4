"""A constrained problem, as every solver here evaluates it."""

from abc import ABC, abstractmethod
from ctypes import POINTER, addressof, byref, c_double, c_int64

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from constrained.collection import Case
from peers.library import SifFile, Vector, lib

Indices = NDArray[np.int64]


class Problem(ABC):
    """Minimise f(x) subject to lower <= x <= upper and cl <= c(x) <= cu."""

    n: int
    m: int
    start: Vector
    lower: Vector
    upper: Vector
    cl: Vector
    cu: Vector
    # The starts and the indices of the Jacobian's compressed rows, and of the compressed columns
    # of the Hessian's lower triangle.
    jacobian_pattern: tuple[Indices, Indices]
    hessian_pattern: tuple[Indices, Indices]

    @abstractmethod
    def value(self, x: Vector) -> float: ...

    @abstractmethod
    def gradient(self, x: Vector) -> Vector: ...

    @abstractmethod
    def constraints(self, x: Vector) -> Vector: ...

    @abstractmethod
    def jacobian_entries(self, x: Vector) -> Vector:
        """They last until the next call."""

    @abstractmethod
    def hessian_entries(self, x: Vector, sigma: float, y: Vector) -> Vector:
        """Those of sigma f + y'c. They last until the next call."""

    def jacobian(self, x: Vector) -> csr_array:
        starts, columns = self.jacobian_pattern
        return csr_array((self.jacobian_entries(x).copy(), columns, starts), (self.m, self.n))


class SifProblem(Problem):
    def __init__(self, case: Case) -> None:
        file = SifFile(str(case.file), case.parameters)
        self._handle, self.n = file.handle, file.n
        self.start, self.lower, self.upper = file.start, file.lower, file.upper
        self.m = lib.trestle_problem_constraint_count(file.handle)
        self.cl, self.cu, y = np.zeros((3, self.m))
        lib.trestle_problem_get_constraints(
            file.handle, self.cl.ctypes.data, self.cu.ctypes.data, None
        )
        # Away from the start, so that no solver finds that in the evaluator's caches.
        x = self.start + 1e-3
        starts, indices, values = POINTER(c_int64)(), POINTER(c_int64)(), POINTER(c_double)()
        self._wants_values = byref(values)
        outputs = byref(starts), byref(indices), byref(values)

        def arrays(count: int) -> tuple[tuple[Indices, Indices], Vector]:
            ends = np.ctypeslib.as_array(starts, (count + 1,))
            within, entries = (np.ctypeslib.as_array(p, (ends[-1],)) for p in (indices, values))
            return (ends, within), entries

        lib.trestle_problem_evaluate_constraints(file.handle, x.ctypes.data, None, *outputs)
        self.jacobian_pattern, self._jacobian = arrays(self.m)
        lib.trestle_problem_evaluate_lagrangian_hessian(
            file.handle, x.ctypes.data, 1.0, y.ctypes.data, *outputs
        )
        self.hessian_pattern, self._hessian = arrays(self.n)
        self.gradient(x)

    def close(self) -> None:
        lib.trestle_problem_free(self._handle)

    def value(self, x: Vector) -> float:
        f = c_double()
        lib.trestle_problem_evaluate(self._handle, x.ctypes.data, addressof(f), None)
        return f.value

    def gradient(self, x: Vector) -> Vector:
        g = np.empty(self.n)
        lib.trestle_problem_evaluate(self._handle, x.ctypes.data, None, g.ctypes.data)
        return g

    def constraints(self, x: Vector) -> Vector:
        c = np.empty(self.m)
        outputs = c.ctypes.data, None, None, None
        lib.trestle_problem_evaluate_constraints(self._handle, x.ctypes.data, *outputs)
        return c

    def jacobian_entries(self, x: Vector) -> Vector:
        outputs = None, None, None, self._wants_values
        lib.trestle_problem_evaluate_constraints(self._handle, x.ctypes.data, *outputs)
        return self._jacobian

    def hessian_entries(self, x: Vector, sigma: float, y: Vector) -> Vector:
        lib.trestle_problem_evaluate_lagrangian_hessian(
            self._handle, x.ctypes.data, sigma, y.ctypes.data, None, None, self._wants_values
        )
        return self._hessian
