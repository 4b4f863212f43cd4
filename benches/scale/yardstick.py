"""The time of one unconstrained multigrid solve: the set-up, and conjugate gradients."""

import time
from collections.abc import Callable

import numpy as np
import pyamg

from peers import petsc
from peers.apart import run_apart
from peers.library import Vector
from peers.timing import MAX_REPEATS, REPEAT_SECONDS
from scale.quadratic import SparseQuadratic

RELATIVE_RESIDUAL = 1e-8
_NORM_UNPRECONDITIONED = 2


def _pyamg(problem: SparseQuadratic) -> Vector:
    hierarchy = pyamg.ruge_stuben_solver(problem.matrix)
    x: Vector = hierarchy.solve(problem.b, tol=RELATIVE_RESIDUAL, accel="cg")
    return x


def _hypre(problem: SparseQuadratic) -> Vector:
    x, rows = np.zeros(problem.n), problem.matrix
    with petsc.Objects() as objects:
        matrix = objects.matrix(rows.indptr, rows.indices, rows.data)
        ksp = objects.create("KSP")
        petsc.call("KSPSetOperators", ksp, matrix, matrix)
        petsc.call("KSPSetType", ksp, "cg")
        petsc.call("KSPSetNormType", ksp, _NORM_UNPRECONDITIONED)
        petsc.call("KSPSetTolerances", ksp, RELATIVE_RESIDUAL, 0.0, 1e5, 1000)
        petsc.use_multigrid(ksp)
        petsc.call("KSPSolve", ksp, objects.vector(problem.b), objects.vector(x))
    return x


YARDSTICKS: dict[str, Callable[[SparseQuadratic], Vector]] = {"pyamg": _pyamg, "hypre": _hypre}


def seconds(name: str, problem: SparseQuadratic, cap: float) -> float | None:
    """None if it does not reach the residual in time."""

    def fastest() -> float | None:
        times: list[float] = []
        while len(times) < MAX_REPEATS and sum(times) < REPEAT_SECONDS:
            started = time.perf_counter()
            x = YARDSTICKS[name](problem)
            times.append(time.perf_counter() - started)
        residual = np.linalg.norm(problem.gradient(x)) / np.linalg.norm(problem.b)
        return min(times) if residual <= 2 * RELATIVE_RESIDUAL else None

    return run_apart(fastest, cap)
