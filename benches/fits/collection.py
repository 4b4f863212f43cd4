"""The small problems of the CUTEst collection in $MASTSIF, judged by f."""

import csv
import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fits.case import TOLERANCE, Case
from peers.library import Problem, Vector
from peers.listing import list_problems

# The largest n of each group.
GROUPS = {3: "n from 1 to 3", 10: "n from 4 to 10", 50: "n from 11 to 50"}
HELD_OUT_EVERY = 3


@dataclass(eq=False)
class SifCase(Case):
    problem: Problem
    # What solvers with exact derivatives reached.
    known_values: list[float]

    def value(self, x: Vector) -> float:
        return self.problem.value(np.ascontiguousarray(x))

    def minimum(self, reached: Iterable[float]) -> float:
        return min(filter(math.isfinite, [self.value(self.start), *self.known_values, *reached]))

    def is_right(self, x: Vector, minimum: float) -> bool:
        # The drop alone would be too lax where f is huge at the start.
        scale = min(self.value(self.start) - minimum, max(1, abs(minimum)))
        return -math.inf < self.value(x) - minimum <= TOLERANCE * scale

    def objection(self, x: Vector) -> None:
        """Many of these minima are singular, so that no check can tell them from other points."""


def problems(held_out: bool) -> Iterator[SifCase]:
    """Every third small problem, in the listing's order, or else the others."""
    sizes = {row["name"]: int(row["n"]) for row in _table("reference.tsv")}
    known_values = defaultdict(list)
    for row in _table("peers.tsv"):
        known_values[row["name"]].append(float(row["f"]))
    small = [
        (name, parameters)
        for name, parameters in list_problems().items()
        if (sizes.get(name) or Problem(name, parameters).n) <= max(GROUPS)
    ]
    chosen = {
        name: Problem(name, parameters)
        for position, (name, parameters) in enumerate(small, 1)
        if (position % HELD_OUT_EVERY == 0) == held_out
    }
    for name, p in sorted(chosen.items(), key=lambda item: item[1].n):
        group = next(label for largest, label in GROUPS.items() if p.n <= largest)
        yield SifCase(name, group, p.start, p.lower, p.upper, p, known_values[name])


def _table(name: str) -> list[dict[str, str]]:
    """The rows of a table beside the folder of problems, if there is one."""
    path = Path(os.environ["MASTSIF"]).parent / name
    return (
        list(csv.DictReader(path.read_text().splitlines(), delimiter="\t")) if path.exists() else []
    )
