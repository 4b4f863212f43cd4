"""Each solver by name, on one thread, with Python callbacks into the same evaluator."""

from collections.abc import Collection
from functools import partial

from peers import ipopt_library, petsc
from peers.galahad import galahad
from peers.interface import Problem, Solver
from peers.ipopt import ipopt
from peers.lbfgsb import lbfgsb
from peers.symmetric import whole_pattern
from peers.tao import tao
from peers.trestle import Options, trestle

_TAO: dict[str, Solver] = {
    "tron": partial(tao, method="tron"),
    "bntr": partial(tao, method="bntr"),
    "bqnls": partial(tao, method="bqnls"),
    "tron-amg": partial(tao, method="tron", multigrid=True),
    "bntr-amg": partial(tao, method="bntr", multigrid=True),
}


def solver(name: str, trestle_options: Options) -> Solver:
    solvers: dict[str, Solver] = {
        "trestle": partial(trestle, use_hessian=True, options=trestle_options),
        "trestle-gradient": partial(trestle, use_hessian=False, options=trestle_options),
        "ipopt": ipopt,
        "galahad-direct": partial(galahad, direct=True),
        "galahad-cg": partial(galahad, direct=False),
        "lbfgsb": lbfgsb,
        **_TAO,
    }
    return solvers[name]


def prepare(names: Collection[str], problem: Problem) -> None:
    """Does what is not timed: loads these solvers' libraries, and maps the Hessian for TAO."""
    # Each brings a Scotch, with integers of its own width, and the first to be loaded serves both.
    # Only Ipopt calls it.
    if "ipopt" in names:
        ipopt_library.load()
    if _TAO.keys() & names:
        petsc.load()
        whole_pattern(problem)
