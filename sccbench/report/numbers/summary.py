"""A saved sweep as data frames, with each point's median, spread and speed-up."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from statistics import median

import pandas as pd

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.description import Description
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import (
    DISK_WAITS,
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
from sccbench.bench.sweep.coverage import Coverage, coverage
from sccbench.errors import UsageError
from sccbench.report.numbers import intervals
from sccbench.report.numbers.formatting import Number
from sccbench.report.numbers.intervals import Ratio
from sccbench.report.numbers.selection import Baseline, DisplayNames, Selection
from sccbench.support.wording import counted, format_bytes

POINT = list(Point._fields)
NOISY = 0.15  # the interquartile range over the median; beyond it, a ratio is not worth two digits

ESTIMATE = (
    "A projection is an estimate from runs on one core. It gives every thread a full core and ignores memory "
    "bandwidth, but also the further caches of further cores, so real times can be longer or shorter."
)


class Summary:
    def __init__(self, store: Results, selection: Selection | None = None) -> None:
        self.store, self.selection = store, selection or Selection()
        self.folder, self.description = store.folder, store.description
        self.cores = self.description.machine.usable_cores
        runs, graphs = store.read(RunRow), store.read(GraphRow)
        whole = coverage(self.description, runs)
        points = [*(run.point for run in runs), *whole.missing]
        asked = {point.algorithm for point in points}
        in_order = [*self.description.algorithms, *(point.algorithm for point in points)]
        self._names = DisplayNames(
            graphs=list(dict.fromkeys([*(row.graph for row in graphs), *(point.graph for point in points)])),
            algorithms=[name for name in dict.fromkeys(in_order) if name in asked],
            rename=self.selection.rename,
        )
        self.baseline = self._baseline(runs)
        self._graphs = self._names.chosen("graph", self.selection.graphs)
        self._algorithms = self._names.chosen("algorithm", self.selection.algorithms)
        self._aside = set() if self.selection.algorithms else _only_for_claims(self.description)
        self._algorithms = [name for name in self._algorithms if name not in self._aside]
        self.colours = self._names.colours(self.selection.colours)
        if self.baseline.algorithm not in self._algorithms:
            self._algorithms = [self.baseline.algorithm, *self._algorithms]
        self.runs, self.sizes = self._frame(RunRow, runs), self._frame(SizeRow)
        self.graphs = self._frame(GraphRow, graphs).sort_values("graph", key=self._as_given).set_index("graph")
        missing = {point: count for point, count in whole.missing.items() if self._is_shown(point)}
        self.coverage = Coverage(sum(self._is_shown(run.point) for run in runs), missing)

    def _baseline(self, runs: list[RunRow]) -> Baseline:
        if self.selection.over is None:
            return Baseline(REFERENCE, 1)
        name, threads = self._names.baseline(self.selection.over)
        counts = sorted({run.threads for run in runs if run.algorithm == name and run.status == "ok"})
        if not counts or (threads is not None and threads not in counts):
            there = (
                f"only at {', '.join(map(str, counts))} {'thread' if counts == [1] else 'threads'}"
                if counts
                else "nowhere"
            )
            raise UsageError(f"--over {self.selection.over}: {name} was timed {there} in this sweep.")
        return Baseline(name, threads if self.threaded(name) else 1)

    def _is_shown(self, point: Point) -> bool:
        return point.graph in self._graphs and point.algorithm in (*self._algorithms, *self._aside)

    @cached_property
    def with_claims(self) -> "Summary":
        """The same, with the algorithms that an experiment runs only to try a claim."""
        if not self._aside:
            return self
        everything = self._names.chosen("algorithm", ())
        return Summary(self.store, replace(self.selection, algorithms=everything))

    def _frame(self, kind: type[Row], rows: Sequence[Row] | None = None) -> pd.DataFrame:
        frame = pd.DataFrame(map(vars, self.store.read(kind) if rows is None else rows), columns=kind.columns())
        for column in kind.number_columns():
            frame[column] = pd.to_numeric(frame[column])
        frame = frame[frame.graph.isin(self._graphs)]
        return frame[frame.algorithm.isin(self._algorithms)] if "algorithm" in frame else frame

    @cached_property
    def failures(self) -> pd.DataFrame:
        return self.runs[self.runs.status != "ok"]

    @cached_property
    def good(self) -> pd.DataFrame:
        """The runs of points that never failed. One wrong answer or time-out spoils its whole point."""
        spoiled = self.runs.set_index(POINT).index.isin(self.failures.set_index(POINT).index)
        return self.runs[~spoiled]

    @cached_property
    def samples(self) -> dict[Point, list[float]]:
        """The seconds of each good point that was slow enough for its clock."""
        found = {Point(*point): runs.seconds.tolist() for point, runs in self.good.groupby(POINT)}
        return {point: seconds for point, seconds in found.items() if median(seconds) > 0}

    def baseline_of(self, point: Point) -> Point:
        return Point(point.graph, self.baseline.algorithm, self.baseline.threads or point.threads)

    def baseline_seconds(self, frame: pd.DataFrame) -> pd.Series:
        """The median that each row of a frame of points is compared with, or NaN."""
        baselines = (self.baseline_of(point) for point in points_in(frame))
        return pd.Series([median(self.samples.get(point, [math.nan])) for point in baselines], frame.index, float)

    def speedup(self, points: list[Point]) -> Ratio:
        """Their geometric mean; NaN if one of them, or its baseline, has no time."""
        baselines = [self.baseline_of(point) for point in points]
        if not all(point in self.samples for point in points + baselines):
            return intervals.UNKNOWN
        if points == baselines:
            return Ratio(1, math.nan, math.nan)
        return intervals.speedup([(self.samples[self.baseline_of(point)], self.samples[point]) for point in points])

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each good point, with graphs and algorithms in the order in which they were given."""
        groups = self.good.groupby(POINT)
        points = groups.agg(
            median=("seconds", "median"),
            fastest=("seconds", "min"),
            slowest=("seconds", "max"),
            repeats=("seconds", "size"),
            reverse=("reverse", "first"),
            checked=("checked", "first"),
            detail=("detail", "first"),
        )
        points["spread"] = (groups.seconds.quantile(0.75) - groups.seconds.quantile(0.25)) / points["median"]
        points = points.reset_index()
        points["reference"] = self.baseline_seconds(points)
        ratios = [self.speedup([point]) for point in points_in(points)]
        points[["speedup", "low", "high"]] = pd.DataFrame(ratios, columns=Ratio._fields, dtype=float)
        reversing = points.graph.map(self.graphs.reverse_seconds).astype(float).where(points.reverse.astype(bool), 0)
        totals = dict(zip(points_in(points), points["median"] + reversing, strict=True))
        theirs = pd.Series([totals.get(self.baseline_of(point), math.nan) for point in totals], dtype=float)
        points["speedup_with_reverse"] = (theirs / (points["median"] + reversing)).where(points.speedup.notna())
        return points.sort_values(POINT, key=self._as_given)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The points that have a speed-up, but for the baseline's own."""
        points = self.points.dropna(subset="speedup")
        return points.loc[[point != self.baseline_of(point) for point in points_in(points)]]

    @cached_property
    def shared_graphs(self) -> list[str]:
        """Those on which every algorithm has a speed-up at each of its thread counts, and no run waited for the disk.

        All means are over these.
        """
        everywhere = self.compared.groupby(["algorithm", "threads"]).ngroups
        counts = self.compared.groupby("graph", sort=False).size()
        return [graph for graph in counts[counts == everywhere].index if graph not in set(self.waited.graph)]

    @cached_property
    def waited(self) -> pd.DataFrame:
        """The runs that waited for the disk."""
        return self.counters[self.counters.counter == DISK_WAITS]

    @cached_property
    def means(self) -> pd.DataFrame:
        """A row for each algorithm and thread count."""
        rows, shared = [], self.compared[self.compared.graph.isin(self.shared_graphs)]
        for key, points in shared.groupby(["algorithm", "threads"], sort=False):
            with_reverse = statistics.geometric_mean(points.speedup_with_reverse)
            rows.append([*key, *self.speedup(points_in(points)), with_reverse])
        return pd.DataFrame(rows, columns=["algorithm", "threads", "speedup", "low", "high", "speedup_with_reverse"])

    def _as_given(self, column: pd.Series) -> pd.Series:
        if column.name == "graph":
            return column.map(self._graphs.index)
        if column.name == "algorithm":
            return column.map(self._algorithms.index)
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
        # Over a baseline that changes with the threads, a projection would be held against a measured time.
        theirs = self.baseline_seconds(frame) if self.baseline.threads else math.nan
        ends = {"low": theirs / frame.seconds_high, "high": theirs / frame.seconds_low}
        return frame.assign(speedup=theirs / frame.seconds, **ends).sort_values(POINT, key=self._as_given)

    @cached_property
    def projected_phases(self) -> pd.DataFrame:
        return self._frame(ProjectedPhaseRow)

    @cached_property
    def algorithms(self) -> list[str]:
        ran = set(self.runs.algorithm)
        return [name for name in self._algorithms if name in ran]

    @cached_property
    def devices(self) -> dict[str, str]:
        used = self.runs[self.runs.device != ""]
        return dict(zip(used.algorithm, used.device, strict=True))

    def threaded(self, algorithm: str) -> bool:
        known = self.description.algorithms.get(algorithm)
        return known.threaded if known else algorithm != REFERENCE

    def most_threads(self, algorithm: str) -> int:
        """The most that it had cores for, if it had for any."""
        counts = self.runs.threads[self.runs.algorithm == algorithm]
        return int(max(counts[counts <= self.cores], default=counts.min()))

    def kind(self, algorithm: str) -> str:
        known = self.description.algorithms.get(algorithm)
        return known.kind if known else ""

    def note(self, algorithm: str) -> str:
        known = self.description.algorithms.get(algorithm)
        return (known.note or "") if known else ""

    def best_point(self, graph: str, algorithm: str) -> "pd.Series | None":
        """The quickest within the cores."""
        points = self.points[(self.points.graph == graph) & (self.points.algorithm == algorithm)]
        points = points[(points.threads <= self.cores) & (points["median"] > 0)]
        return points.loc[points["median"].idxmin()] if len(points) else None

    def failure(self, graph: str, algorithm: str) -> str:
        """The status of its gravest failure on the graph, if it had any."""
        own = set(self.failures.status[(self.failures.graph == graph) & (self.failures.algorithm == algorithm)])
        return next((status for status in ("wrong", "crashed", "timeout", "skipped") if status in own), "")

    def label(self, algorithm: str) -> str:
        name = self._names.new.get(algorithm, algorithm)
        return f"{name} (CPU device)" if self.devices.get(algorithm, "").startswith("CPU") else name

    @property
    def baseline_label(self) -> str:
        name, threads = self.baseline
        label = "Tarjan" if self.label(name) == REFERENCE else self.label(name)
        if not self.threaded(name):
            return label
        return f"{label} at {threads_in_words(threads)}" if threads else f"{label} at equal threads"

    def graph_label(self, graph: str) -> str:
        name = self._names.new.get(graph, graph)
        return f"{name} (substitute)" if self.graphs.note.get(graph, "").startswith("A substitute") else name

    def threads_label(self, algorithm: str, threads: int) -> str:
        if algorithm in self.devices:
            return Number("–", math.nan)
        return Number(f"{threads}†" if threads > self.cores else str(threads), threads)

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
        return f"{machine.cpu}, {counted(self.cores, 'usable core')}, {format_bytes(machine.memory_bytes)}{devices}"


def _only_for_claims(description: Description) -> set[str]:
    parts = description.experiment.parts.values() if description.experiment else []
    usual = {name for part in parts if not part.is_claim for name in part.algorithms}
    return {name for part in parts for name in part.algorithms} - usual


def points_in(frame: pd.DataFrame) -> list[Point]:
    return [Point(*key) for key in frame[POINT].itertuples(index=False, name=None)]


def threads_in_words(threads: int) -> str:
    return counted(threads, "thread")
