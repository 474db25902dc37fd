"""A saved sweep as data frames, with each point's median, spread and speed-up."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sccbench.bench import results
from sccbench.bench.entries import REFERENCE
from sccbench.bench.results import Results
from sccbench.errors import InputError
from sccbench.support.host import format_bytes

POINT = ["graph", "algorithm", "threads"]
NOISY = 0.15  # the interquartile range over the median; beyond it, a ratio is not worth two digits


class Summary:
    def __init__(self, store: Results) -> None:
        self.folder, self.meta, self._store = store.folder, store.meta, store
        self.cores: int = self.meta["machine"]["usable_cores"]
        self.runs, self.sizes = self._frame("runs"), self._frame("scc_sizes")
        self.graphs = self._frame("graphs").set_index("graph")

    def _frame(self, table: str) -> Any:
        frame = pd.DataFrame(self._store.rows(table), columns=list(results.TABLES[table]))
        for column in set(frame.columns) - results.TEXT_COLUMNS:
            try:
                frame[column] = pd.to_numeric(frame[column])
            except ValueError as error:
                raise InputError(f"{self.folder / table}.csv is damaged, in the column {column}: {error}") from error
        return frame

    @cached_property
    def failures(self) -> Any:
        return self.runs[self.runs.status != "ok"]

    @cached_property
    def good(self) -> Any:
        """The runs of points that never failed. One wrong answer or time-out spoils its whole point."""
        spoiled = self.runs.status.ne("ok").groupby([self.runs[column] for column in POINT]).transform("any")
        good = self.runs[~spoiled.astype(bool)]
        reference = good[good.algorithm == REFERENCE].groupby("graph").seconds.median()
        good = good.assign(reference=good.graph.map(reference).astype(float))
        return good.assign(speedup=good.reference / good.seconds)

    @cached_property
    def points(self) -> Any:
        """A row for each good point, with graphs and algorithms in the order in which they were given."""
        groups = self.good.groupby(POINT)
        points = groups.agg(
            median=("seconds", "median"),
            fastest=("seconds", "min"),
            slowest=("seconds", "max"),
            repeats=("seconds", "size"),
            **{name: (name, "first") for name in ("reference", "reverse", "checked", "detail")},
        )
        points["spread"] = (groups.seconds.quantile(0.75) - groups.seconds.quantile(0.25)) / points["median"]
        points = points.reset_index()
        points["speedup"] = points.reference / points["median"]
        reversing = points.graph.map(self.graphs.reverse_seconds) * points.reverse
        points["speedup_with_reverse"] = points.reference / (points["median"] + reversing)
        orders = {"graph": list(self.graphs.index), "algorithm": self.algorithms}
        return points.sort_values(
            POINT, key=lambda column: column.map(orders[column.name].index) if column.name in orders else column
        )

    @cached_property
    def phases(self) -> Any:
        return self._frame("phases").merge(self.good[list(results.RUN_KEY)])

    @cached_property
    def counters(self) -> Any:
        return self._frame("counters").merge(self.good[list(results.RUN_KEY)])

    @cached_property
    def algorithms(self) -> list[str]:
        ran = list(self.runs.algorithm.unique())
        return [name for name in dict.fromkeys([*self.meta["algorithms"], *ran]) if name in ran]

    @cached_property
    def devices(self) -> dict[str, str]:
        used = self.runs[self.runs.device != ""]
        return dict(zip(used.algorithm, used.device, strict=True))

    def threaded(self, algorithm: str) -> bool:
        return bool(self.meta["algorithms"].get(algorithm, {}).get("threaded", True))

    def label(self, algorithm: str) -> str:
        return algorithm + " (CPU device)" * self.devices.get(algorithm, "").startswith("CPU")

    def graph_label(self, graph: str) -> str:
        """A generated graph goes by its family, where that is the only one of it."""
        family = graph.partition(":")[0]
        alone = sum(other.partition(":")[0] == family for other in self.graphs.index) == 1
        name = family if alone and self.graphs.kind[graph] == "generated" else graph
        return name + " (substitute)" * self.graphs.note[graph].startswith("A substitute")

    def threads_label(self, algorithm: str, threads: int) -> str:
        return "–" if algorithm in self.devices else f"{threads}{'†' * (threads > self.cores)}"

    @property
    def machine(self) -> str:
        facts = self.meta["machine"]
        devices = "".join(f"; OpenCL on {device}" for device in dict.fromkeys(self.devices.values()))
        return f"{facts['cpu']}, {self.cores} usable cores, {format_bytes(facts['memory_bytes'])}{devices}"


def geometric_mean(values: Any) -> float:
    return math.exp(np.log(values).mean())
