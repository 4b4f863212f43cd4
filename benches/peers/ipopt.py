"""Ipopt on a problem with bounds alone."""

from ctypes import CFUNCTYPE, c_bool, c_double, c_int, c_void_p

import numpy as np

from peers import ipopt_library
from peers.interface import Answer, Limits, Problem
from peers.library import Address, view

_P = c_void_p
_FIRST_ORDER = CFUNCTYPE(c_bool, c_int, _P, c_bool, _P, _P)
_SECOND_ORDER = CFUNCTYPE(c_bool, c_int, _P, c_bool, c_double, c_int, _P, c_bool, c_int, *[_P] * 4)


def ipopt(problem: Problem, limits: Limits) -> Answer:
    count = len(problem.rows)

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
        _FIRST_ORDER(lambda _n, x, _new, g, _user: not problem.evaluate_into(x, None, g)),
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
    ipopt_library.solve(definition, options, x, np.zeros(0))
    return Answer(x)
