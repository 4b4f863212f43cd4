"""Runs one solver on one problem, and keeps the verdicts."""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from constrained import verdict
from constrained.answer import SUCCESS, Answer, Limits
from constrained.collection import Case
from constrained.dense import octave_sqp, slsqp
from constrained.ipopt import ipopt
from constrained.problem import Problem
from constrained.trestle import trestle

# Processor time, for a problem at the file's size and for an enlarged one.
SECONDS, ENLARGED_SECONDS = 5.0, 10.0
# From values alone, the calls of f over n + 1.
GRADIENTS = 500

Solver = Callable[[Problem, Limits], Answer]
WITH_DERIVATIVES: dict[str, Solver] = {
    "trestle": partial(trestle, derivatives=2),
    "trestle-gradients": partial(trestle, derivatives=1),
    "ipopt-adaptive": partial(ipopt, strategy=b"adaptive"),
    "ipopt-monotone": partial(ipopt, strategy=b"monotone"),
    "slsqp": partial(slsqp, derivatives=1),
}
FROM_VALUES = ["trestle-values", "slsqp-values", "sqp-values"]
SOLVERS = [*WITH_DERIVATIVES, *FROM_VALUES]


class Run(NamedTuple):
    status: str
    is_solved: bool
    # Whether it has ended at a point where the violation is stationary.
    is_least: bool
    f: float
    violation: float
    optimality: float
    iterations: int
    calls: int
    seconds: float

    @property
    def is_false_success(self) -> bool:
        return self.status == SUCCESS and not self.is_solved


Table = dict[str, dict[str, Run]]


def takes_part(solver: str, case: Case) -> bool:
    if solver in FROM_VALUES:
        return case.is_small and case.has_objective
    if solver == "trestle-gradients":
        return not case.parameters and case.has_objective
    return case.is_small or solver != "slsqp"


def run(case: Case, problem: Problem, name: str, share_of_time: float = 1) -> Run:
    solvers = WITH_DERIVATIVES | {
        "trestle-values": partial(trestle, derivatives=0),
        "slsqp-values": partial(slsqp, derivatives=0),
        "sqp-values": partial(octave_sqp, file=case.file),
    }
    seconds = share_of_time * (ENLARGED_SECONDS if case.parameters else SECONDS)
    calls = GRADIENTS * (problem.n + 1) if name in FROM_VALUES else np.inf
    return judged(problem, solvers[name], Limits(seconds, calls), case.has_objective)


def judged(problem: Problem, solver: Solver, limits: Limits, has_objective: bool) -> Run:
    started = time.process_time()
    x, y, status, iterations, calls = solver(problem, limits)
    seconds = time.process_time() - started
    with np.errstate(all="ignore"):
        y = verdict.fitted_multipliers(problem, x) if y is None else y
        f, violation, optimality = verdict.residuals(problem, x, y)
        is_least = verdict.is_least_violation(problem, x)
    is_optimal = optimality <= verdict.OPTIMALITY or not has_objective
    is_solved = violation <= verdict.VIOLATION and is_optimal
    return Run(status, is_solved, is_least, f, violation, optimality, iterations, calls, seconds)


def read(path: Path) -> Table:
    stored = json.loads(path.read_text()) if path.exists() else {}
    return {name: {s: Run(*run) for s, run in runs.items()} for name, runs in stored.items()}


def write(path: Path, table: Table) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(table))
