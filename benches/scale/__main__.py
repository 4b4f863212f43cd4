"""Runs Trestle beside its peers on nine problems of about 1e4, 1e5 and 1e6 variables.

A problem is solved when no entry of clip(x - g) - x, recomputed at the returned x, exceeds 1e-6
times the largest entry of the load, which is the linear term of f. The minimal surface has none,
and takes that of a unit pressure. For the plate the factor is 1e-4, which rounding allows.

Trestle runs first. A peer is stopped at twice its time (at least 1 s), or at the best peer's time
so far. pyamg and hypre each make one unconstrained solve with the cube's Hessian.
"""

import argparse
from pathlib import Path

from peers.interface import Limits
from peers.preparation import prepare
from peers.trestle import option
from scale import contest, report, yardstick
from scale.quadratic import SparseQuadratic
from scale.report import Result
from scale.suite import SIZES, SUITE

SOLVERS = [contest.TRESTLE, *contest.PEERS, *yardstick.YARDSTICKS]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--problems", nargs="+", choices=SUITE, default=list(SUITE))
    parser.add_argument("--tuning", action="store_true", help="skip the held-out problems")
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=SIZES)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--seconds", type=float, default=120.0, help="the cap on Trestle's runs")
    parser.add_argument(
        "--option", type=option, action="append", default=[], help="NAME=VALUE, for Trestle"
    )
    parser.add_argument("--output", type=Path, default=Path("build/bench/grids.md"))
    return parser.parse_args()


def hold(name: str, size: str, arguments: argparse.Namespace) -> Result:
    family, solvers = SUITE[name], arguments.solvers
    problem = family.at(size)
    limits = Limits(family.tolerance * problem.load, arguments.seconds)
    prepare(solvers, problem)
    print(f"{name}, n = {problem.n:,}, tolerance {limits.tolerance:.2g}", flush=True)
    result = Result(name, problem.n, [], {})
    for run in contest.runs(problem, solvers, dict(arguments.option), limits):
        result.runs.append(run)
        print(report.describe(run), flush=True)
    if name == "cube" and isinstance(problem, SparseQuadratic):
        for package in filter(solvers.__contains__, yardstick.YARDSTICKS):
            if seconds := yardstick.seconds(package, problem, arguments.seconds):
                result.yardsticks[package] = seconds
            else:
                print(f"  {package} fails", flush=True)
    return result


def main() -> None:
    arguments = parse_arguments()
    names = [n for n in arguments.problems if not (arguments.tuning and SUITE[n].is_held_out)]
    results = [hold(name, size, arguments) for name in names for size in arguments.sizes]
    summary = report.summary(results)
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    arguments.output.write_text(summary + "\n")
    print(f"\n{summary}")


if __name__ == "__main__":
    main()
