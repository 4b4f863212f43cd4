"""Runs Trestle beside Ipopt, SLSQP and Octave's sqp on the constrained collection beside $MASTSIF.

Every run is kept in the file of --results, so --solvers or --problems can run a part again.
--tuning leaves out the problems that are held out, keeps nothing, and shows only the failures.
"""

import argparse
import os
import warnings
from pathlib import Path

from constrained import contest, report, trestle
from constrained.collection import Case, list_cases
from constrained.problem import SifProblem


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--solvers", nargs="*", choices=contest.SOLVERS, default=contest.SOLVERS)
    parser.add_argument("--problems", nargs="+", help="default: all; YAO+ is YAO enlarged")
    parser.add_argument("--only", choices=["large", "others"])
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--time", type=float, default=1, help="the factor on the time limits")
    parser.add_argument("--set", nargs="+", default=[], metavar="NAME=VALUE", help="for Trestle")
    parser.add_argument("--results", type=Path, default=Path("build/constrained/results.json"))
    if "MASTSIF" not in os.environ:
        parser.error("set MASTSIF to the folder of SIF files")
    return parser.parse_args()


def is_chosen(case: Case, arguments: argparse.Namespace) -> bool:
    return (
        (not arguments.problems or case.name in arguments.problems)
        and arguments.only != ("others" if case.is_large else "large")
        and not (arguments.tuning and case.is_held_out)
    )


def main() -> None:
    arguments = parse()
    warnings.simplefilter("ignore")
    trestle.settings.update(setting.split("=", 1) for setting in arguments.set)
    table = contest.read(arguments.results)
    cases = [case for case in list_cases() if is_chosen(case, arguments)]
    for case in cases:
        solvers = [solver for solver in arguments.solvers if contest.takes_part(solver, case)]
        if not solvers:
            continue
        problem = SifProblem(case)
        for solver in solvers:
            run = contest.run(case, problem, solver, arguments.time)
            table.setdefault(case.name, {})[solver] = run
            is_rootless = run.status == "infeasible" and run.is_least and not case.has_objective
            is_fine = is_rootless or run.is_solved and run.status == "converged"
            if not (arguments.tuning and is_fine) or arguments.problems or case.is_large:
                print(report.describe(case.name, solver, run), flush=True)
        problem.close()
    parts = {"Open to tuning": [case for case in cases if not case.is_held_out]}
    if not arguments.tuning:
        contest.write(arguments.results, table)
        parts |= {"Held out": [case for case in cases if case.is_held_out], "All": cases}
    if not arguments.problems:
        print("", *(report.summary(*part, table) for part in parts.items()), sep="\n\n")


if __name__ == "__main__":
    main()
