"""Ipopt on a problem with general constraints."""

from ctypes import CFUNCTYPE, c_bool, c_double, c_int, c_void_p

import numpy as np

from constrained.answer import SUCCESS, Answer, Limits
from constrained.problem import Indices, Problem
from constrained.verdict import OPTIMALITY, VIOLATION
from peers import ipopt_library
from peers.library import Vector, view

_P = c_void_p
_STATUSES = {0: SUCCESS, 2: "infeasible", -4: "time_limit", -10: "too_few_variables"}


def _write(address: int, values: Vector | list[float]) -> bool:
    view(address, len(values))[:] = values
    return True


def _write_pattern(outer: int, inner: int, pattern: tuple[Indices, Indices]) -> bool:
    starts, indices = pattern
    expanded = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    for address, source in (outer, expanded), (inner, indices):
        ipopt_library.write_indices(address, source)
    return True


def ipopt(problem: Problem, limits: Limits, strategy: bytes) -> Answer:
    n, m = problem.n, problem.m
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
    options = ipopt_library.stopping_options(OPTIMALITY, limits.seconds)
    options |= {"mu_strategy": strategy.decode(), "constr_viol_tol": VIOLATION}
    x, y = problem.start.copy(), np.zeros(m)
    status = ipopt_library.solve((*bounds, *sides, *counts, 0, *callbacks), options, x, y)
    return Answer(x, y, _STATUSES.get(status, f"status_{status}"), iterations, calls)
