"""One solver on one problem, in a process of its own, and the table of such runs."""

import json
import math
import multiprocessing
import signal
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from least_squares import rivals
from least_squares.collection import Case
from least_squares.meter import Meter, Stop
from least_squares.problem import Problem
from least_squares.trestle import trestle
from least_squares.verdict import Verdict, judge
from peers.library import Vector

PEERS: dict[str, Callable[[Meter, rivals.Tolerances], Vector]] = {
    "minpack": rivals.minpack,
    "trf": rivals.trf,
    "ceres": rivals.ceres,
}
SOLVERS = ("trestle", *PEERS)
# A solver meets its limit only when it next calls, so it is killed at this multiple of it.
OVERRUN = 1.25


class Run(NamedTuple):
    n: int
    is_held_out: bool
    verdict: str
    # Trestle's own status, or what cut a run short. It is empty where a peer ended by itself.
    status: str
    f: float
    calls: int
    calls_to_reach: int
    seconds: float


# By problem, and then by solver.
Table = dict[str, dict[str, Run]]


def read(path: Path) -> Table:
    stored = json.loads(path.read_text()) if path.exists() else {}
    return {name: {who: Run(*run) for who, run in runs.items()} for name, runs in stored.items()}


def write(path: Path, table: Table) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(table))


def _measure(case: Case, problem: Problem, solver: str, limit: float, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    for tolerances in rivals.TOLERANCES:
        signal.setitimer(signal.ITIMER_PROF, OVERRUN * limit)
        meter = Meter(problem, limit, stops_at_root=solver in PEERS)
        try:
            x, status = (
                (PEERS[solver](meter, tolerances), "") if solver in PEERS else trestle(meter)
            )
        except Stop:
            x, status = meter.best, "stopped"
        except (ValueError, np.linalg.LinAlgError):
            # SciPy raises these where it meets a NaN.
            x, status = meter.best, "refused"
        seconds = meter.elapsed()
        signal.setitimer(signal.ITIMER_PROF, 0)
        x = np.clip(x, problem.lower, problem.upper)
        f, verdict = problem.value(x), judge(problem, x)
        calls = meter.calls, meter.calls_to_reach(f)
        pipe.send(Run(problem.n, case.is_held_out, verdict.value, status, f, *calls, seconds))
        if status or verdict != Verdict.NEITHER:
            return


def run(case: Case, problem: Problem, solver: str, limit: float) -> Run:
    """`limit` is in seconds of processor time. A peer may crash or overrun, hence the process."""
    blank = Run(problem.n, case.is_held_out, Verdict.NEITHER.value, "", math.inf, 0, 0, limit)
    if solver == "minpack" and not rivals.minpack_applies(problem):
        return blank._replace(status="skipped")
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(case, problem, solver, limit, sender))
    process.start()
    process.join()
    last = blank._replace(status="killed" if process.exitcode == -signal.SIGPROF else "crashed")
    while receiver.poll():
        last = receiver.recv()
    return last
