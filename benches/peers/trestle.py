"""Trestle, through the same Python callbacks as the peers."""

from collections.abc import Mapping
from ctypes import CFUNCTYPE, c_int, c_int64, c_void_p

from peers.interface import Answer, Limits, Problem
from peers.library import Address, lib

Options = Mapping[str, float | str]

_P = c_void_p
_AT_POINT = CFUNCTYPE(c_int, c_int64, _P, _P, _P)
_PRODUCT = CFUNCTYPE(c_int, c_int64, _P, _P, _P, _P)
_CONVERGED, _LOWER_PART = 1, 1
_COUNTS = {"iterations": 0, "factorisations": 6, "CG steps": 5}


def option(setting: str) -> tuple[str, float | str]:
    """Reads NAME=VALUE from a command line, and checks it with the library."""
    name, _, text = setting.partition("=")
    value: float | str
    try:
        value = float(text)
    except ValueError:
        value = text
    lib.trestle_solver_free(_new_solver({name: value}))
    return name, value


def _new_solver(options: Options) -> int:
    solver: int = lib.trestle_solver_new()
    for name, value in options.items():
        if isinstance(value, str):
            error = lib.trestle_solver_set_text(solver, name.encode(), value.encode())
        else:
            error = lib.trestle_solver_set_number(solver, name.encode(), value)
        if error:
            raise SystemExit(lib.trestle_solver_message(solver).decode())
    return solver


def trestle(problem: Problem, limits: Limits, use_hessian: bool, options: Options) -> Answer:
    starts, rows = problem.starts.ctypes.data, problem.rows.ctypes.data

    def hessian(_n: int, x: Address, h: Address, _user: Address) -> int:
        values = problem.hessian_into(x, None)
        return int(lib.trestle_hessian_set_columns(h, starts, rows, values, 0, _LOWER_PART))

    value = _AT_POINT(lambda _n, x, f, _user: problem.evaluate_into(x, f, None))
    gradient = _AT_POINT(lambda _n, x, g, _user: problem.evaluate_into(x, None, g))
    matrix = _AT_POINT(hessian)
    product = _PRODUCT(lambda _n, x, v, y, _user: problem.product_into(x, v, y))
    handle = lib.trestle_problem_new(problem.n)
    lib.trestle_problem_set_bounds(handle, problem.lower.ctypes.data, problem.upper.ctypes.data)
    lib.trestle_problem_set_value(handle, value, None)
    lib.trestle_problem_set_gradient(handle, gradient, None)
    if use_hessian and problem.has_matrix:
        lib.trestle_problem_set_hessian(handle, matrix, None)
    elif use_hessian:
        lib.trestle_problem_set_product(handle, product, None)
    common = {"gradient_tolerance": limits.tolerance, "max_time": limits.seconds, "threads": 1}
    solver, x = _new_solver({**common, **options}), problem.start.copy()
    lib.trestle_solver_solve(solver, handle, x.ctypes.data)
    report = lib.trestle_solver_report(solver)
    status = lib.trestle_report_status(report)
    counts = [f"{lib.trestle_report_count(report, key)} {name}" for name, key in _COUNTS.items()]
    lib.trestle_solver_free(solver)
    lib.trestle_problem_free(handle)
    return Answer(x, status == _CONVERGED, ", ".join(counts))
