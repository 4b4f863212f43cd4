"""Which problems of the collection in $MASTSIF are run, and at what sizes."""

import csv
import os
from pathlib import Path


def held_out_problems() -> set[str]:
    """Every third problem, on which nothing is tuned."""
    return set(list(list_problems())[2::3])


def list_problems() -> dict[str, dict[str, float]]:
    """The problems of ../reference.tsv with their parameters, or else every file."""
    folder = Path(os.environ["MASTSIF"])
    listing = folder.parent / "reference.tsv"
    if not listing.exists():
        return {path.stem: {} for path in sorted(folder.glob("*.SIF"))}
    with listing.open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    settings = {row["name"]: [p.split("=") for p in row["parameters"].split(",")] for row in rows}
    return {
        name: {pair[0]: float(pair[1]) for pair in pairs if len(pair) == 2}
        for name, pairs in settings.items()
    }
