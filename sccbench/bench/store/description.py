"""What `sweep.json` says of a sweep. docs/stored-formats.md describes the file."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from sccbench.bench.store.plan import Plan
from sccbench.errors import InputError, SccbenchError
from sccbench.support import schema
from sccbench.support.files import write_text
from sccbench.support.topology import NONE, Cpu

VERSION = 1


@dataclass(kw_only=True)
class Machine:
    cpu: str
    usable_cores: int
    physical_cores: int | None = None
    sockets: int | None = None
    memory_bytes: int
    system: str = ""
    topology: list[Cpu] | None = None  # of the allowed CPUs; None if the system did not tell, or it was not recorded


@dataclass(kw_only=True)
class Session:
    """One command that added to the sweep."""

    command: str
    versions: dict[str, str]
    started: str  # UTC, in ISO 8601
    thread_settings: dict[str, str] | None = None  # environment variables; None if they were not recorded
    kernels: str | None = None  # the processor that the timed kernels were compiled for; likewise
    measured: dict[str, list[str]] | None = None  # the algorithms that it interleaved on each graph; likewise
    codes: dict[str, str] | None = None  # the digest that a run of each of the sweep's built-in entries would have had
    refused: dict[str, str] | None = None  # why the system would not place the `threads` or the `memory`


@dataclass(kw_only=True)
class KnownEntry:
    kind: str = ""
    threaded: bool = True
    digest: str = ""
    spec: str | None = None  # where a user's code is
    files: dict[str, str] | None = None  # a digest of each file of a user's code; None if they were not recorded
    note: str | None = None  # what a program's clock leaves out
    device: str | None = None  # what chose its OpenCL device, as `--device` takes it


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
    placement: str | None = None  # an older sweep had `none`
    sessions: list[Session]
    algorithms: dict[str, KnownEntry]
    plan: Plan | None = None  # what a command takes for the options that it leaves out
    plans: list[Plan] | None = None  # oldest first; None if only `plan` was recorded
    experiment: ExperimentRun | None = None
    threading_layer: str | None = None
    busy: dict[str, float] = field(default_factory=dict)  # the cores that other work was using, by graph
    unloadable: dict[str, str] = field(default_factory=dict)  # why, by graph
    others: dict[str, object] = field(default_factory=dict)  # fields that a user added, which are kept

    @property
    def placed(self) -> str:
        """The placement that its threads really had."""
        is_refused = any("threads" in (session.refused or {}) for session in self.sessions)
        return NONE if is_refused else self.placement or NONE

    @property
    def serial(self) -> set[str]:
        """The entries that run on one thread, whatever a plan asks for."""
        return {name for name, known in self.algorithms.items() if not known.threaded}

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
        if isinstance(content.get("plan"), dict):
            content["plan"] = _with_names(content["plan"])
        description = schema.build(cls, content | {"others": others}, f"{path} is damaged", ignore_unknown=True)
        if not description.sessions:
            raise InputError(f"{path} is damaged: it lists no session.")
        return description

    def write(self, path: Path) -> None:
        content = asdict(self, dict_factory=lambda items: {name: value for name, value in items if value is not None})
        for name in ("busy", "unloadable"):
            if not content[name]:
                del content[name]
        for plan in content.get("plans", []):
            if not plan["precision"]:
                del plan["precision"]
        if self.plan:
            content["plan"] = _without_names(content["plan"])
        content |= content.pop("others")
        write_text(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def _with_names(plan: dict[str, Any]) -> dict[str, Any]:
    """The field `plan` is older than `plans`, and has only lists of arguments."""
    lists = {key: plan[key] for key in ("graphs", "algorithms") if isinstance(plan.get(key), list)}
    given = {key: value for key, value in plan.items() if value is not None}
    return given | {key: Plan.unnamed(map(str, arguments)) for key, arguments in lists.items()}


def _without_names(plan: dict[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in plan.items() if value != 0}
    return given | {key: list(plan[key].values()) for key in ("graphs", "algorithms")}
