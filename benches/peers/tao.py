"""PETSc/TAO's solvers for bounds, with their defaults but for the stopping test."""

import sys
import time
from ctypes import CFUNCTYPE, byref, c_int, c_void_p

import numpy as np

from peers import petsc
from peers.interface import Answer, Limits, Problem, optimality, projected_step
from peers.library import Address, Vector, view
from peers.petsc import Access, Borrowed, Handle, Objects, call
from peers.symmetric import whole_pattern

_P, _H = c_void_p, Borrowed
_HESSIAN = CFUNCTYPE(c_int, _P, _H, _H, _P, _P)
_CONVERGED_USER, _DIVERGED_USER = 8, -8
_MATOP_MULT, _FINAL_ASSEMBLY = 3, 0
_INFINITY = sys.float_info.max / 4


def tao(problem: Problem, limits: Limits, method: str, multigrid: bool = False) -> Answer:
    x = problem.start.copy()
    with Objects() as objects:
        solver = objects.create("Tao")
        call("TaoSetType", solver, method)
        call("TaoSetSolution", solver, objects.vector(x))
        if problem.has_bounds:
            sides = (side.clip(-_INFINITY, _INFINITY) for side in (problem.lower, problem.upper))
            call("TaoSetVariableBounds", solver, *map(objects.vector, sides))
        _set_function(solver, problem, objects)
        if method != "bqnls":
            (_set_matrix if problem.has_matrix else _set_products)(solver, problem, objects)
        call("TaoSetFromOptions", solver)
        if multigrid:
            petsc.use_multigrid(petsc.get("TaoGetKSP", solver))
        _set_stopping_test(solver, problem, x, limits, objects)
        # After an error too, x is judged as it stands.
        petsc.load().TaoSolve(solver)
        return Answer(x, work=f"{petsc.count('TaoGetIterationNumber', solver)} iterations")


def _set_function(solver: Handle, problem: Problem, objects: Objects) -> None:
    point, result = Access("Vec", "Read"), Access("Vec", "Write")

    def value(_solver: Address, x: Handle, f: Address, _user: Address) -> int:
        problem.evaluate_into(point.open(x), f, None)
        point.close(x)
        return 0

    def both(_solver: Address, x: Handle, f: Address, g: Handle, _user: Address) -> int:
        problem.evaluate_into(point.open(x), f, result.open(g))
        point.close(x)
        result.close(g)
        return 0

    def gradient(_solver: Address, x: Handle, g: Handle, _user: Address) -> int:
        return both(None, x, None, g, None)

    callbacks = objects.keep(
        (
            CFUNCTYPE(c_int, _P, _H, _P, _P)(value),
            CFUNCTYPE(c_int, _P, _H, _H, _P)(gradient),
            CFUNCTYPE(c_int, _P, _H, _P, _H, _P)(both),
        )
    )
    call("TaoSetObjective", solver, callbacks[0], None)
    call("TaoSetGradient", solver, None, callbacks[1], None)
    call("TaoSetObjectiveAndGradient", solver, None, callbacks[2], None)


def _set_matrix(solver: Handle, problem: Problem, objects: Objects) -> None:
    library, pattern = petsc.load(), whole_pattern(problem)
    point, entries = Access("Vec", "Read"), Access("MatSeqAIJ", "Write")
    count, is_current = len(pattern.columns), False

    def hessian(_solver: Address, x: Handle, h: Handle, _pre: Address, _user: Address) -> int:
        nonlocal is_current
        if is_current:
            return 0
        triangle = problem.hessian_into(point.open(x), None)
        point.close(x)
        pattern.fill(view(triangle or 0, len(problem.rows)), view(entries.open(h), count))
        entries.close(h)
        is_current = problem.is_quadratic
        library.MatAssemblyBegin(h, _FINAL_ASSEMBLY)
        return int(library.MatAssemblyEnd(h, _FINAL_ASSEMBLY))

    matrix = objects.matrix(pattern.starts, pattern.columns, np.zeros(count))
    call("TaoSetHessian", solver, matrix, matrix, objects.keep(_HESSIAN(hessian)), None)


def _set_products(solver: Handle, problem: Problem, objects: Objects) -> None:
    given, result = Access("Vec", "Read"), Access("Vec", "Write")
    n, point = problem.n, problem.start.copy()

    def move(_solver: Address, x: Handle, _h: Handle, _pre: Address, _user: Address) -> int:
        point[:] = view(given.open(x), n)
        given.close(x)
        return 0

    def product(_matrix: Address, v: Handle, y: Handle) -> int:
        problem.product_into(point.ctypes.data, given.open(v), result.open(y))
        given.close(v)
        result.close(y)
        return 0

    matrix = objects.create("Mat", "Shell", n, n, n, n, None)
    multiply = objects.keep(CFUNCTYPE(c_int, _P, _H, _H)(product))
    call("MatShellSetOperation", matrix, _MATOP_MULT, multiply)
    call("TaoSetHessian", solver, matrix, matrix, objects.keep(_HESSIAN(move)), None)


def _set_stopping_test(
    solver: Handle, problem: Problem, x: Vector, limits: Limits, objects: Objects
) -> None:
    """`x` holds the iterate. TAO's own test is left to notice only that it cannot go on."""
    library, deadline = petsc.load(), time.perf_counter() + limits.seconds
    entries, gradient, worst = Access("Vec", "Read"), Handle(), 0

    def passes(g: Vector) -> bool:
        """TAO's g has zeros for the variables that it holds at their bounds, so it can only rule
        a point out. The entry that was worst before mostly does that, at no cost."""
        nonlocal worst
        moved = min(max(x[worst] - g[worst], problem.lower[worst]), problem.upper[worst])
        if abs(moved - x[worst]) > limits.tolerance:
            return False
        step = projected_step(problem, x, g)
        worst = int(step.argmax())
        return step[worst] <= limits.tolerance and optimality(problem, x) <= limits.tolerance

    def test(_solver: Address, _user: Address) -> int:
        library.TaoGetGradient(solver, byref(gradient), None, None)
        is_solved = passes(view(entries.open(gradient), problem.n))
        entries.close(gradient)
        if is_solved or time.perf_counter() > deadline:
            reason = _CONVERGED_USER if is_solved else _DIVERGED_USER
            return int(library.TaoSetConvergedReason(solver, reason))
        return int(library.TaoDefaultConvergenceTest(solver, None))

    call("TaoSetTolerances", solver, 0.0, 0.0, 0.0)
    call("TaoSetMaximumIterations", solver, petsc.LARGEST_INT)
    call("TaoSetMaximumFunctionEvaluations", solver, petsc.LARGEST_INT)
    call("TaoSetConvergenceTest", solver, objects.keep(CFUNCTYPE(c_int, _P, _P)(test)), None)
