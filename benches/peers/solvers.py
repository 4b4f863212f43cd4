"""Each solver by name, on one thread, with Python callbacks into the same evaluator."""

from functools import partial

from peers.galahad import galahad
from peers.interface import Solver
from peers.ipopt import ipopt
from peers.lbfgsb import lbfgsb
from peers.tao import tao
from peers.trestle import Options, trestle


def solver(name: str, trestle_options: Options) -> Solver:
    solvers: dict[str, Solver] = {
        "trestle": partial(trestle, use_hessian=True, options=trestle_options),
        "trestle-gradient": partial(trestle, use_hessian=False, options=trestle_options),
        "ipopt": ipopt,
        "galahad-direct": partial(galahad, direct=True),
        "galahad-cg": partial(galahad, direct=False),
        "lbfgsb": lbfgsb,
        **{method: partial(tao, method=method) for method in ("tron", "bntr", "bqnls")},
    }
    return solvers[name]
