"""The YAML file that declares an external program. docs/your-algorithm.md describes it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from sccbench.errors import InputError, unknown
from sccbench.support import schema

UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_FORMATS = ("txt", "el", "mtx", "bin", "npz")


@dataclass(frozen=True)
class Program:
    command: list[str | int | float]
    format: str
    name: str = ""
    env: dict[str, str | int] = field(default_factory=dict)
    seconds: str | None = None
    unit: str = "s"
    sccs: str | None = None
    largest_scc: str | None = None
    reverse: bool = False

    def mentions(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in str(word) for word in (*self.command, *self.env.values()))

    @property
    def threaded(self) -> bool:
        return self.mentions("threads")

    def executable(self, declared_in: Path) -> str:
        first = str(self.command[0])
        return str(declared_in.parent / Path(first).expanduser()) if "/" in first else first


def read_program(path: Path) -> Program:
    program = schema.build(Program, schema.read_yaml(path), str(path))
    for kind, value, known in (("format", program.format, _FORMATS), ("unit", program.unit, UNITS)):
        if value not in known:
            raise InputError(f"{path}: {unknown(kind, value, known)}")
    if not program.command or not program.mentions("graph"):
        raise InputError(f'{path}: `command` must be a list of arguments, one of which holds "{{graph}}".')
    if not program.sccs and not program.mentions("labels"):
        raise InputError(
            f'{path}: nothing could be checked. Give an `sccs` pattern, or pass "{{labels}}" to the program.'
        )
    for name, pattern in (("seconds", program.seconds), ("sccs", program.sccs), ("largest_scc", program.largest_scc)):
        try:
            if pattern and re.compile(pattern).groups != 1:
                raise re.error("it needs exactly one group in parentheses")
        except re.error as error:
            raise InputError(f"{path}: the pattern for `{name}` is wrong: {error}.") from error
    return program
