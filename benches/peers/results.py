"""The table of runs, which is kept between calls so that a part can be run again."""

import csv
import fcntl
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    problem: str
    solver: str
    n: int
    solved: bool
    false_success: bool
    f: float
    optimality: float
    f_evaluations: int
    seconds: float


Table = dict[tuple[str, str], Run]


def read(path: Path) -> Table:
    if not path.exists():
        return {}
    with path.open() as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return {
        (problem, solver): Run(
            problem, solver, int(n), solved == "True", false == "True",
            float(f), float(optimality), int(evaluations), float(seconds),
        )
        for problem, solver, n, solved, false, f, optimality, evaluations, seconds in rows
    }  # fmt: skip


def add(path: Path, runs: list[Run]) -> None:
    """Replaces these runs and keeps the rest, those that another process has added included."""
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        table = read(path) | {(run.problem, run.solver): run for run in runs}
        draft = path.with_suffix(".new")
        with draft.open("w", newline="") as file:
            csv.writer(file, delimiter="\t").writerows([Run._fields, *table.values()])
        draft.replace(path)
