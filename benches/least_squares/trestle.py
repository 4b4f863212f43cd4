"""Trestle with its default options, through the same callbacks as the peers."""

from ctypes import CFUNCTYPE, c_int, c_int64, c_void_p

from least_squares.meter import Meter, Stop
from peers.library import Vector, lib, view

_P = c_void_p
_CALLBACK = CFUNCTYPE(c_int, c_int64, _P, c_int64, _P, _P)
_CONTINUE, _STOP = 0, 1


def trestle(meter: Meter) -> tuple[Vector, str]:
    """The answer, and the name of its status or the message of its error."""
    problem = meter.problem
    starts, columns = _P(problem.starts.ctypes.data), _P(problem.columns.ctypes.data)

    def residuals(n: int, x: int, m: int, r: int, _user: None) -> int:
        try:
            view(r, m)[:] = meter.residuals(view(x, n))
        except Stop:
            return _STOP
        return _CONTINUE

    def jacobian(n: int, x: int, _m: int, matrix: int, _user: None) -> int:
        entries = problem.entries(view(x, n))
        lib.trestle_jacobian_set_rows(_P(matrix), starts, columns, _P(entries.ctypes.data), 0)
        return _CONTINUE

    callbacks = _CALLBACK(residuals), _CALLBACK(jacobian)
    handle, solver = _P(lib.trestle_problem_new(problem.n)), lib.trestle_solver_new()
    lib.trestle_problem_set_bounds(handle, problem.lower.ctypes.data, problem.upper.ctypes.data)
    lib.trestle_problem_set_residuals(handle, c_int64(problem.m), callbacks[0], None)
    lib.trestle_problem_set_jacobian(handle, callbacks[1], None)
    lib.trestle_solver_set_number(solver, b"threads", 1)
    x = problem.start.copy()
    if lib.trestle_solver_solve(solver, handle, x.ctypes.data):
        status = lib.trestle_solver_message(solver)
    else:
        report = lib.trestle_solver_report(solver)
        status = lib.trestle_status_name(lib.trestle_report_status(report))
    lib.trestle_solver_free(solver)
    lib.trestle_problem_free(handle)
    return x, status.decode()
