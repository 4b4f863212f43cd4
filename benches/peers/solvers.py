"""Each solver, on one thread, with Python callbacks into the same evaluator."""

import ctypes
import ctypes.util
import time
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_char_p, c_double, c_int, c_int64, c_void_p
from functools import partial
from typing import NamedTuple

import numpy as np
from galahad import trb, tru
from scipy.optimize import Bounds, OptimizeResult, minimize

from library import Address, Problem, Vector, lib

TOLERANCE = 1e-5
_P = c_void_p
_CONVERGED, _LOWER_PART = 1, 1


class Answer(NamedTuple):
    x: Vector
    # Whether the solver says that the test at TOLERANCE holds. Only Trestle is asked.
    claims_success: bool = False


def trestle(problem: Problem, seconds: float, use_hessian: bool) -> Answer:
    starts, rows = problem.starts.ctypes.data, problem.rows.ctypes.data

    def hessian(_n: int, x: Address, h: Address, _user: Address) -> int:
        values = problem.hessian_into(x, None)
        return int(lib.trestle_hessian_set_columns(h, starts, rows, values, 0, _LOWER_PART))

    callback = CFUNCTYPE(c_int, c_int64, _P, _P, _P)
    value = callback(lambda _n, x, f, _user: problem.evaluate_into(x, f, None))
    gradient = callback(lambda _n, x, g, _user: problem.evaluate_into(x, None, g))
    matrix = callback(hessian)
    handle, solver = lib.trestle_problem_new(problem.n), lib.trestle_solver_new()
    lib.trestle_problem_set_bounds(handle, problem.lower.ctypes.data, problem.upper.ctypes.data)
    lib.trestle_problem_set_value(handle, value, None)
    lib.trestle_problem_set_gradient(handle, gradient, None)
    if use_hessian:
        lib.trestle_problem_set_hessian(handle, matrix, None)
    for name, number in (b"gradient_tolerance", TOLERANCE), (b"max_time", seconds), (b"threads", 1):
        lib.trestle_solver_set_number(solver, name, number)
    x = problem.start.copy()
    lib.trestle_solver_solve(solver, handle, x.ctypes.data)
    status = lib.trestle_report_status(lib.trestle_solver_report(solver))
    lib.trestle_solver_free(solver)
    lib.trestle_problem_free(handle)
    return Answer(x, status == _CONVERGED)


_ipopt = ctypes.CDLL(ctypes.util.find_library("ipopt"))
_ipopt.CreateIpoptProblem.restype = _P
_ipopt.CreateIpoptProblem.argtypes = [c_int, _P, _P, c_int, _P, _P, c_int, c_int, c_int, *[_P] * 5]
_ipopt.AddIpoptStrOption.argtypes = [_P, c_char_p, c_char_p]
_ipopt.AddIpoptNumOption.argtypes = [_P, c_char_p, c_double]
_ipopt.AddIpoptIntOption.argtypes = [_P, c_char_p, c_int]
_ipopt.IpoptSolve.argtypes = [_P] * 8
_ipopt.FreeIpoptProblem.argtypes = [_P]
# Ipopt's own test is on a scaled problem. These unscaled ones make it stop where ours holds: a
# slack or its multiplier is within the tolerance once their product is within its square.
_IPOPT_NUMBERS = {
    b"tol": TOLERANCE,
    b"dual_inf_tol": TOLERANCE,
    b"compl_inf_tol": TOLERANCE**2,
    b"bound_relax_factor": 0.0,
}


def ipopt(problem: Problem, seconds: float) -> Answer:
    count = len(problem.rows)

    def hessian(x: Address, factor: float, rows: int, columns: int, values: Address) -> int:
        if values is None:
            for target, source in (rows, problem.rows), (columns, problem.columns):
                np.ctypeslib.as_array((c_int * count).from_address(target))[:] = source
        else:
            problem.hessian_into(x, values)
            if factor != 1:
                np.ctypeslib.as_array((c_double * count).from_address(values))[:] *= factor
        return 1

    first_order = CFUNCTYPE(c_int, c_int, _P, c_int, _P, _P)
    second_order = CFUNCTYPE(c_int, c_int, _P, c_int, c_double, c_int, _P, c_int, c_int, *[_P] * 4)
    no_constraints = CFUNCTYPE(c_int)(lambda: 1)
    callbacks = [
        first_order(lambda _n, x, _new, f, _user: not problem.evaluate_into(x, f, None)),
        no_constraints,
        first_order(lambda _n, x, _new, g, _user: not problem.evaluate_into(x, None, g)),
        no_constraints,
        second_order(lambda *given: hessian(given[1], given[3], *given[8:11])),
    ]
    bounds = problem.lower.ctypes.data, problem.upper.ctypes.data
    handle = _ipopt.CreateIpoptProblem(problem.n, *bounds, 0, None, None, 0, count, 0, *callbacks)
    for name, word in (b"mu_strategy", b"adaptive"), (b"sb", b"yes"):
        _ipopt.AddIpoptStrOption(handle, name, word)
    for name, number in {**_IPOPT_NUMBERS, b"max_cpu_time": seconds}.items():
        _ipopt.AddIpoptNumOption(handle, name, number)
    for name, integer in (b"print_level", 0), (b"max_iter", 100_000), (b"acceptable_iter", 0):
        _ipopt.AddIpoptIntOption(handle, name, integer)
    x = problem.start.copy()
    _ipopt.IpoptSolve(handle, x.ctypes.data, *[None] * 6)
    _ipopt.FreeIpoptProblem(handle)
    return Answer(x)


def galahad(problem: Problem, seconds: float, direct: bool) -> Answer:
    package, test = (trb, "stop_pg") if problem.has_bounds else (tru, "stop_g")
    options = package.initialize()
    options |= {f"{test}_absolute": TOLERANCE, f"{test}_relative": 0.0, "alive_unit": 0}
    options |= {"maxit": 100_000, "clock_time_limit": seconds, "error": 0, "out": 0}
    if direct:
        options |= {"subproblem_direct": True, "norm": -1}
    count = len(problem.rows)
    package.load(problem.n, "coordinate", count, problem.rows, problem.columns, None, options)
    bounds = (problem.lower, problem.upper) if problem.has_bounds else ()
    functions = problem.value, problem.gradient, problem.hessian
    x, _ = package.solve(problem.n, count, *bounds, problem.start.copy(), *functions)
    x = x.copy()
    package.terminate()
    return Answer(x)


def lbfgsb(problem: Problem, seconds: float) -> Answer:
    deadline = time.perf_counter() + seconds

    def watch(intermediate_result: OptimizeResult) -> None:
        if time.perf_counter() > deadline:
            raise StopIteration

    result = minimize(
        lambda x: (problem.value(x), problem.gradient(x)),
        problem.start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(problem.lower, problem.upper) if problem.has_bounds else None,
        callback=watch,
        options={"ftol": 0, "gtol": TOLERANCE, "maxiter": 10**9, "maxfun": 10**9},
    )
    return Answer(result.x)


SOLVERS: dict[str, Callable[[Problem, float], Answer]] = {
    "trestle": partial(trestle, use_hessian=True),
    "ipopt": ipopt,
    "galahad-direct": partial(galahad, direct=True),
    "galahad-cg": partial(galahad, direct=False),
    "lbfgsb": lbfgsb,
    "trestle-gradient": partial(trestle, use_hessian=False),
}
