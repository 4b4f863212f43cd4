"""The peers' set-up that is not timed."""

from collections.abc import Collection

from peers import ipopt_library, petsc
from peers.interface import Problem
from peers.symmetric import whole_pattern

_FROM_PETSC = ("tron", "bntr", "bqnls", "hypre")


def prepare(solvers: Collection[str], problem: Problem) -> None:
    """Loads these solvers' libraries, and maps the Hessian for TAO."""
    # Each library brings a Scotch, with integers of its own width, and the first to be loaded
    # serves both. Only Ipopt calls it.
    if "ipopt" in solvers:
        ipopt_library.load()
    if any(name.startswith(_FROM_PETSC) for name in solvers):
        petsc.load()
        whole_pattern(problem)
