"""Keeps include/trestle.f90 in step with include/trestle.h.

Checks that the modules trestle_enums and trestle_c are those that the header gives, and that the
hand-written part uses every C function and adapts every callback type. With --write, it first
rewrites those two modules.
"""

import re
import sys
import textwrap
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"
BEGIN = "! Generated from trestle.h by `make generate`, down to the end of trestle_c.\n"
END = "end module trestle_c\n"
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


def generate(header: str) -> str:
    lines = ["module trestle_enums", "  implicit none"]
    for name, body in re.findall(r"typedef enum (\w+) \{(.*?)\}", header, re.DOTALL):
        members = (f"    enumerator :: {member}" for member in re.findall(r"\w+ = -?\d+", body))
        lines += ["", f"  enum, bind(C) ! {name}", *members, "  end enum"]
    lines += [
        "end module trestle_enums",
        "",
        "module trestle_c",
        "  use, intrinsic :: iso_c_binding",
    ]
    lines += ["  implicit none", "", "  interface"]
    for result, name, arguments in functions(header):
        lines += interface(result.strip(), name, parameters(arguments))
    return BEGIN + "\n".join([*lines, "  end interface", END])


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
    source = module.read_text()
    written = source[source.index(END) + len(END) :]
    expected = source[: source.index(BEGIN)] + generate(header) + written
    faults = omissions(header, written)
    if sys.argv[1:] == ["--write"]:
        module.write_text(expected)
    elif source != expected:
        faults.append("the bindings differ from the header; run `make generate`")
    for fault in faults:
        print(f"include/trestle.f90: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
