"""Which problems are run, and at what sizes."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

from peers.listing import list_problems

# From this many variables, a problem is large and its time is compared.
LARGE = 1000

# Scalable problems that are listed at a small size are run at these too. Those whose Jacobian is
# dense are left out, since no solver gets far on them within the time limit.
ENLARGED: dict[str, dict[str, float]] = {
    "ARTIF": {"N": 5000},
    "BRATU2D": {"P": 72},
    "BRATU2DT": {"P": 72},
    "BRATU3D": {"P": 17},
    "BROYDN3D": {"N": 10000},
    "CBRATU2D": {"P": 40},
    "CBRATU3D": {"P": 12},
    "CHEMRCTA": {"N": 2500},
    "CYCLIC3": {"N": 1000},
    "CYCLOOCF": {"P": 1000},
    "CYCLOOCTLS": {"P": 1000},
    "DRCAVTY1": {"M": 32},
    "DRCAVTY2": {"M": 32},
    "DRCAVTY3": {"M": 32},
    "EIGENA": {"N": 32},
    "EXTROSNBNE": {"N": 1000},
    "FLOSP2HL": {"M": 10},
    "FLOSP2HM": {"M": 10},
    "FLOSP2TH": {"M": 10},
    "FLOSP2TL": {"M": 10},
    "GENROSE": {"N": 1000},
    "LIARWHDNE": {"N": 5000},
    "LINVERSENE": {"N": 1000},
    "MODBEALENE": {"N/2": 1000},
    "MSQRTB": {"P": 32},
    "OSCIGRNE": {"N": 10000},
    "PENALTY1": {"N": 1000},
    "PENLT1NE": {"N": 1000},
    "QINGNE": {"N": 10000},
    "REPEAT": {"N": 10000},
    "SCOND1LS": {"N": 1000, "LN": 900},
    "SEMICN2U": {"N": 5000, "LN": 4500},
    "SEMICON1": {"N": 1000, "LN": 900},
    "SSBRYBNDNE": {"N": 5000},
    "TQUARTICNE": {"N": 5000},
    "VARDIMNE": {"N": 1000},
    "YATP1CNE": {"N": 50},
    "YATP2CNE": {"N": 50},
}


class Case(NamedTuple):
    # The file's name, with a plus sign if it is enlarged.
    name: str
    file: Path
    parameters: dict[str, float]
    is_held_out: bool


def list_cases() -> list[Case]:
    """Every file that may have residuals. Every third of each table is kept out of tuning."""
    folder = Path(os.environ["MASTSIF"])
    with (folder.parent / "constrained-reference.tsv").open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        systems = [r["name"] for r in rows if r["objective"] == "0" and r["m"] == r["equalities"]]
    tables: dict[Path, dict[str, dict[str, float]]] = {
        folder: list_problems(),
        folder.parent / "constrained": {name: {} for name in systems},
    }
    listed = [
        Case(name, place / f"{name}.SIF", parameters, index % 3 == 2)
        for place, table in tables.items()
        for index, (name, parameters) in enumerate(table.items())
    ]
    return listed + [
        case._replace(name=f"{case.name}+", parameters=ENLARGED[case.name])
        for case in listed
        if case.name in ENLARGED
    ]
