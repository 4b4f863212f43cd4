"""Runs Trestle beside MINPACK, SciPy's trf and Ceres on the least-squares problems and the
equations of the collection in $MASTSIF. `make bench-residuals` calls this, and passes on SQUARES.

Every run is kept in the file of --results, so --solvers or --problems can run a part again.

--quick is the loop for tuning. It runs only Trestle, from $TRESTLE_LIBRARY, with a short limit, on
the problems that are not held out and that some peer solved. It compares with the peers' kept
runs, keeps nothing, and prints a line for each problem where Trestle

    fails     ends at neither a root nor a stationary point
    higher    ends at a stationary point that a peer got below
    status    solves it, but does not say `converged`
    calls     takes over twice MINPACK's calls
    slow      takes over twice the best peer's time, on a large problem
"""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from least_squares import contest, report
from least_squares.collection import Case, list_cases
from least_squares.contest import PEERS, SOLVERS, Table
from least_squares.problem import NoResiduals, Problem

# The limits on a run, in seconds of processor time.
LIMIT = 1.0
PATIENT_LIMIT = 5.0
# In the quick loop, the limit is this multiple of the fastest peer's time, but at least the floor.
QUICK_MULTIPLE = 4
QUICK_FLOOR = 0.15
# Fits that are hard as general objectives. Trestle gets the patient limit for a report on each.
HARD_FITS = ("DIAMON2DLS", "DMN", "FBRAIN3LS", "MGH10LS")


def opened(cases: list[Case]) -> Iterator[tuple[Case, Problem]]:
    for case in cases:
        try:
            problem = Problem(case)
        except NoResiduals:
            continue
        yield case, problem
        problem.close()


def run_quickly(cases: list[Case], kept: Table) -> None:
    peers = {name: {p: runs[p] for p in PEERS if p in runs} for name, runs in kept.items()}
    chosen = [c for c in cases if not c.is_held_out and report.solved(peers.get(c.name, {}))]
    table: Table = {}
    for case, problem in opened(chosen):
        fastest = min(run.seconds for run in report.solved(peers[case.name]).values())
        limit = min(max(QUICK_MULTIPLE * fastest, QUICK_FLOOR), LIMIT)
        runs = peers[case.name] | {"trestle": contest.run(case, problem, "trestle", limit)}
        table[case.name] = runs
        if trouble := report.trouble(runs):
            print(f"{trouble:7}{report.describe(case.name, runs)}", flush=True)
    print(report.summary("tuning", table, LIMIT), report.caveats(table), sep="\n\n")


def run_all(cases: list[Case], solvers: list[str], table: Table) -> None:
    for case, problem in opened(cases):
        runs = table.setdefault(case.name, {})
        runs |= {solver: contest.run(case, problem, solver, LIMIT) for solver in solvers}
        print(report.describe(case.name, runs), flush=True)


def hard_fits(cases: list[Case], table: Table) -> Iterator[str]:
    hard = [case for case in cases if case.name.startswith(HARD_FITS) and case.name.endswith("LS")]
    for case, problem in opened(hard):
        runs = table[case.name]
        if runs["trestle"].status != "converged":
            runs = runs | {"trestle": contest.run(case, problem, "trestle", PATIENT_LIMIT)}
        yield f"    {report.describe(case.name, runs)}"


def summarise(table: Table) -> list[str]:
    def part(is_held_out: bool) -> Table:
        return {
            name: runs
            for name, runs in table.items()
            if any(run.is_held_out == is_held_out for run in runs.values())
        }

    parts = {"all": table, "tuning": part(False), "held out": part(True)}
    return [*(report.summary(*pair, LIMIT) for pair in parts.items()), report.caveats(table)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--solvers", nargs="*", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--problems", nargs="+", help="default: all; ARTIF+ is ARTIF enlarged")
    parser.add_argument("--results", type=Path, default=Path("build/least-squares/results.json"))
    arguments = parser.parse_args()
    if "MASTSIF" not in os.environ:
        parser.error("set MASTSIF to the folder of SIF files")
    table, cases = contest.read(arguments.results), list_cases()
    if unknown := set(arguments.problems or []) - {case.name for case in cases}:
        parser.error(f"there is no problem {', '.join(sorted(unknown))}")
    cases = [case for case in cases if not arguments.problems or case.name in arguments.problems]
    if arguments.quick:
        if not table:
            parser.error(
                f"{arguments.results} is missing: run once with --solvers {' '.join(PEERS)}"
            )
        run_quickly(cases, table)
        return

    run_all(cases if arguments.solvers else [], arguments.solvers, table)
    contest.write(arguments.results, table)
    sections = summarise(table)
    if "trestle" in arguments.solvers:
        sections.append(
            f"Hard fits, with {PATIENT_LIMIT:g} s for Trestle. A star marks a solution."
        )
        sections.append("\n".join(hard_fits(cases, table)))
    text = "\n\n".join(sections)
    arguments.results.with_name("summary.md").write_text(text + "\n")
    print(f"\n{text}")


if __name__ == "__main__":
    main()
