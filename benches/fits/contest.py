"""Runs every solver on one case, and judges the points that they return."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import scipy

from fits import solvers
from fits.cache import Record, cached
from fits.case import Case, Meter, OutOfCalls
from fits.octave import OctaveError
from fits.solvers import Answer, Solver
from peers.library import Vector

TRESTLE = "Trestle"
# Every solver may use the calls of this many forward-difference gradients.
GRADIENTS = 1000
# COBYQA computes for 1 to 5 ms between calls, and would need hours for that.
COBYQA_CALLS = 1000


@dataclass
class Run:
    case: Case
    minimum: float
    x: Vector
    calls: int
    is_flagged: bool
    status: str
    message: str

    @staticmethod
    def of(case: Case, minimum: float, record: Record) -> "Run":
        fields: Record = record | {"x": np.array(record["x"])}
        return Run(case, minimum, **fields)

    @cached_property
    def excess(self) -> float:
        return self.case.value(self.x) - self.minimum

    @cached_property
    def is_right(self) -> bool:
        return self.case.is_right(self.x, self.minimum)

    @cached_property
    def false_flag(self) -> str | None:
        """What the point is, if it has a positive flag and is no local minimum."""
        return self.case.objection(self.x) if self.is_flagged and not self.is_right else None

    def rank(self) -> tuple[bool, float]:
        """Orders right runs by their calls, and after them the others by f."""
        error = self.excess if math.isfinite(self.excess) else math.inf
        return (False, self.calls) if self.is_right else (True, error)


@dataclass
class Contest:
    case: Case
    trestle: Run
    peers: dict[str, Run]

    @property
    def runs(self) -> dict[str, Run]:
        return {TRESTLE: self.trestle, **self.peers}


def hold(case: Case, options: Mapping[str, str], folder: Path) -> Contest:
    """Trestle always runs afresh, with these options. The peers' runs are cached in `folder`."""
    limit = GRADIENTS * (case.n + 1)
    records = {
        name: _peer_records(case, ways, COBYQA_CALLS if name == "COBYQA" else limit, folder / name)
        for name, ways in solvers.peers(case).items()
    }
    records[TRESTLE] = [_record(case, partial(solvers.trestle, options=options), limit)]
    points = (np.array(record["x"]) for ways in records.values() for record in ways)
    minimum = case.minimum(map(case.value, points))
    runs = {
        name: min((Run.of(case, minimum, record) for record in ways), key=Run.rank)
        for name, ways in records.items()
    }
    return Contest(case, runs.pop(TRESTLE), runs)


def _peer_records(case: Case, ways: list[Solver], limit: int, folder: Path) -> list[Record]:
    def compute() -> Record:
        return {"ways": [_record(case, way, limit) for way in ways]}

    inputs = f"{case.describe()} {limit} {scipy.__version__}"
    return list(cached(folder / f"{case.name}.json", inputs, compute)["ways"])


def _record(case: Case, solver: Solver, limit: int) -> Record:
    """A solver that is cut off, or fails with an error, is credited with its lowest point."""
    meter = Meter(case, limit)
    try:
        answer = solver(case, meter)
    except OutOfCalls:
        answer = Answer(meter.lowest_point, False, "cut off")
    except (OctaveError, np.linalg.LinAlgError):
        answer = Answer(meter.lowest_point, False, "error")
    x = np.clip(answer.x, case.lower, case.upper)
    return answer._asdict() | {"x": x.tolist(), "calls": meter.calls}
