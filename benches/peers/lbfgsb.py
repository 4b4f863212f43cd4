"""SciPy's L-BFGS-B."""

import time
from ctypes import addressof, c_double

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from peers.interface import Answer, Limits, Problem
from peers.library import Vector


def lbfgsb(problem: Problem, limits: Limits) -> Answer:
    deadline, f = time.perf_counter() + limits.seconds, c_double()

    def evaluate(x: Vector) -> tuple[float, Vector]:
        g = np.empty(problem.n)
        problem.evaluate_into(x.ctypes.data, addressof(f), g.ctypes.data)
        return f.value, g

    def stop_at_deadline(intermediate_result: OptimizeResult) -> None:
        if time.perf_counter() > deadline:
            raise StopIteration

    result = minimize(
        evaluate,
        problem.start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(problem.lower, problem.upper) if problem.has_bounds else None,
        callback=stop_at_deadline,
        options={"ftol": 0, "gtol": limits.tolerance, "maxiter": 10**9, "maxfun": 10**9},
    )
    return Answer(result.x, work=f"{result.nit} iterations")
