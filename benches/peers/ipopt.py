"""Ipopt on a problem with bounds alone."""

from ctypes import CFUNCTYPE, c_bool, c_double, c_int, c_void_p

import numpy as np

from peers import ipopt_library
from peers.interface import Answer, Limits, Problem, projected_step
from peers.library import Address, view

_P = c_void_p
_FIRST_ORDER = CFUNCTYPE(c_bool, c_int, _P, c_bool, _P, _P)
_SECOND_ORDER = CFUNCTYPE(c_bool, c_int, _P, c_bool, c_double, c_int, _P, c_bool, c_int, *[_P] * 4)


def ipopt(problem: Problem, limits: Limits, common_test: bool = False) -> Answer:
    """With `common_test` it is also stopped as soon as the optimality test holds. That is for a
    tolerance so small that rounding keeps the complementarity above its square."""
    n, count, is_solved = problem.n, len(problem.rows), False

    def gradient(_n: int, x: int, _new: bool, g: int, _user: Address) -> bool:
        nonlocal is_solved
        if problem.evaluate_into(x, None, g):
            return False
        if common_test:
            is_solved = projected_step(problem, view(x, n), view(g, n)).max() <= limits.tolerance
        return True

    def hessian(x: Address, factor: float, rows: int, columns: int, values: Address) -> bool:
        if values is None:
            ipopt_library.write_indices(rows, problem.rows)
            ipopt_library.write_indices(columns, problem.columns)
        else:
            problem.hessian_into(x, values)
            if factor != 1:
                view(values, count)[:] *= factor
        return True

    no_constraints = CFUNCTYPE(c_bool)(lambda: True)
    callbacks = [
        _FIRST_ORDER(lambda _n, x, _new, f, _user: not problem.evaluate_into(x, f, None)),
        no_constraints,
        _FIRST_ORDER(gradient),
        no_constraints,
        _SECOND_ORDER(lambda *given: hessian(given[1], given[3], *given[8:11])),
    ]
    options = ipopt_library.stopping_options(*limits) | {"mu_strategy": "adaptive"}
    if not problem.has_matrix:
        options["hessian_approximation"] = "limited-memory"
    elif problem.is_quadratic:
        options["hessian_constant"] = "yes"
    bounds = problem.lower.ctypes.data, problem.upper.ctypes.data
    definition = problem.n, *bounds, 0, None, None, 0, count, 0, *callbacks
    x = problem.start.copy()
    ipopt_library.solve(
        definition, options, x, np.zeros(0), (lambda: not is_solved) if common_test else None
    )
    return Answer(x)
