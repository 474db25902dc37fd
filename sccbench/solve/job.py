"""What `sccbench scc` is asked for, what it finds, and where it is carried out."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from sccbench.algorithms import Algorithm
from sccbench.errors import UsageError
from sccbench.formats.options import ReadOptions
from sccbench.kernels.state.record import Phase


@dataclass(frozen=True, kw_only=True)
class Outputs:
    labels: Path | None = None
    largest: Path | None = None
    condensation: Path | None = None
    order: Path | None = None
    sorted: Path | None = None
    rows: Path | None = None
    escape: bool = True  # whether names that a spreadsheet would run as formulas get an apostrophe

    @property
    def paths(self) -> list[Path]:
        return [
            path for path in (self.labels, self.largest, self.condensation, self.order, self.sorted, self.rows) if path
        ]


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


def carry_out(job: Job, show: Callable[[Facts], None]) -> None:
    """Load the graph, solve it, write the outputs and `show` the facts. Under MPI, only the first rank does that."""
    job.algorithm.require_runtime()
    if job.algorithm.extra == "mpi":
        if job.threads or set(job.outputs.paths) - {job.outputs.labels}:
            raise UsageError(
                f"{job.algorithm.name} writes only --labels, and takes its ranks from `mpiexec -n`, not from --threads."
            )
        if job.questions != Questions():
            raise UsageError(f"{job.algorithm.name} cannot answer --bow-tie, --cycle or --top; leave out --algorithm.")
        from sccbench.solve import mpi_job

        if facts := mpi_job.carry_out(job):
            show(facts)
        return
    from sccbench.solve import local_job

    local_job.carry_out(job, show)
