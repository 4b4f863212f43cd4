"""Runs Trestle beside its peers on the SIF problems in $MASTSIF. `make bench` calls this."""

import argparse
import math
import os
from pathlib import Path

from peers import report, results, solvers, timing
from peers.interface import Limits
from peers.library import Problem
from peers.listing import held_out_problems, list_problems
from peers.preparation import prepare
from peers.results import Run
from peers.trestle import Options, option

TOLERANCE = 1e-5


def measure(name: str, problem: Problem, solver: str, options: Options, cap: float) -> Run:
    outcome = timing.measure(solvers.solver(solver, options), problem, Limits(TOLERANCE, cap))
    seconds, passes, false, f, optimality, evaluations, _ = outcome
    solved = passes and seconds <= cap
    return Run(name, solver, problem.n, solved, false, f, optimality, evaluations, seconds)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="*", choices=report.SOLVERS, default=report.SOLVERS)
    parser.add_argument("--problems", nargs="+", help="default: all")
    parser.add_argument("--tuning", action="store_true", help="skip the held-out problems")
    parser.add_argument("--smallest", type=int, default=1, help="skip problems with a smaller n")
    parser.add_argument("--largest", type=int, default=math.inf, help="skip those with a larger n")
    parser.add_argument("--seconds", type=float, default=10.0, help="the cap on each run")
    parser.add_argument(
        "--option", type=option, action="append", default=[], help="NAME=VALUE, for Trestle"
    )
    parser.add_argument("--output", type=Path, default=Path("build/bench"))
    arguments = parser.parse_args()
    if "MASTSIF" not in os.environ:
        parser.error("set MASTSIF to the folder of SIF files")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    arguments.output.mkdir(parents=True, exist_ok=True)
    path, options = arguments.output / "results.tsv", dict(arguments.option)
    problems, held_out = list_problems(), held_out_problems()
    for name in (arguments.problems or problems) if arguments.solvers else []:
        if arguments.tuning and name in held_out:
            continue
        problem = Problem(name, problems.get(name, {}))
        if not arguments.smallest <= problem.n <= arguments.largest:
            continue
        prepare(arguments.solvers, problem)
        runs = [measure(name, problem, s, options, arguments.seconds) for s in arguments.solvers]
        results.add(path, runs)
        cells = (
            f"{run.solver} {f'{run.seconds:.2g} s' if run.solved else 'fails'}" for run in runs
        )
        print(f"{name:12}{', '.join(cells)}", flush=True)
    table = results.read(path)
    if arguments.tuning:
        print(report.summary(report.without(table, held_out), held_out, arguments.seconds))
        return
    summary = report.summary(table, held_out, arguments.seconds)
    (arguments.output / "summary.md").write_text(summary + "\n")
    report.draw_profiles(table, arguments.output / "profiles.png")
    print(summary)


if __name__ == "__main__":
    main()
