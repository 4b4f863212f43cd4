"""The peers, each with the exact Jacobian and its own scaling of the variables."""

import ctypes
import os
from ctypes import CFUNCTYPE, c_double, c_int, c_int64, c_void_p
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, leastsq

from least_squares.meter import MAX_CALLS, Meter, Stop
from least_squares.problem import Problem
from peers.library import Vector, view


class Tolerances(NamedTuple):
    """The relative changes at which a peer stops. Tests of the gradient have units, and are off."""

    f: float
    x: float


# The first is a hundredth of the gain that the verdict allows. A peer that stops too soon with it
# starts again with the second, and only that run counts.
TOLERANCES = Tolerances(1e-10, 1e-12), Tolerances(3e-16, 3e-16)
# Beyond this m n^2, MINPACK's dense QR cannot take ten steps within the time limit.
MINPACK_WORK = 2e8


def minpack_applies(problem: Problem) -> bool:
    return max(problem.m, problem.n) * problem.n**2 <= MINPACK_WORK


def minpack(meter: Meter, tolerances: Tolerances) -> Vector:
    """lmder. It takes no bounds, so it succeeds only where it can ignore them."""
    problem = meter.problem
    padding = np.zeros(max(problem.n - problem.m, 0))
    x, *_ = leastsq(
        lambda x: np.concatenate((meter.residuals(x), padding)),
        problem.start.copy(),
        Dfun=lambda x: problem.dense_jacobian(x, problem.m + len(padding)).T,
        col_deriv=True,
        ftol=tolerances.f,
        xtol=tolerances.x,
        maxfev=2 * MAX_CALLS,
    )
    return np.asarray(x)


def trf(meter: Meter, tolerances: Tolerances) -> Vector:
    """With an SVD for as long as that is affordable, since LSMR solves fewer problems."""
    problem = meter.problem
    is_dense = minpack_applies(problem)
    result = least_squares(
        meter.residuals,
        problem.start,
        partial(problem.dense_jacobian, height=problem.m) if is_dense else problem.sparse_jacobian,
        (problem.lower, problem.upper),
        ftol=tolerances.f,
        xtol=tolerances.x,
        gtol=None,
        x_scale="jac",
        max_nfev=2 * MAX_CALLS,
    )
    return np.asarray(result.x)


def ceres(meter: Meter, tolerances: Tolerances) -> Vector:
    """Levenberg-Marquardt through ceres_shim.cpp. Building its problem is not timed."""
    problem = meter.problem
    x: Vector = problem.start.copy()

    def evaluate(r: int | None, entries: int | None) -> int:
        try:
            if r:
                view(r, problem.m)[:] = meter.residuals(x)
        except Stop:
            return 1
        if entries:
            view(entries, len(problem.columns))[:] = problem.entries(x)
        return 0

    callback = CFUNCTYPE(c_int, c_void_p, c_void_p)(evaluate)
    shim = ctypes.CDLL(os.environ["CERES_SHIM"])
    shim.shim_new.restype = c_void_p
    arrays = problem.starts, problem.columns, problem.lower, problem.upper, x
    is_dense = problem.n <= 100 or problem.density > 0.25
    handle = shim.shim_new(
        c_int64(problem.m),
        c_int64(problem.n),
        *(c_void_p(array.ctypes.data) for array in arrays),
        c_int(is_dense),
        callback,
    )
    meter.start_clock()
    if shim.shim_solve(c_void_p(handle), c_double(tolerances.f), c_double(tolerances.x)):
        raise Stop
    return x
