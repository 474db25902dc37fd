"""How each kind of entry is run. `prepare` does what is outside the clock, and returns what is inside it."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sccbench.bench.contenders.footprint import Footprint
from sccbench.bench.entries.resolving import Entry
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.kernels.state.record import Phase, Record


class Counts(NamedTuple):
    sccs: int | None = None
    largest_scc: int | None = None


@dataclass(kw_only=True)
class Outcome:
    seconds: float
    labels: object = None  # whatever the entry returned
    claims: Counts | None = None  # in place of labels
    has_labels_apart: bool = False  # a run outside the clock gives them, once for each thread count
    phases: dict[str, Phase] = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)
    reverse: bool = False  # whether the clock left out a reverse graph that was used
    device: str = ""
    plan: str = ""
    cold: bool = False
    detail: str = ""
    most_threads: int | None = None  # how many it could have had, where that is known

    @classmethod
    def of(cls, run: Record, *, seconds: float, labels: object, reverse: bool) -> "Outcome":
        return cls(
            seconds=seconds,
            labels=labels,
            phases=run.phases,
            counters=dict(run.counters),
            reverse=reverse,
            device=run.device,
            plan=run.plan,
        )

    @property
    def checked_by(self) -> str:
        if self.claims is None:
            return "labels"
        if self.has_labels_apart:
            return "labels-once"
        return "nothing" if self.claims == Counts() else "counts"


@dataclass
class Task:
    graph: Graph
    folder: Path  # for files that last as long as the graph is loaded
    preparing_limit: float | None = None  # seconds, for a program's own conversion of it
    footprint: Footprint = field(default_factory=Footprint)  # which goes around what is timed
    team: Team = field(default_factory=Team.of_all_cores)  # for what is not


Trial = Callable[[Team, int], Outcome]  # of the threads and a seed


def prepare(entry: Entry, task: Task) -> Trial:
    trial: Trial = importlib.import_module(f"{__name__}.{entry.kind}").prepare(entry, task)
    return trial
