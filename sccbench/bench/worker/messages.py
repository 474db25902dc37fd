"""What a worker process is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from sccbench.arrays import Array
from sccbench.bench.entries.resolving import Entry
from sccbench.bench.projection.projecting import Projection
from sccbench.bench.store.rows import GraphRow, SizeRow
from sccbench.datasets.sources import Source
from sccbench.errors import SccbenchError
from sccbench.kernels.state.record import Phase

Reply = TypeVar("Reply")


class Case(NamedTuple):
    """A graph that is sent to the worker as it is."""

    name: str
    vertices: int
    edges: Array  # of shape (m, 2)


class Loaded(NamedTuple):
    fingerprint: str
    read_as: str | None
    vertices: int
    edges: int
    refusal: str  # why its memory could not be placed


@dataclass(kw_only=True)
class Result:
    """A run that was checked, or that failed."""

    status: str
    detail: str = ""
    evidence: str = ""  # of a crash: the whole traceback, or all that a program printed
    seconds: float | None = None
    sccs: int | None = None
    largest_scc: int | None = None
    checked: str = ""
    reverse: bool = False
    device: str = ""
    plan: str = ""
    cold: bool = False
    peak_bytes: int | None = None
    most_threads: int | None = None
    phases: dict[str, Phase] = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)


class Failure(SccbenchError):
    """The answer to any request that could not be met."""

    def __init__(self, status: str, reason: str, evidence: str = "") -> None:
        super().__init__(status, reason, evidence)
        self.status, self.reason, self.evidence = status, reason, evidence

    def __str__(self) -> str:
        return self.reason


class Request(Generic[Reply]):
    pass


class Greet(Request[None]):
    """The answer says that the process has started, which no time limit covers."""


@dataclass
class Inspect(Request[Entry]):
    """Import a function. The answer is its entry with what it declares."""

    entry: Entry


class NameLayer(Request[str]):
    """Numba's threading layer, on which a user's function may run."""


@dataclass
class NameDevice(Request[str]):
    entry: Entry


@dataclass
class Identify(Request[str]):
    """The answer is the graph's fingerprint."""

    source: Source


@dataclass
class Load(Request[Loaded]):
    graph: Source | Case
    quiet: bool
    nodes: tuple[int, ...] = ()  # from which all of the worker's memory is to come


@dataclass
class Describe(Request[tuple[GraphRow, list[SizeRow]]]):
    source: Source
    seed: int


@dataclass
class TimeReverse(Request[float | None]):
    threads: int
    cpus: tuple[int, ...]


@dataclass
class Prepare(Request[None]):
    entry: Entry
    limit: float | None = None  # for a program's own conversion of the graph


@dataclass(kw_only=True)
class Measure(Request[None]):
    entry: Entry
    threads: int
    seed: int
    cut_offs: bool = True
    cpus: tuple[int, ...] = ()  # empty if it may run anywhere
    footprint: bool = False  # whether its memory is measured, which spoils its time


@dataclass(kw_only=True)
class Project(Request[dict[int, Projection]]):
    entry: Entry
    counts: list[int]
    seed: int


@dataclass(kw_only=True)
class Screen(Request[tuple[int, Result] | None]):
    """Load, run and check each of many small graphs. The answer is the first that fails, by its place."""

    entry: Entry
    cases: list[Case]
    threads: int
    seed: int


class Check(Request[Result]):
    """Of what was last measured."""
