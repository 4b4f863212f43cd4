"""The table of runs, which is kept between calls so that a part can be run again."""

import csv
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


def write(path: Path, table: Table) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter="\t").writerows([Run._fields, *table.values()])
