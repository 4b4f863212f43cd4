"""Ipopt's C interface through ctypes, from the library that $IPOPT_LIBRARY names."""

import os
from collections.abc import Callable
from ctypes import CDLL, CFUNCTYPE, c_bool, c_char_p, c_double, c_int, c_void_p
from functools import cache

import numpy as np

from peers.library import Indices, Vector

Options = dict[str, str | int | float]

_P = c_void_p


@cache
def load() -> CDLL:
    library = CDLL(os.environ["IPOPT_LIBRARY"])
    library.CreateIpoptProblem.restype = _P
    library.CreateIpoptProblem.argtypes = [c_int, _P, _P, c_int, _P, _P, *[c_int] * 3, *[_P] * 5]
    library.AddIpoptStrOption.argtypes = [_P, c_char_p, c_char_p]
    library.AddIpoptNumOption.argtypes = [_P, c_char_p, c_double]
    library.AddIpoptIntOption.argtypes = [_P, c_char_p, c_int]
    library.SetIntermediateCallback.argtypes = [_P, _P]
    library.IpoptSolve.argtypes = [_P] * 8
    library.FreeIpoptProblem.argtypes = [_P]
    return library


def stopping_options(tolerance: float, seconds: float) -> Options:
    """Ipopt's own test is on a scaled problem. These unscaled ones make it stop where ours holds:
    a slack or its multiplier is within the tolerance once their product is within its square."""
    return {
        "tol": tolerance,
        "dual_inf_tol": tolerance,
        "compl_inf_tol": tolerance**2,
        "bound_relax_factor": 0.0,
        "acceptable_iter": 0,
        "max_iter": 100_000,
        "max_cpu_time": float(seconds),
    }


def write_indices(address: int, indices: Indices) -> None:
    np.ctypeslib.as_array((c_int * len(indices)).from_address(address))[:] = indices


def solve(
    definition: tuple[object, ...],
    options: Options,
    x: Vector,
    y: Vector,
    go_on: Callable[[], bool] | None = None,
) -> int:
    """Solves in silence from x, and leaves the answer in x and the constraints' multipliers in y.
    `definition` holds the arguments of CreateIpoptProblem. `go_on` is asked at each iterate.
    Returns Ipopt's status."""
    library = load()
    handle = library.CreateIpoptProblem(*definition)
    silence: Options = {"sb": "yes", "print_level": 0}
    for name, value in (silence | options).items():
        if isinstance(value, str):
            library.AddIpoptStrOption(handle, name.encode(), value.encode())
        elif isinstance(value, int):
            library.AddIpoptIntOption(handle, name.encode(), value)
        else:
            library.AddIpoptNumOption(handle, name.encode(), value)
    if go_on:
        intermediate = CFUNCTYPE(c_bool)(go_on)
        library.SetIntermediateCallback(handle, intermediate)
    status = library.IpoptSolve(handle, x.ctypes.data, None, None, y.ctypes.data, None, None, None)
    library.FreeIpoptProblem(handle)
    return int(status)
