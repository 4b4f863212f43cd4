"""Runs the solvers on one problem, and gives no peer more time than can matter."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import NamedTuple

from peers import timing
from peers.interface import Limits, Solver
from peers.ipopt import ipopt
from peers.lbfgsb import lbfgsb
from peers.tao import tao
from peers.timing import Outcome
from peers.trestle import Options, trestle
from scale.problem import ArrayProblem

TRESTLE = "trestle"
# The likeliest to be fast come first, so that the rest are stopped early.
PEERS: dict[str, Solver] = {
    "tron-amg": partial(tao, method="tron", multigrid=True),
    "tron": partial(tao, method="tron"),
    "bntr-amg": partial(tao, method="bntr", multigrid=True),
    "ipopt": partial(ipopt, common_test=True),
    "bntr": partial(tao, method="bntr"),
    "bqnls": partial(tao, method="bqnls"),
    "lbfgsb": lbfgsb,
}
_NEED_A_MATRIX = ("tron-amg", "bntr-amg")
_TIMES_TRESTLES, _LEAST_SECONDS = 2, 1.0


class Run(NamedTuple):
    solver: str
    limits: Limits
    outcome: Outcome

    @property
    def was_stopped(self) -> bool:
        return not self.outcome.passes and self.outcome.seconds >= self.limits.seconds


def runs(
    problem: ArrayProblem, solvers: Collection[str], options: Options, limits: Limits
) -> Iterator[Run]:
    if TRESTLE in solvers:
        solve = partial(trestle, use_hessian=True, options=options)
        outcome = timing.measure(solve, problem, limits)
        yield Run(TRESTLE, limits, outcome)
        if outcome.passes:
            limits = limits._replace(seconds=max(_TIMES_TRESTLES * outcome.seconds, _LEAST_SECONDS))
    for name, peer in PEERS.items():
        if name in solvers and (problem.has_matrix or name not in _NEED_A_MATRIX):
            outcome = timing.measure(peer, problem, limits)
            yield Run(name, limits, outcome)
            if outcome.passes:
                limits = limits._replace(seconds=min(limits.seconds, outcome.seconds))
