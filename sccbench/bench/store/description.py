"""What `sweep.json` says of a sweep. docs/stored-formats.md describes the file."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from sccbench.errors import InputError, SccbenchError
from sccbench.support import schema
from sccbench.support.files import write_text

VERSION = 1


@dataclass(kw_only=True)
class Machine:
    cpu: str
    usable_cores: int
    physical_cores: int | None = None
    sockets: int | None = None
    memory_bytes: int
    system: str = ""


@dataclass(kw_only=True)
class Session:
    """One command that added to the sweep."""

    command: str
    versions: dict[str, str]
    started: str  # UTC, in ISO 8601
    thread_settings: dict[str, str] | None = None  # environment variables; None if they were not recorded
    kernels: str | None = None  # the processor that the timed kernels were compiled for; likewise
    measured: dict[str, list[str]] | None = None  # the algorithms that it interleaved on each graph; likewise


@dataclass(kw_only=True)
class KnownEntry:
    kind: str = ""
    threaded: bool = True
    digest: str = ""
    spec: str | None = None  # where a user's code is
    files: dict[str, str] | None = None  # a digest of each file of a user's code; None if they were not recorded
    note: str | None = None  # what a program's clock leaves out


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a plan is made from. A field that is empty was not given."""

    graphs: list[str] = field(default_factory=list)
    read: dict[str, object] = field(default_factory=dict)  # the reading options that were given
    algorithms: list[str] = field(default_factory=list)
    threads: list[int] = field(default_factory=list)
    repeats: int | None = None
    timeout: float | None = None
    project: bool | None = None

    def over(self, earlier: "Settings") -> "Settings":
        """These, with their gaps filled from `earlier`. New graphs do not inherit the old ones' reading options."""
        return Settings(
            graphs=self.graphs or earlier.graphs,
            read=self.read if self.graphs else self.read or earlier.read,
            algorithms=self.algorithms or earlier.algorithms,
            threads=self.threads or earlier.threads,
            repeats=self.repeats or earlier.repeats,
            timeout=self.timeout or earlier.timeout,
            project=self.project or earlier.project,
        )


@dataclass(kw_only=True)
class PlanRecord:
    """What one command asked for. Graphs and algorithms go by name, each with the argument that gives it again."""

    graphs: dict[str, str]
    read: dict[str, object]
    algorithms: dict[str, str]
    threads: list[int]
    repeats: int
    timeout: float
    project: bool

    def settings(self) -> Settings:
        return Settings(
            graphs=list(self.graphs.values()),
            read=self.read,
            algorithms=list(self.algorithms.values()),
            threads=self.threads,
            repeats=self.repeats,
            timeout=self.timeout,
            project=self.project or None,
        )

    def covers(self, other: "PlanRecord") -> bool:
        return (
            other.graphs.keys() <= self.graphs.keys()
            and other.algorithms.keys() <= self.algorithms.keys()
            and set(other.threads) <= set(self.threads)
        )


@dataclass(kw_only=True)
class Chart:
    name: str
    part: str
    kind: str  # "axis", "threads", "bars", "sizes", "heat" or "gain"
    y: str = "seconds"  # "seconds", "speedup", a counter or a phase
    x_label: str = ""
    pair: list[str] | None = None  # for a gain: the algorithm with a step, and the one without


@dataclass(kw_only=True)
class PartRun:
    graphs: dict[str, float | None]  # each with its place on the part's axis
    algorithms: list[str]
    kinds: dict[str, str] | None = None  # the kind of graph that each stands for
    is_claim: bool | None = None  # whether its algorithms are shown only in a table of its own


@dataclass(kw_only=True)
class ExperimentRun:
    """All that an experiment's charts need beside the tables."""

    name: str
    scale: float
    parts: dict[str, PartRun]
    charts: list[Chart]


@dataclass(kw_only=True)
class Description:
    version: int = VERSION
    command: str = ""
    versions: dict[str, str]
    seed: int
    machine: Machine
    sessions: list[Session]
    algorithms: dict[str, KnownEntry]
    plan: Settings | None = None  # what a command takes for the options that it leaves out
    plans: list[PlanRecord] | None = None  # oldest first; None if only `plan` was recorded
    experiment: ExperimentRun | None = None
    threading_layer: str | None = None
    busy: dict[str, float] = field(default_factory=dict)  # the cores that other work was using, by graph
    unloadable: dict[str, str] = field(default_factory=dict)  # why, by graph
    others: dict[str, object] = field(default_factory=dict)  # fields that a user added, which are kept

    @classmethod
    def read(cls, path: Path) -> "Description":
        try:
            content = dict(json.loads(path.read_text(encoding="utf-8")))
            is_newer = content["version"] > VERSION
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise InputError(f"{path} is damaged ({type(error).__name__}: {error}).") from error
        if is_newer:
            raise SccbenchError(f"{path.parent} has format version {content['version']}; upgrade sccbench to read it.")
        ours = {known.name for known in fields(cls)} - {"others"}
        others = {name: value for name, value in content.items() if name not in ours}
        description = schema.build(cls, content | {"others": others}, f"{path} is damaged", ignore_unknown=True)
        if not description.sessions:
            raise InputError(f"{path} is damaged: it lists no session.")
        return description

    def write(self, path: Path) -> None:
        content = asdict(self, dict_factory=lambda items: {name: value for name, value in items if value is not None})
        for name in ("busy", "unloadable"):
            if not content[name]:
                del content[name]
        content |= content.pop("others")
        write_text(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")
