"""What a solver here is given, and what it returns."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from peers.library import Address, Indices, Vector


class Problem(Protocol):
    """Minimise f(x) subject to lower <= x <= upper. A method that returns an int gives 0 if it
    succeeded."""

    n: int
    start: Vector
    lower: Vector
    upper: Vector
    has_bounds: bool
    # Whether the Hessian is given as a matrix. If not, there are only products with it.
    has_matrix: bool
    is_quadratic: bool
    # The compressed columns of the Hessian's lower triangle, and the column of each entry.
    starts: Indices
    rows: Indices
    columns: Indices

    @property
    def f_evaluations(self) -> int:
        """Those of f or of its gradient, whichever are more."""

    def reset(self) -> None:
        """Clears the count, and whatever is cached of the last point."""

    def evaluate_into(self, x: Address, f: Address, g: Address) -> int:
        """Writes whichever of f and g is not null."""

    def hessian_into(self, x: Address, values: Address) -> Address:
        """Returns the address of the lower triangle's values, and copies them if asked to."""

    def product_into(self, x: Address, v: Address, y: Address) -> int: ...

    def value(self, x: Vector) -> float: ...

    def gradient(self, x: Vector) -> Vector: ...

    def hessian(self, x: Vector) -> Vector: ...


class Limits(NamedTuple):
    # On `optimality`.
    tolerance: float
    seconds: float


class Answer(NamedTuple):
    x: Vector
    # Whether the solver says that the optimality test holds. Only Trestle is asked.
    claims_success: bool = False
    # The solver's own counts, in words.
    work: str = ""


Solver = Callable[[Problem, Limits], Answer]


def projected_step(problem: Problem, x: Vector, g: Vector) -> Vector:
    """The size of each entry of clip(x - g) - x."""
    step = x - g
    if problem.has_bounds:
        np.maximum(step, problem.lower, out=step)
        np.minimum(step, problem.upper, out=step)
    step -= x
    return np.abs(step, out=step)


def optimality(problem: Problem, x: Vector) -> float:
    """The measure by which every solver is stopped and judged."""
    return float(projected_step(problem, x, problem.gradient(x)).max())
