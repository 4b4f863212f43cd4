"""Runs Trestle beside its peers on generated fits, and on the small problems in $MASTSIF.

All solvers have f alone. The answers and the peers' runs are cached; Trestle always runs afresh.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from fits import collection, generated, held_out, report, tuning
from fits.case import Case
from fits.contest import Contest, hold

FITS, COLLECTION = "fits", "collection"


def cases(subject: str, is_held_out: bool, output: Path) -> Iterator[Case]:
    if subject == COLLECTION:
        return collection.problems(is_held_out)
    return generated.fits((held_out if is_held_out else tuning).FAMILIES, output / "answers")


def run(subject: str, is_held_out: bool, arguments: argparse.Namespace) -> list[Contest]:
    contests: list[Contest] = []
    for case in cases(subject, is_held_out, arguments.output):
        if sys.stderr.isatty():
            print(f"{subject}: {len(contests)} done", end="\r", file=sys.stderr)
        contests.append(hold(case, dict(arguments.set), arguments.output / "peers"))
    return contests


def section(subject: str, is_held_out: bool, contests: list[Contest], is_tuning: bool) -> str:
    is_fits = subject == FITS
    parts = [
        f"## {subject.capitalize()}, {'held out' if is_held_out else 'open to tuning'}",
        report.by_group(contests, lambda contest: contest.case.group, is_fits),
        *([report.by_group(contests, units, is_fits)] if is_fits else []),
        # Checking the peers' flags takes seconds, and tuning does not change them.
        report.by_solver(contests, is_fits and not is_tuning),
    ]
    if is_tuning:
        parts.insert(1, report.faults(contests))
    return "\n\n".join(parts) + "\n"


def units(contest: Contest) -> str:
    assert isinstance(contest.case, generated.Fit)
    decades = contest.case.decades
    return f"units 1e-{decades} to 1e{decades}" if decades else "natural units"


def show(name: str, subjects: list[str], arguments: argparse.Namespace) -> None:
    for case in chain.from_iterable(cases(s, False, arguments.output) for s in subjects):
        if case.name == name:
            print(report.one_case(hold(case, dict(arguments.set), arguments.output / "peers")))
            return
    sys.exit(f"{name} is not among the cases that are open to tuning")


def option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, but got '{text}'")
    return name, value


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fits", description=__doc__)
    add = parser.add_argument
    add("--only", choices=(FITS, COLLECTION), help="default: both")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--tuning", action="store_true", help="skip what is held out, and list Trestle's faults")
    mode("--show", metavar="CASE", help="one case in full, such as garch-7 or BARD")
    add("--set", nargs="+", type=option, default=[], metavar="NAME=VALUE", help="Trestle's options")
    add("--output", type=Path, default=Path("build/fits"), help="for the cache and summary.md")
    arguments = parser.parse_args()
    if arguments.only == COLLECTION and "MASTSIF" not in os.environ:
        parser.error("set MASTSIF to the folder of SIF files")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    subjects = [arguments.only] if arguments.only else [FITS, COLLECTION]
    if COLLECTION in subjects and "MASTSIF" not in os.environ:
        print("The collection is skipped, since MASTSIF is not set.", file=sys.stderr)
        subjects.remove(COLLECTION)
    # Solvers try points where f overflows or is undefined, and then compute with the result.
    np.seterr(all="ignore")
    warnings.simplefilter("ignore")
    if arguments.show:
        show(arguments.show, subjects, arguments)
        return

    sections = []
    for subject in subjects:
        for is_held_out in (False,) if arguments.tuning else (False, True):
            if contests := run(subject, is_held_out, arguments):
                sections.append(section(subject, is_held_out, contests, arguments.tuning))
                print(sections[-1], flush=True)
    if not arguments.tuning:
        (arguments.output / "summary.md").write_text("\n".join(sections))


if __name__ == "__main__":
    main()
