"""Ipopt, from the library that $IPOPT_LIBRARY names."""

import os
from ctypes import CDLL, CFUNCTYPE, c_bool, c_char_p, c_double, c_int, c_void_p
from functools import cache

import numpy as np

from constrained.answer import SUCCESS, Answer, Limits
from constrained.problem import Indices, Problem
from constrained.verdict import OPTIMALITY, VIOLATION
from peers.library import Vector, view

_P = c_void_p
# Ipopt's own test is on a scaled problem. These unscaled ones make it stop where ours holds: a
# slack or its multiplier is within the tolerance once their product is within its square.
_NUMBERS = {
    b"tol": OPTIMALITY,
    b"dual_inf_tol": OPTIMALITY,
    b"compl_inf_tol": OPTIMALITY**2,
    b"constr_viol_tol": VIOLATION,
    b"bound_relax_factor": 0.0,
}
_INTEGERS = {b"print_level": 0, b"max_iter": 100_000, b"acceptable_iter": 0}
_STATUSES = {0: SUCCESS, 2: "infeasible", -4: "time_limit", -10: "too_few_variables"}


@cache
def _library() -> CDLL:
    library = CDLL(os.environ["IPOPT_LIBRARY"])
    library.CreateIpoptProblem.restype = _P
    library.CreateIpoptProblem.argtypes = [c_int, _P, _P, c_int, _P, _P, *[c_int] * 3, *[_P] * 5]
    library.AddIpoptStrOption.argtypes = [_P, c_char_p, c_char_p]
    library.AddIpoptNumOption.argtypes = [_P, c_char_p, c_double]
    library.AddIpoptIntOption.argtypes = [_P, c_char_p, c_int]
    library.IpoptSolve.argtypes = [_P] * 8
    library.FreeIpoptProblem.argtypes = [_P]
    return library


def _write(address: int, values: Vector | list[float]) -> bool:
    view(address, len(values))[:] = values
    return True


def _write_pattern(outer: int, inner: int, pattern: tuple[Indices, Indices]) -> bool:
    starts, indices = pattern
    expanded = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    for address, source in (outer, expanded), (inner, indices):
        np.ctypeslib.as_array((c_int * len(indices)).from_address(address))[:] = source
    return True


def ipopt(problem: Problem, limits: Limits, strategy: bytes) -> Answer:
    library, n, m = _library(), problem.n, problem.m
    calls = iterations = 0

    def value(_n: int, x: int, _new: bool, f: int, _user: None) -> bool:
        nonlocal calls
        calls += 1
        return _write(f, [problem.value(view(x, n))])

    def jacobian(x: int, rows: int, columns: int, values: int | None) -> bool:
        if values is None:
            return _write_pattern(rows, columns, problem.jacobian_pattern)
        return _write(values, problem.jacobian_entries(view(x, n)))

    def hessian(x: int, sigma: float, y: int, rows: int, columns: int, values: int | None) -> bool:
        nonlocal iterations
        if values is None:
            return _write_pattern(columns, rows, problem.hessian_pattern)
        iterations += 1
        return _write(values, problem.hessian_entries(view(x, n), sigma, view(y, m)))

    at_point = c_bool, c_int, _P, c_bool
    callbacks = [
        CFUNCTYPE(*at_point, _P, _P)(value),
        CFUNCTYPE(*at_point, c_int, _P, _P)(
            lambda *given: _write(given[4], problem.constraints(view(given[1], n)))
        ),
        CFUNCTYPE(*at_point, _P, _P)(
            lambda *given: _write(given[3], problem.gradient(view(given[1], n)))
        ),
        CFUNCTYPE(*at_point, c_int, c_int, *[_P] * 4)(
            lambda *given: jacobian(given[1], *given[5:8])
        ),
        CFUNCTYPE(*at_point, c_double, c_int, _P, c_bool, c_int, *[_P] * 4)(
            lambda *given: hessian(given[1], given[3], given[5], *given[8:11])
        ),
    ]
    bounds = n, problem.lower.ctypes.data, problem.upper.ctypes.data
    sides = m, problem.cl.ctypes.data, problem.cu.ctypes.data
    counts = len(problem.jacobian_pattern[1]), len(problem.hessian_pattern[1])
    handle = library.CreateIpoptProblem(*bounds, *sides, *counts, 0, *callbacks)
    for name, word in (b"mu_strategy", strategy), (b"sb", b"yes"):
        library.AddIpoptStrOption(handle, name, word)
    for name, number in {**_NUMBERS, b"max_cpu_time": limits.seconds}.items():
        library.AddIpoptNumOption(handle, name, number)
    for name, integer in _INTEGERS.items():
        library.AddIpoptIntOption(handle, name, integer)
    x, y = problem.start.copy(), np.zeros(m)
    status = library.IpoptSolve(handle, x.ctypes.data, None, None, y.ctypes.data, None, None, None)
    library.FreeIpoptProblem(handle)
    return Answer(x, y, _STATUSES.get(status, f"status_{status}"), iterations, calls)
