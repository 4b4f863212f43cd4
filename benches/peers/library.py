"""Trestle's C interface through ctypes, and a SIF problem as every solver here evaluates it."""

import ctypes
import os
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_int64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]
# An address, as a solver's callback receives it or as `array.ctypes.data` gives it.
Address = int | None

lib = ctypes.CDLL(os.environ["TRESTLE_LIBRARY"])

_P = c_void_p
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "problem_new": (_P, [c_int64]),
    "problem_free": (None, [_P]),
    "problem_message": (c_char_p, [_P]),
    "problem_read_sif": (c_int, [_P, c_char_p, c_int64, _P, _P]),
    "problem_size": (c_int64, [_P]),
    "problem_get_bounds": (c_int, [_P] * 3),
    "problem_get_start": (c_int, [_P] * 2),
    "problem_evaluate": (c_int, [_P] * 4),
    "problem_evaluate_hessian": (c_int, [_P] * 5),
    "problem_evaluate_product": (c_int, [_P] * 4),
    "problem_residual_count": (c_int64, [_P]),
    "problem_evaluate_residuals": (c_int, [_P] * 6),
    "problem_constraint_count": (c_int64, [_P]),
    "problem_get_constraints": (c_int, [_P] * 4),
    "problem_evaluate_constraints": (c_int, [_P] * 6),
    "problem_evaluate_lagrangian_hessian": (c_int, [_P, _P, c_double, *[_P] * 4]),
    "problem_set_constraints": (c_int, [_P, c_int64, *[_P] * 4]),
    "problem_set_constraint_jacobian": (c_int, [_P] * 3),
    "problem_set_lagrangian_hessian": (c_int, [_P] * 3),
    "jacobian_set_rows": (c_int, [_P, _P, _P, _P, c_int]),
    "report_vector": (_P, [_P, c_int, _P]),
    "report_count": (c_int64, [_P, c_int]),
    "problem_set_bounds": (c_int, [_P] * 3),
    "problem_set_value": (c_int, [_P] * 3),
    "problem_set_gradient": (c_int, [_P] * 3),
    "problem_set_hessian": (c_int, [_P] * 3),
    "problem_set_product": (c_int, [_P] * 3),
    "hessian_set_columns": (c_int, [_P, _P, _P, _P, c_int, c_int]),
    "solver_new": (_P, []),
    "solver_free": (None, [_P]),
    "solver_set_number": (c_int, [_P, c_char_p, c_double]),
    "solver_set_text": (c_int, [_P, c_char_p, c_char_p]),
    "solver_message": (c_char_p, [_P]),
    "solver_solve": (c_int, [_P] * 3),
    "solver_report": (_P, [_P]),
    "report_status": (c_int, [_P]),
    "report_message": (c_char_p, [_P]),
    "status_name": (c_char_p, [c_int]),
}
for _name, (_result, _arguments) in _SIGNATURES.items():
    _function = getattr(lib, f"trestle_{_name}")
    _function.restype, _function.argtypes = _result, _arguments


def view(address: int, length: int) -> Vector:
    """The array that a callback is given."""
    return np.frombuffer(memoryview((c_double * length).from_address(address)))


class SifFile:
    """A SIF problem that has been read, with its start moved into its bounds."""

    def __init__(self, name: str, parameters: dict[str, float]) -> None:
        self.handle = lib.trestle_problem_new(0)
        count = len(parameters)
        names = (c_char_p * count)(*(key.encode() for key in parameters))
        values = (c_double * count)(*parameters.values())
        if lib.trestle_problem_read_sif(self.handle, name.encode(), count, names, values):
            raise ValueError(lib.trestle_problem_message(self.handle).decode())
        self.n: int = lib.trestle_problem_size(self.handle)
        self.lower, self.upper, start = np.empty((3, self.n))
        lib.trestle_problem_get_bounds(self.handle, self.lower.ctypes.data, self.upper.ctypes.data)
        lib.trestle_problem_get_start(self.handle, start.ctypes.data)
        self.start: Vector = np.clip(start, self.lower, self.upper)


class Problem(SifFile):
    """A SIF problem that counts its evaluations. Its lazy set-up is done on loading."""

    has_matrix, is_quadratic = True, False

    def __init__(self, name: str, parameters: dict[str, float]) -> None:
        super().__init__(name, parameters)
        self.has_bounds = bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())
        self._values_given = self._gradients_given = 0

        starts, rows, self._values = POINTER(c_int64)(), POINTER(c_int64)(), c_void_p()
        x = self.start.ctypes.data
        lib.trestle_problem_evaluate_hessian(self.handle, x, byref(starts), byref(rows), None)
        self.starts = np.ctypeslib.as_array(starts, (self.n + 1,)).copy()
        self.rows = np.ctypeslib.as_array(rows, (self.starts[-1],)).copy()
        self.columns = np.repeat(np.arange(self.n), np.diff(self.starts))

    def reset(self) -> None:
        """Clears the count, and moves the evaluator's caches off the start."""
        elsewhere = self.start + 1e-3
        self.hessian_into(elsewhere.ctypes.data, None)
        self._values_given = self._gradients_given = 0

    @property
    def f_evaluations(self) -> int:
        return max(self._values_given, self._gradients_given)

    def evaluate_into(self, x: Address, f: Address, g: Address) -> int:
        self._values_given += f is not None
        self._gradients_given += g is not None
        return int(lib.trestle_problem_evaluate(self.handle, x, f, g))

    def hessian_into(self, x: Address, values: Address) -> Address:
        """Returns the address of the lower triangle's values, and copies them if asked to."""
        lib.trestle_problem_evaluate_hessian(self.handle, x, None, None, byref(self._values))
        if values is not None:
            ctypes.memmove(values, self._values, 8 * len(self.rows))
        return self._values.value

    def product_into(self, x: Address, v: Address, y: Address) -> int:
        return int(lib.trestle_problem_evaluate_product(self.handle, x, v, y))

    def value(self, x: Vector) -> float:
        f = c_double()
        self.evaluate_into(x.ctypes.data, ctypes.addressof(f), None)
        return f.value

    def gradient(self, x: Vector) -> Vector:
        g = np.empty(self.n)
        self.evaluate_into(x.ctypes.data, None, g.ctypes.data)
        return g

    def hessian(self, x: Vector) -> Vector:
        values = np.empty(len(self.rows))
        self.hessian_into(x.ctypes.data, values.ctypes.data)
        return values
