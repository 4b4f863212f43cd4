"""Each solver from f alone, with its defaults, except that only the meter limits its work."""

import ctypes
import math
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_int64, c_void_p
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from fits.case import Case, Meter
from fits.octave import FMINUNC, SQP, octave
from peers.library import Vector, lib

_UNLIMITED = 10**9
_CONTINUE, _FAIL = 0, -1
# The KKT test holds, or the step is negligible. From f alone the second is its usual success.
_SQP_SUCCESSES = (101, 104)


class Answer(NamedTuple):
    x: Vector
    # Whether the solver reports success.
    is_flagged: bool
    status: str
    message: str = ""


Solver = Callable[[Case, Meter], Answer]


def trestle(case: Case, meter: Meter, options: Mapping[str, str]) -> Answer:
    failures: list[BaseException] = []

    def value(n: int, x: int, f: "ctypes._Pointer[c_double]", _user: int) -> int:
        # ctypes would print an exception and go on.
        try:
            f[0] = meter(np.frombuffer(ctypes.string_at(x, 8 * n)))
        except BaseException as failure:
            failures.append(failure)
            return _FAIL
        return _CONTINUE

    callback = CFUNCTYPE(c_int, c_int64, c_void_p, POINTER(c_double), c_void_p)(value)
    with ExitStack() as handles:
        problem, solver = lib.trestle_problem_new(case.n), lib.trestle_solver_new()
        handles.callback(lib.trestle_problem_free, problem)
        handles.callback(lib.trestle_solver_free, solver)
        lib.trestle_problem_set_bounds(problem, case.lower.ctypes.data, case.upper.ctypes.data)
        lib.trestle_problem_set_value(problem, callback, None)
        for name, text in {"max_evaluations": str(meter.limit), "threads": "1", **options}.items():
            if lib.trestle_solver_set_text(solver, name.encode(), text.encode()):
                raise SystemExit(lib.trestle_solver_message(solver).decode())
        x = case.start.copy()
        if lib.trestle_solver_solve(solver, problem, x.ctypes.data):
            if failures:
                raise failures[0]
            return Answer(x, False, "error", lib.trestle_solver_message(solver).decode())
        report = lib.trestle_solver_report(solver)
        status = lib.trestle_status_name(lib.trestle_report_status(report)).decode()
        return Answer(x, status == "converged", status, lib.trestle_report_message(report).decode())


def _scipy(method: str, limits: tuple[str, ...], case: Case, meter: Meter) -> Answer:
    result = minimize(
        meter,
        case.start,
        method=method,
        bounds=Bounds(case.lower, case.upper) if case.has_bounds else None,
        options=dict.fromkeys(limits, _UNLIMITED),
    )
    return Answer(result.x, bool(result.success), f"status {result.status}", result.message)


def _sqp(case: Case, meter: Meter) -> Answer:
    x, info = octave().solve(SQP, meter, case.start, case.lower, case.upper)
    return Answer(x, info in _SQP_SUCCESSES, f"info {info}")


def _fminunc(
    case: Case, f: Callable[[Vector], float], start: Vector, to_x: Callable[[Vector], Vector]
) -> Answer:
    """Minimises f(to_x(u)) from u = start, over the variables that are not fixed."""
    free = case.lower < case.upper

    def expand(free_part: Vector) -> Vector:
        u = start.copy()
        u[free] = free_part
        return to_x(u)

    infinite = np.full(free.sum(), math.inf)
    u, info = octave().solve(FMINUNC, lambda u: f(expand(u)), start[free], -infinite, infinite)
    return Answer(expand(u), info > 0, f"info {info}")


def _fminunc_walled(case: Case, meter: Meter) -> Answer:
    """f is infinite outside the bounds, which suits a minimum inside them."""

    def walled(x: Vector) -> float:
        # A point outside counts as a call, as it would in the user's own function.
        f = meter(np.clip(x, case.lower, case.upper))
        return math.inf if ((x < case.lower) | (x > case.upper)).any() else f

    return _fminunc(case, walled, case.start, lambda u: u)


def _fminunc_mapped(case: Case, meter: Meter) -> Answer:
    """x is lower + u^2, upper - u^2 or lower + width sin(u)^2, which suits one on a bound."""
    lower, upper, width = case.lower, case.upper, case.upper - case.lower
    kinds = [np.isfinite(width), np.isfinite(lower), np.isfinite(upper)]

    def to_x(u: Vector) -> Vector:
        x = np.select(kinds, [lower + width * np.sin(u) ** 2, lower + u**2, upper - u**2], u)
        return np.asarray(np.clip(x, lower, upper))

    above, below = np.sqrt(case.start - lower), np.sqrt(upper - case.start)
    start = np.select(kinds, [np.arctan2(above, below), above, below], case.start)
    # The map is stationary on a bound, so a start there could never leave.
    start += 0.01 * ((above == 0) | (below == 0))
    return _fminunc(case, meter, start, to_x)


def peers(case: Case) -> dict[str, list[Solver]]:
    """The ways to run each peer on a case. The best of them counts."""
    return {
        "fminunc": [_fminunc_walled, _fminunc_mapped] if case.has_bounds else [_fminunc_walled],
        "sqp": [_sqp],
        "L-BFGS-B": [partial(_scipy, "L-BFGS-B", ("maxiter", "maxfun"))],
        "SLSQP": [partial(_scipy, "SLSQP", ("maxiter",))],
        "COBYQA": [partial(_scipy, "COBYQA", ("maxiter", "maxfev"))],
    }
