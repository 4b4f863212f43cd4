"""Runs Trestle beside its peers on the SIF problems in $MASTSIF. `make bench` calls this."""

import argparse
import math
import multiprocessing
import os
import time
import warnings
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

import report
import results
from library import Problem
from listing import list_problems
from results import Run
from solvers import SOLVERS, TOLERANCE

# A solver looks at its clock only now and then, so it is killed this long after its cap.
GRACE = 1.0
# A quick run is repeated within this time, and the fastest counts.
REPEAT_SECONDS = 0.2
MAX_REPEATS = 3


def measure(name: str, problem: Problem, solver: str, cap: float, pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    warnings.simplefilter("ignore")
    times: list[float] = []
    while len(times) < MAX_REPEATS and sum(times) < REPEAT_SECONDS:
        problem.reset()
        started = time.perf_counter()
        answer = SOLVERS[solver](problem, cap)
        times.append(time.perf_counter() - started)
    evaluations = problem.f_evaluations
    x = np.clip(answer.x, problem.lower, problem.upper)
    f, optimality = problem.value(x), problem.optimality(x)
    passes = optimality <= TOLERANCE and math.isfinite(f)
    solved, false = passes and min(times) <= cap, answer.claims_success and not passes
    pipe.send(Run(name, solver, problem.n, solved, false, f, optimality, evaluations, min(times)))


def run_apart(name: str, problem: Problem, solver: str, cap: float) -> Run:
    """Runs in a process of its own, since a peer may crash or overrun."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=measure, args=(name, problem, solver, cap, sender))
    process.start()
    process.join(cap + GRACE)
    process.kill()
    process.join()
    if receiver.poll():
        run: Run = receiver.recv()
        return run
    return Run(name, solver, problem.n, False, False, math.nan, math.nan, 0, cap)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="*", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--problems", nargs="+", help="default: all")
    parser.add_argument("--smallest", type=int, default=1, help="skip problems with a smaller n")
    parser.add_argument("--seconds", type=float, default=10.0, help="the cap on each run")
    parser.add_argument("--output", type=Path, default=Path("build/bench"))
    arguments = parser.parse_args()
    if "MASTSIF" not in os.environ:
        parser.error("set MASTSIF to the folder of SIF files")

    arguments.output.mkdir(parents=True, exist_ok=True)
    path = arguments.output / "results.tsv"
    table, problems = results.read(path), list_problems()
    for name in (arguments.problems or problems) if arguments.solvers else []:
        problem = Problem(name, problems.get(name, {}))
        if problem.n < arguments.smallest:
            continue
        runs = [run_apart(name, problem, solver, arguments.seconds) for solver in arguments.solvers]
        table |= {(name, run.solver): run for run in runs}
        results.write(path, table)
        cells = (
            f"{run.solver} {f'{run.seconds:.2g} s' if run.solved else 'fails'}" for run in runs
        )
        print(f"{name:12}{', '.join(cells)}", flush=True)
    summary = report.summary(table, arguments.seconds)
    (arguments.output / "summary.md").write_text(summary + "\n")
    report.draw_profiles(table, arguments.output / "profiles.png")
    print(summary)


if __name__ == "__main__":
    main()
