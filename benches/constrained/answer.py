"""What a solver returns."""

from typing import NamedTuple

from peers.library import Vector

SUCCESS = "converged"


class Answer(NamedTuple):
    x: Vector
    # Those of f + y'c, if the solver gives any.
    y: Vector | None
    # SUCCESS if the solver claims one.
    status: str
    iterations: int
    # Of f.
    calls: int


class Limits(NamedTuple):
    seconds: float
    calls: float
