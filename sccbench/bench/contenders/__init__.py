"""How each kind of entry is run. `prepare` does what is outside the clock, and returns what is inside it."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sccbench.bench.entries import Entry
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.kernels.run import Run


@dataclass
class Outcome:
    seconds: float
    labels: Any = None
    claims: dict[str, int] | None = None  # in place of labels: `sccs`, and perhaps `largest_scc`
    phases: dict[str, tuple[float, int | None]] = field(default_factory=dict)  # seconds, and vertices resolved
    counters: dict[str, float] = field(default_factory=dict)
    reverse: bool = False  # whether the clock left out a reverse graph that was used
    device: str = ""
    detail: str = ""

    @classmethod
    def of(cls, run: Run, seconds: float, labels: Any, reverse: bool) -> "Outcome":
        phases: dict[str, tuple[float, int | None]] = {name: (p.seconds, p.resolved) for name, p in run.phases.items()}
        return cls(seconds, labels, None, phases, dict(run.counters), reverse, run.device)


@dataclass
class Task:
    graph: Graph
    folder: Path  # for files that last as long as the graph is loaded


Trial = Callable[[Team, int], Outcome]  # of the threads and a seed


def prepare(entry: Entry, task: Task) -> Trial:
    trial: Trial = importlib.import_module(f"{__name__}.{entry.kind}").prepare(entry, task)
    return trial
