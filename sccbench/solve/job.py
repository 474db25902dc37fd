"""What `sccbench scc` is asked for, and what it finds. Nothing here imports numba."""

from dataclasses import asdict, dataclass
from pathlib import Path

from sccbench.algorithms import Algorithm
from sccbench.formats.edges.options import ReadOptions
from sccbench.kernels.state.record import Phase


@dataclass(frozen=True, kw_only=True)
class Outputs:
    labels: Path | None = None
    largest: Path | None = None
    condensation: Path | None = None
    order: Path | None = None
    sorted: Path | None = None
    escape: bool = True  # whether names that a spreadsheet would run as formulas get an apostrophe

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.labels, self.largest, self.condensation, self.order, self.sorted) if path]


@dataclass(frozen=True, kw_only=True)
class Questions:
    bow_tie: bool = False
    cycle: bool = False
    top: int | None = None


@dataclass(frozen=True, kw_only=True)
class Job:
    graph: str
    read: ReadOptions
    algorithm: Algorithm
    threads: int | None
    outputs: Outputs
    questions: Questions = Questions()


@dataclass(kw_only=True)
class LargeScc:
    component: int
    size: int
    members: list[object]  # the ids of its first few vertices


@dataclass(kw_only=True)
class Facts:
    """The fields of `sccbench scc --json`."""

    graph: str
    read_as: str | None = None
    vertices: int
    edges: int
    self_loops: int
    repeated_edges: int
    sccs: int
    cyclic_sccs: int  # those with more than one vertex
    largest_scc: int
    seconds: float
    reverse_seconds: float | None = None
    threads: int | None = None
    ranks: int | None = None  # under MPI, in place of the two above
    device: str
    phases: dict[str, Phase]
    counters: dict[str, float]
    algorithm: str
    plan: str | None = None  # which one `auto` chose
    why: str | None = None
    bow_tie: dict[str, int] | None = None
    cycle: list[object] | None = None
    top: list[LargeScc] | None = None

    def as_json(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if value is not None}
