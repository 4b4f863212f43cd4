"""Makes include/trestle.f90, the one file that a Fortran user compiles.

The constants and the C bindings come from include/trestle.h. The module trestle_objects is joined
from the parts in this folder, each of which has its declarations, a line `contains`, and its
procedures. Without --write, it only checks that the file is up to date. It also checks that the
parts use every C function and adapt every callback type.
"""

import re
import sys
import textwrap
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
INCLUDE = FOLDER.parent / "include"
# A type must be declared before others use it. The remaining parts follow, in order of name.
FIRST_PARTS = ["interop", "hessian", "jacobian", "report", "callbacks", "handle"]
SCALARS = {"int": "integer(c_int)", "int64_t": "integer(c_int64_t)", "double": "real(c_double)"}


def parameters(text: str) -> list[tuple[str, str]]:
    """The C type and the name of each parameter in a list."""
    found = (re.fullmatch(r"(.*[ *])(\w+)", part.strip()) for part in text.split(","))
    return [(match[1].strip(), match[2]) for match in found if match]


def fortran_type(c_type: str) -> str:
    if "*" in c_type:
        return "type(c_ptr)"
    if c_type.endswith("_fn"):
        return "type(c_funptr)"
    return SCALARS["int" if c_type.startswith("enum ") else c_type]


def continued(statement: str, indent: int) -> list[str]:
    lines = textwrap.wrap(
        statement, 116, initial_indent=" " * indent, subsequent_indent=" " * (indent + 4)
    )
    return [line + " &" for line in lines[:-1]] + lines[-1:]


def interface(result: str, name: str, arguments: list[tuple[str, str]]) -> list[str]:
    kind = "subroutine" if result == "void" else "function"
    prefix = "" if result == "void" else fortran_type(result) + " "
    declarations: dict[str, list[str]] = {}
    for c_type, argument in arguments:
        if c_type == "const char *":
            declarations.setdefault("character(kind=c_char), intent(in)", []).append(
                argument + "(*)"
            )
        else:
            declarations.setdefault(fortran_type(c_type) + ", value", []).append(argument)
    names = ", ".join(argument for _, argument in arguments)
    return [
        *continued(f"{prefix}{kind} {name}({names}) bind(C)", 4),
        "      import",
        *(
            f"      {attributes} :: {', '.join(group)}"
            for attributes, group in declarations.items()
        ),
        f"    end {kind}",
    ]


def functions(header: str) -> list[tuple[str, str, str]]:
    return re.findall(r"^(?!typedef)(\w[\w ]*[ *])(trestle_\w+)\(([^)]*)\);", header, re.MULTILINE)


def constants(header: str) -> str:
    groups = []
    for name, body in re.findall(r"typedef enum (\w+) \{(.*?)\}", header, re.DOTALL):
        members = re.findall(r"\w+ = -?\d+", body)
        groups.append(f"  ! {name}" + "".join(f"\n  integer, parameter :: {m}" for m in members))
    return "\n\n".join(groups)


def interfaces(header: str) -> str:
    return "\n".join(
        line
        for result, name, arguments in functions(header)
        for line in interface(result.strip(), name, parameters(arguments))
    )


def read_parts() -> tuple[str, str]:
    """The declarations and the procedures of all the parts, each under its part's first line."""
    others = sorted({path.stem for path in FOLDER.glob("*.f90")} - set(FIRST_PARTS))
    declarations, procedures = [], []
    for name in FIRST_PARTS + others:
        title, rest = (FOLDER / f"{name}.f90").read_text().split("\n", 1)
        before, after = (half.strip("\n") for half in rest.split("\ncontains\n"))
        if before:
            declarations.append(before)
        procedures.append(f"{title}\n\n{after}")
    return "\n\n".join(declarations), "\n\n".join(procedures)


def omissions(header: str, written: str) -> list[str]:
    code = re.sub(r"&\s*", "", re.sub(r"!.*", "", written))
    missing = [
        f"{name} is not used"
        for _, name, _ in functions(header)
        if not re.search(rf"\b{name}\b", code)
    ]
    for kind, arguments in re.findall(r"\(\*trestle_(\w+)_fn\)\(([^)]*)\)", header):
        adapter = f"function adapt_{kind}({', '.join(name for _, name in parameters(arguments))})"
        if adapter not in code:
            missing.append(f"there is no {adapter}")
    return missing


def main() -> int:
    header = re.sub(r"/\*.*?\*/", "", (INCLUDE / "trestle.h").read_text(), flags=re.DOTALL)
    module = INCLUDE / "trestle.f90"
    declarations, procedures = read_parts()
    expected = (
        (FOLDER / "outline.f90.in")
        .read_text()
        .replace("@CONSTANTS@", constants(header))
        .replace("@INTERFACES@", interfaces(header))
        .replace("@DECLARATIONS@", declarations)
        .replace("@PROCEDURES@", procedures)
    )
    entry_points = "".join(path.read_text() for path in INCLUDE.glob("trestle_*.f90"))
    faults = omissions(header, expected.split("end module trestle_c")[1] + entry_points)
    if sys.argv[1:] == ["--write"]:
        module.write_text(expected)
    elif module.read_text() != expected:
        faults.append("it differs from the header or from fortran/; run `make generate`")
    for fault in faults:
        print(f"include/trestle.f90: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
