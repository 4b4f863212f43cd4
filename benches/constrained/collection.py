"""Which problems are run, and at what sizes."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

# Scalable problems with an objective, at 1,000 to 100,000 variables and constraints.
ENLARGED: dict[str, dict[str, float]] = {
    "BLOCKQP1": {"N": 1000},
    "BLOCKQP2": {"N": 1000},
    "BLOWEYA": {"N": 2000},
    "CAMSHAPE": {"N": 800},
    "CATENARY": {"N+1": 1000},
    "CORKSCRW": {"T": 100},
    "CVXQP1": {"N": 1000},
    "DTOC1NA": {"N": 1000},
    "DTOC1NC": {"N": 1000},
    "DTOC2": {"N": 1000},
    "DTOC3": {"N": 5000},
    "DTOC4": {"N": 5000},
    "DTOC5": {"N": 30000},
    "GASOIL": {"NH": 100},
    "GILBERT": {"N": 5000},
    "HAGER2": {"N": 5000},
    "HAGER3": {"N": 5000},
    "HANGING": {"NX": 20, "NY": 30},
    "HUESTIS": {"K": 5000},
    "JANNSON4": {"N": 10000},
    "LIPPERT1": {"NX": 40, "NY": 40},
    "LISWET2": {"N": 2000},
    "LISWET4": {"N": 2000},
    "LISWET6": {"N": 2000},
    "LUKVLE1": {"N": 50000},
    "LUKVLE3": {"N": 10000},
    "LUKVLE5": {"N": 10000},
    "LUKVLE6": {"N": 9999},
    "LUKVLE7": {"N": 10000},
    "LUKVLE8": {"N": 10000},
    "LUKVLE10": {"N": 10000},
    "LUKVLE13": {"N": 9998},
    "LUKVLE16": {"N": 9997},
    "LUKVLI3": {"N": 10000},
    "LUKVLI6": {"N": 9999},
    "LUKVLI8": {"N": 1000},
    "LUKVLI10": {"N": 1000},
    "LUKVLI12": {"N": 997},
    "LUKVLI16": {"N": 9997},
    "LUKVLI17": {"N": 9997},
    "LUKVLI18": {"N": 9997},
    "MANNE": {"T": 365},
    "MOSARQP1": {"N": 2500},
    "NCVXQP4": {"N": 1000},
    "OPTMASS": {"N": 500},
    "ORTHREGA": {"LEVELS": 5},
    "ORTHREGD": {"NPTS": 2500},
    "ORTHREGF": {"NPTS": 20},
    "ORTHRGDM": {"NPTS": 2000},
    "QPBAND": {"N": 50000},
    "RDW2D51U": {"N": 64},
    "RDW2D52F": {"N": 64},
    "READING1": {"N": 1000},
    "READING2": {"N": 2000},
    "READING3": {"N": 1000},
    "SOSQP1": {"N": 10000},
    "SOSQP2": {"N": 2500},
    "STNQP2": {"P": 12},
    "SVANBERG": {"N": 5000},
    "TRAINF": {"N": 1001},
    "TRAINH": {"N": 501},
    "UBH5": {"N": 500},
    "YAO": {"P": 2000},
    "ZAMB2": {"NY": 30},
}
# Up to this many variables and constraints a problem is small, and from this many it is large.
SMALL, LARGE = 100, 1000


class Case(NamedTuple):
    # The file's name, with a plus sign if it is enlarged.
    name: str
    file: Path
    parameters: dict[str, float]
    has_objective: bool
    is_small: bool
    is_large: bool
    is_held_out: bool


def list_cases() -> list[Case]:
    """Every third file is kept out of tuning, at both of its sizes."""
    folder = Path(os.environ["MASTSIF"]).parent
    with (folder / "constrained-reference.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    listed = [
        Case(
            row["name"],
            folder / "constrained" / f"{row['name']}.SIF",
            {},
            row["objective"] == "1",
            int(row["n"]) + int(row["m"]) <= SMALL,
            int(row["n"]) + int(row["m"]) >= LARGE,
            index % 3 == 2,
        )
        for index, row in enumerate(rows)
    ]
    return listed + [
        case._replace(
            name=f"{case.name}+", parameters=ENLARGED[case.name], is_small=False, is_large=True
        )
        for case in listed
        if case.name in ENLARGED
    ]
