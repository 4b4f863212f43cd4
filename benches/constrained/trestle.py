"""Trestle with its default options, through the same Python functions as the peers."""

from ctypes import CFUNCTYPE, c_double, c_int, c_int64, c_void_p

import numpy as np

from constrained.answer import Answer, Limits
from constrained.problem import Problem
from peers.library import Vector, lib, view

_P = c_void_p
_OF_OBJECTIVE = CFUNCTYPE(c_int, c_int64, _P, _P, _P)
_OF_CONSTRAINTS = CFUNCTYPE(c_int, c_int64, _P, c_int64, _P, _P)
_OF_LAGRANGIAN = CFUNCTYPE(c_int, c_int64, _P, c_double, c_int64, _P, _P, _P)
_LOWER_TRIANGLE, _ITERATIONS, _CALLS, _CONSTRAINT_MULTIPLIERS = 1, 0, 1, 9

# Further options, for a look at one problem or one method.
settings: dict[str, str] = {}


def trestle(problem: Problem, limits: Limits, derivatives: int) -> Answer:
    n, m = problem.n, problem.m

    def write(address: int, values: Vector | list[float]) -> int:
        view(address, len(values))[:] = values
        return 0

    def jacobian(_n: int, x: int, _m: int, matrix: int, _user: None) -> int:
        arrays = *problem.jacobian_pattern, problem.jacobian_entries(view(x, n))
        return -abs(int(lib.trestle_jacobian_set_rows(matrix, *(a.ctypes.data for a in arrays), 0)))

    def hessian(_n: int, x: int, sigma: float, _m: int, y: int, matrix: int, _user: None) -> int:
        arrays = *problem.hessian_pattern, problem.hessian_entries(view(x, n), sigma, view(y, m))
        addresses = (array.ctypes.data for array in arrays)
        return -abs(int(lib.trestle_hessian_set_columns(matrix, *addresses, 0, _LOWER_TRIANGLE)))

    value = _OF_OBJECTIVE(lambda _n, x, f, _user: write(f, [problem.value(view(x, n))]))
    values = _OF_CONSTRAINTS(lambda _n, x, _m, c, _user: write(c, problem.constraints(view(x, n))))
    gradient = _OF_OBJECTIVE(lambda _n, x, g, _user: write(g, problem.gradient(view(x, n))))
    first_order, second_order = _OF_CONSTRAINTS(jacobian), _OF_LAGRANGIAN(hessian)

    handle, solver = lib.trestle_problem_new(n), lib.trestle_solver_new()
    lib.trestle_problem_set_bounds(handle, problem.lower.ctypes.data, problem.upper.ctypes.data)
    lib.trestle_problem_set_value(handle, value, None)
    sides = problem.cl.ctypes.data, problem.cu.ctypes.data
    lib.trestle_problem_set_constraints(handle, m, *sides, values, None)
    if derivatives >= 1:
        lib.trestle_problem_set_gradient(handle, gradient, None)
        lib.trestle_problem_set_constraint_jacobian(handle, first_order, None)
    if derivatives >= 2:
        lib.trestle_problem_set_lagrangian_hessian(handle, second_order, None)
    options = {"threads": 1, "max_time": limits.seconds, "max_evaluations": limits.calls}
    for name, setting in (options | settings).items():
        if lib.trestle_solver_set_text(solver, name.encode(), str(setting).encode()):
            raise ValueError(lib.trestle_solver_message(solver).decode())

    x = problem.start.copy()
    if lib.trestle_solver_solve(solver, handle, x.ctypes.data):
        answer = Answer(x, np.zeros(m), lib.trestle_solver_message(solver).decode(), 0, 0)
    else:
        report = lib.trestle_solver_report(solver)
        y = view(lib.trestle_report_vector(report, _CONSTRAINT_MULTIPLIERS, None), m).copy()
        status = lib.trestle_status_name(lib.trestle_report_status(report)).decode()
        counts = (lib.trestle_report_count(report, count) for count in (_ITERATIONS, _CALLS))
        answer = Answer(x, y, status, *counts)
    lib.trestle_solver_free(solver)
    lib.trestle_problem_free(handle)
    return answer
