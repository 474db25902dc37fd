"""A saved sweep as data frames, with each point's median, spread and speed-up."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from sccbench.bench.entries import REFERENCE
from sccbench.bench.results import Results
from sccbench.bench.rows import (
    RUN_KEY,
    CounterRow,
    GraphRow,
    PhaseRow,
    Point,
    ProjectedPhaseRow,
    ProjectedRow,
    Row,
    RunRow,
    SizeRow,
)
from sccbench.support.host import format_bytes

POINT = list(Point._fields)
NOISY = 0.15  # the interquartile range over the median; beyond it, a ratio is not worth two digits

UPPER_BOUND = "A projection from one core ignores memory bandwidth, so its speed is an upper bound."


class Summary:
    def __init__(self, store: Results) -> None:
        self._store = store
        self.folder, self.description = store.folder, store.description
        self.cores = self.description.machine.usable_cores
        self.runs, self.sizes = self._frame(RunRow), self._frame(SizeRow)
        self.graphs = self._frame(GraphRow).set_index("graph")

    def _frame(self, kind: type[Row]) -> pd.DataFrame:
        frame = pd.DataFrame(map(vars, self._store.read(kind)), columns=kind.columns())
        for column in kind.number_columns():
            frame[column] = pd.to_numeric(frame[column])
        return frame

    @cached_property
    def failures(self) -> pd.DataFrame:
        return self.runs[self.runs.status != "ok"]

    @cached_property
    def good(self) -> pd.DataFrame:
        """The runs of points that never failed. One wrong answer or time-out spoils its whole point."""
        spoiled = self.runs.set_index(POINT).index.isin(self.failures.set_index(POINT).index)
        good = self.runs[~spoiled]
        reference = good[good.algorithm == REFERENCE].groupby("graph").seconds.median()
        good = good.assign(reference=good.graph.map(reference).astype(float))
        return good.assign(speedup=good.reference / good.seconds)

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each good point, with graphs and algorithms in the order in which they were given."""
        groups = self.good.groupby(POINT)
        points = groups.agg(
            median=("seconds", "median"),
            fastest=("seconds", "min"),
            slowest=("seconds", "max"),
            repeats=("seconds", "size"),
            reference=("reference", "first"),
            reverse=("reverse", "first"),
            checked=("checked", "first"),
            detail=("detail", "first"),
        )
        points["spread"] = (groups.seconds.quantile(0.75) - groups.seconds.quantile(0.25)) / points["median"]
        points = points.reset_index()
        points["speedup"] = points.reference / points["median"]
        reversing = points.graph.map(self.graphs.reverse_seconds).where(points.reverse.astype(bool), 0)
        points["speedup_with_reverse"] = points.reference / (points["median"] + reversing)
        return points.sort_values(POINT, key=self._as_given)

    def _as_given(self, column: pd.Series) -> pd.Series:
        if column.name == "graph":
            return column.map(list(self.graphs.index).index)
        if column.name == "algorithm":
            return column.map(self.algorithms.index)
        return column

    @cached_property
    def phases(self) -> pd.DataFrame:
        return self._frame(PhaseRow).merge(self.good[RUN_KEY])

    @cached_property
    def counters(self) -> pd.DataFrame:
        return self._frame(CounterRow).merge(self.good[RUN_KEY])

    @cached_property
    def projected(self) -> pd.DataFrame:
        """Kept apart from all that was measured. An algorithm that was wrong on a graph has none there."""
        frame = self._frame(ProjectedRow)
        wrong = self.failures[self.failures.status == "wrong"].set_index(["graph", "algorithm"]).index
        frame = frame[~frame.set_index(["graph", "algorithm"]).index.isin(wrong)]
        frame = frame[frame.graph.isin(self.graphs.index) & frame.algorithm.isin(self.algorithms)]
        reference = frame.graph.map(self.good.groupby("graph").reference.first()).astype(float)
        return frame.assign(speedup=reference / frame.seconds).sort_values(POINT, key=self._as_given)

    @cached_property
    def projected_phases(self) -> pd.DataFrame:
        return self._frame(ProjectedPhaseRow)

    @cached_property
    def algorithms(self) -> list[str]:
        ran = list(self.runs.algorithm.unique())
        return [name for name in dict.fromkeys([*self.description.algorithms, *ran]) if name in ran]

    @cached_property
    def devices(self) -> dict[str, str]:
        used = self.runs[self.runs.device != ""]
        return dict(zip(used.algorithm, used.device, strict=True))

    def threaded(self, algorithm: str) -> bool:
        known = self.description.algorithms.get(algorithm)
        return known is None or known.threaded

    def label(self, algorithm: str) -> str:
        on_cpu = self.devices.get(algorithm, "").startswith("CPU")
        return f"{algorithm} (CPU device)" if on_cpu else algorithm

    def graph_label(self, graph: str) -> str:
        """A generated graph goes by its family, where that is the only one of it."""
        family = graph.partition(":")[0]
        alone = sum(other.partition(":")[0] == family for other in self.graphs.index) == 1
        name = family if alone and self.graphs.kind[graph] == "generated" else graph
        if self.graphs.note[graph].startswith("A substitute"):
            name += " (substitute)"
        return name

    def threads_label(self, algorithm: str, threads: int) -> str:
        if algorithm in self.devices:
            return "–"
        return f"{threads}†" if threads > self.cores else str(threads)

    def point_labels(self, graph: str, algorithm: str, threads: int) -> list[str]:
        return [self.graph_label(graph), self.label(algorithm), self.threads_label(algorithm, threads)]

    @property
    def thread_settings(self) -> str | None:
        """Those of every session that recorded them."""
        recorded = [session.thread_settings for session in self.description.sessions]
        if all(settings is None for settings in recorded):
            return None
        words = {f"{name}={value}" for settings in recorded if settings for name, value in settings.items()}
        return " ".join(sorted(words)) or "none"

    @property
    def machine(self) -> str:
        machine = self.description.machine
        devices = "".join(f"; OpenCL on {device}" for device in dict.fromkeys(self.devices.values()))
        return f"{machine.cpu}, {self.cores} usable cores, {format_bytes(machine.memory_bytes)}{devices}"


def geometric_mean(values: pd.Series) -> float:
    return math.exp(np.log(values).mean())
