"""The YAML file that declares an external program. docs/your-algorithm.md describes it."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench.errors import InputError, unknown
from sccbench.support import schema

UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
PUBLISHED = {path.stem: path for path in sorted(Path(__file__).with_name("published").glob("*.yaml"))}
FORMATS_BY_ENDING = ("txt", "el", "mtx", "bin", "npz")  # as `convert` writes them
_FORMATS = (*FORMATS_BY_ENDING, "sized-txt", "csr32", "green-marl")
_PAR_SCC = ("par-scc", "par-scc-method1", "par-scc-baseline")
# Not in their files, since stored sweeps hold those files' digests and would refuse to resume.
_WARM, _PINNING = ("pasgal", "wang"), ("ufscc", *_PAR_SCC)
_HANGS = {"timeout": "hangs unless it is patched"}
_FAULTS = {  # by the status that each would give
    "ispan": {"wrong": "counts one SCC too many, and may merge SCCs"},
    "multistep": {"wrong": "reads flags that it has not cleared", "crashed": "crashes when trimming resolves all"},
    "pasgal": {"crashed": "fails an assertion on some tiny graphs"},
    "wang": {"timeout": "hangs on some tiny graphs"},
    "ufscc": _HANGS,
    **{name: _HANGS | {"crashed": "has room for only 65,536 weak components"} for name in _PAR_SCC},
}

Command = list[str | int | float]


@dataclass(frozen=True)
class Program:
    command: Command
    format: str
    name: str = ""
    env: dict[str, str | int] = field(default_factory=dict)
    seconds: str | None = None
    unit: str = "s"
    sccs: str | None = None
    largest_scc: str | None = None
    reverse: bool = False
    phases: dict[str, str] = field(default_factory=dict)
    prepare: Command = field(default_factory=list)
    labels_command: Command = field(default_factory=list)
    labels_file: str | None = None
    scratch: bool = False
    warm: bool = False
    pins_itself: bool = False
    note: str = ""
    description: str = ""
    repository: str = ""

    @property
    def commands(self) -> list[Command]:
        return [command for command in (self.command, self.prepare, self.labels_command) if command]

    def mentions(self, placeholder: str, command: Command | None = None) -> bool:
        return any(f"{{{placeholder}}}" in str(word) for word in (*(command or self.command), *self.env.values()))

    @property
    def threaded(self) -> bool:
        return self.mentions("threads")

    @property
    def gives_labels(self) -> bool:
        return self.labels_file is not None or self.mentions("labels", self.labels_command)


def executable(command: Command, declared_in: Path) -> str:
    first = Path(str(command[0])).expanduser()
    return str(command[0]) if first.name == command[0] else str(declared_in.parent / first)


def published_in(spec: str) -> tuple[str, str] | None:
    """The name and the path in `pasgal@path`."""
    name, at, path = spec.partition("@")
    return (name.lower(), path) if at and name.lower() in PUBLISHED else None


def known_fault(spec: str, status: str) -> str:
    """For a run that failed, if it was of a published code that has one."""
    published = published_in(spec)
    if published and (fault := _FAULTS.get(published[0], {}).get(status)):
        return f'; a possible cause is that this code {fault}. See "The published codes" in docs/your-algorithm.md'
    return ""


def is_published_as_warm(spec: str) -> bool:
    published = published_in(spec)
    return published is not None and published[0] in _WARM


def declared(spec: str) -> tuple[Program, Path]:
    """The program of a YAML file's path or of `pasgal@path`, and that file."""
    if not (published := published_in(spec)):
        return read_program(Path(spec)), Path(spec)
    name, built = published
    program = replace(read_program(PUBLISHED[name]), warm=is_published_as_warm(spec), pins_itself=name in _PINNING)
    for_labels = [built, *program.labels_command[1:]] if program.labels_command else []
    return replace(program, command=[built, *program.command[1:]], labels_command=for_labels), PUBLISHED[name]


def read_program(path: Path) -> Program:
    program = schema.build(Program, schema.read_yaml(path), str(path))
    for kind, value, known in (("format", program.format, _FORMATS), ("unit", program.unit, UNITS)):
        if value not in known:
            raise InputError(f"{path}: {unknown(kind, value, known)}")
    if problem := _fault_in_commands(program):
        raise InputError(f"{path}: {problem}")
    patterns = {"seconds": program.seconds, "sccs": program.sccs, "largest_scc": program.largest_scc}
    for name, pattern in (*patterns.items(), *program.phases.items()):
        try:
            if pattern and re.compile(pattern).groups != 1:
                raise re.error("it needs exactly one group in parentheses")
        except re.error as error:
            raise InputError(f"{path}: the pattern for `{name}` is wrong: {error}.") from error
    return program


def _fault_in_commands(program: Program) -> str | None:
    if not program.command or not program.mentions("graph", program.prepare):
        which = "prepare" if program.command and program.prepare else "command"
        return f'`{which}` must be a list of arguments, one of which holds "{{graph}}".'
    if not program.prepare and program.mentions("prepared"):
        return '"{prepared}" is what a `prepare` command writes, and there is none.'
    if program.labels_command and not (program.gives_labels and program.sccs):
        return '`labels_command` needs "{labels}" or a `labels_file`, and an `sccs` pattern for the timed runs.'
    if not program.sccs and not program.gives_labels:
        return 'nothing could be checked. Give an `sccs` pattern, or pass "{labels}" to the program.'
    if program.labels_file is not None and Path(program.labels_file).name != program.labels_file:
        return "`labels_file` is the name of a file that the program writes into its working folder."
    return None
