"""A saved sweep as data frames, with each point's median, spread and speed-up."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sccbench.bench.entries.program_file import is_published_as_warm
from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store import origins
from sccbench.bench.store.description import Description, Session
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import (
    DISK_WAITS,
    OUTSIDE_PHASES,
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
from sccbench.report.numbers.formatting import Number
from sccbench.report.numbers.selection import Baseline, DisplayNames, Selection
from sccbench.support.estimates import UNKNOWN, Estimate, geometric_mean
from sccbench.support.wording import counted, format_bytes

POINT = list(Point._fields)
_ENDS = ["hopeful", "cautious"]
WRONG_ELSEWHERE = "wrong elsewhere"
_FAULTS = ("wrong", WRONG_ELSEWHERE, "crashed", "timeout", "skipped")  # the gravest first
_OVERLAP = 1.02  # phases that add up to more than this multiple of their run cannot have followed each other
NOISY = 0.15  # the interquartile range over the median; beyond it, a ratio is not worth two digits

CONTENTION = 0.35  # fitted to the times of Method 2 that Bloemen et al. published; see benchmarks/scaling.py
ESTIMATE = (
    "A projection is an estimate from runs on one core, as a range. Its hopeful end gives every thread a full core, "
    f"and its cautious end slows each of k busy threads by a factor of k^{CONTENTION}."
)


def with_contention(seconds: Any, work_seconds: Any, exponent: float = CONTENTION) -> Any:
    """The cautious end for one projected phase, or for a column of them."""
    return seconds * np.fmax(work_seconds / seconds, 1) ** exponent


class Summary:
    def __init__(self, store: Results, selection: Selection | None = None) -> None:
        self.store, self.selection = store, selection or Selection()
        self.folder, self.description = store.folder, store.description
        self.cores = self.description.machine.usable_cores
        runs, graphs = store.runs(), store.read(GraphRow)
        self.wrong_on = {run.algorithm: run.graph for run in reversed(runs) if run.status == "wrong"}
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
        self.rows = [run for run in runs if self._is_shown(run.point)]
        missing = {point: count for point, count in whole.missing.items() if self._is_shown(point)}
        self.coverage = Coverage(len(self.rows), missing)

    def _baseline(self, runs: list[RunRow]) -> Baseline:
        if self.selection.over is None:
            return Baseline(REFERENCE, 1)
        name, threads = self._names.baseline(self.selection.over)
        if name in self.wrong_on:
            raise UsageError(f"--over {self.selection.over}: {name} gave a wrong answer, so none of its times count.")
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
        if "algorithm" not in frame:
            return frame
        return frame[frame.algorithm.isin(self._algorithms)].sort_values(POINT, key=self._as_given)  # not as they ran

    @cached_property
    def failures(self) -> pd.DataFrame:
        return self.runs[self.runs.status != "ok"]

    @cached_property
    def all_points(self) -> dict[Point, None]:
        """Those that have a run, in the order in which their graphs and algorithms were given."""
        return dict.fromkeys(points_in(self.runs))

    @cached_property
    def faults(self) -> dict[Point, str]:
        """Why a point does not count. This is the one rule for that.

        One failed run spoils its point. One wrong answer spoils all of its entry's, as the rest may be right by luck.
        """
        elsewhere = {point: WRONG_ELSEWHERE for point in self.all_points if point.algorithm in self.wrong_on}
        own = dict(zip(points_in(self.failures), self.failures.status, strict=True))
        return own | elsewhere | {point: status for point, status in own.items() if status == "wrong"}

    @cached_property
    def good(self) -> pd.DataFrame:
        """The runs of the points that count."""
        return self.runs.loc[[point not in self.faults for point in points_in(self.runs)]]

    @cached_property
    def times(self) -> dict[Point, Estimate]:
        """The seconds of each of those points that was slow enough for its clock."""
        return _by_point(self.good, self.good.seconds)

    @cached_property
    def _times_with_reverse(self) -> dict[Point, Estimate]:
        """Where a run has no time for the build at its own threads, it gets the graph's, which is on all cores."""
        runs = self.good
        builds = runs.reverse_seconds.fillna(runs.graph.map(self.graphs.reverse_seconds)).astype(float)
        return _by_point(runs, runs.seconds + builds.where(runs.reverse.astype(bool), 0))

    def time(self, point: Point) -> Estimate:
        return self.times.get(point, UNKNOWN)

    def is_timed_within_cores(self, point: Point) -> bool:
        """Only such a time can start a projection."""
        return point in self.times and point.threads <= self.cores

    def baseline_of(self, point: Point) -> Point:
        return Point(point.graph, self.baseline.algorithm, self.baseline.threads or point.threads)

    def baseline_seconds(self, frame: pd.DataFrame) -> pd.Series:
        """The median that each row of a frame of points is compared with, or NaN."""
        return pd.Series([self.time(self.baseline_of(point)).value for point in points_in(frame)], frame.index, float)

    def speedup(self, point: Point) -> Estimate:
        return self.time(self.baseline_of(point)) / self.time(point)

    def _speedup_with_reverse(self, point: Point) -> Estimate:
        times, baseline = self._times_with_reverse, self.baseline_of(point)
        return times[baseline] / times[point] if point in self.times and baseline in self.times else UNKNOWN

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each good point, with graphs and algorithms in the order in which they were given."""
        groups = self.good.groupby(POINT)
        points = groups.agg(
            median=("seconds", "median"),
            fastest=("seconds", "min"),
            slowest=("seconds", "max"),
            repeats=("seconds", "size"),
            reverse=("reverse", "any"),
            peak_bytes=("peak_bytes", "max"),
            checked=("checked", "first"),
            detail=("detail", "first"),
        )
        points["spread"] = (groups.seconds.quantile(0.75) - groups.seconds.quantile(0.25)) / points["median"]
        points = points.reset_index()
        points["reference"] = self.baseline_seconds(points)
        return self._with_estimates(points, [[point] for point in points_in(points)]).sort_values(
            POINT, key=self._as_given
        )

    def _with_estimates(self, frame: pd.DataFrame, groups: list[list[Point]]) -> pd.DataFrame:
        """Each row gets the geometric means over its group of points, and its speed-up as plain numbers too."""
        kinds = {"time": self.time, "gain": self.speedup, "gain_with_reverse": self._speedup_with_reverse}
        means = {name: [geometric_mean(list(map(of, group))) for group in groups] for name, of in kinds.items()}
        plain = [(gain.value, gain.low, gain.high) for gain in means["gain"]]
        numbers = pd.DataFrame(plain, frame.index, ["speedup", "low", "high"], float)
        return frame.assign(**{name: pd.Series(own, frame.index, object) for name, own in means.items()}, **numbers)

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
        """A row for each algorithm and thread count, but for the baseline's own."""
        return self.means_of(self.compared)

    def means_of(self, points: pd.DataFrame) -> pd.DataFrame:
        """Over the shared graphs, for each algorithm and thread count that has a time on all of them."""
        shared = points[points.graph.isin(self.shared_graphs) & (points["median"] > 0)]
        groups = {key: points_in(own) for key, own in shared.groupby(["algorithm", "threads"], sort=False)}
        groups = {key: own for key, own in groups.items() if len(own) == len(self.shared_graphs)}
        return self._with_estimates(pd.DataFrame(list(groups), columns=["algorithm", "threads"]), list(groups.values()))

    def _as_given(self, column: pd.Series) -> pd.Series:
        if column.name == "graph":
            return column.map(self._graphs.index)
        if column.name == "algorithm":
            return column.map(self._algorithms.index)
        return column

    @cached_property
    def phases(self) -> pd.DataFrame:
        return self._frame(PhaseRow).drop_duplicates([*RUN_KEY, "phase"]).merge(self.good[RUN_KEY])

    def median_phases(self, point: Point) -> dict[str, float]:
        """Seconds that add up to the median run, or to the mean of the two middle ones."""
        runs = self.good[(self.good[POINT] == list(point)).all(axis=1)].sort_values("seconds")
        middle = runs.iloc[(len(runs) - 1) // 2 : len(runs) // 2 + 1]
        phases = self.phases.merge(middle[RUN_KEY]).groupby("phase", sort=False).seconds.sum() / len(middle)
        total = middle.seconds.mean()
        if phases.empty or phases.sum() > _OVERLAP * total:
            return {OUTSIDE_PHASES: total}
        if phases.sum() >= total:
            return dict(phases * total / phases.sum()) if total else {}
        return dict(phases) | {OUTSIDE_PHASES: phases.get(OUTSIDE_PHASES, 0) + total - phases.sum()}

    @cached_property
    def counters(self) -> pd.DataFrame:
        return self._frame(CounterRow).drop_duplicates([*RUN_KEY, "counter"]).merge(self.good[RUN_KEY])

    @cached_property
    def projected_phases(self) -> pd.DataFrame:
        """With the seconds at both ends of the range, `hopeful` and `cautious`.

        Each end is scaled so that its curve starts from the time that was measured with the fewest threads. More
        threads do not save work, so if the start's rehearsal took longer than another, it was disturbed by that much.
        """
        frame = self._frame(ProjectedPhaseRow).merge(self._frame(ProjectedRow)[POINT].drop_duplicates())
        frame = frame[~frame.algorithm.isin(list(self.wrong_on))]
        frame = frame[frame.graph.isin(self.graphs.index) & frame.algorithm.isin(self.algorithms)]
        frame = frame.assign(hopeful=frame.seconds, cautious=with_contention(frame.seconds, frame.work_seconds))
        for _, own in frame.groupby(["graph", "algorithm"]):
            if start := min(filter(self.is_timed_within_cores, points_in(own)), default=None):
                is_start, work = own.threads == start.threads, own.groupby("threads").work_seconds.sum()
                scaled = own[_ENDS] * self.time(start).value / own[is_start][_ENDS].sum()
                disturbance = work[start.threads] / work.loc[start.threads :].min()
                frame.loc[own.index, _ENDS] = scaled.where(is_start, scaled * disturbance)
        return frame

    @cached_property
    def projected(self) -> pd.DataFrame:
        """Kept apart from all that was measured. Its range is no interval, so no verdict rests on one."""
        sums = ["hopeful", "cautious", "serial_seconds", "work_seconds"]
        frame = self.projected_phases.groupby(POINT, sort=False, as_index=False)[sums].sum()
        frame["cautious"] = np.fmax(frame.cautious, frame.hopeful)
        # Over a baseline that changes with the threads, a projection would be held against a measured time.
        theirs = self.baseline_seconds(frame) if self.baseline.threads else math.nan
        return frame.assign(low=theirs / frame.cautious, high=theirs / frame.hopeful)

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

    def is_cold(self, algorithm: str) -> bool:
        """Older rows do not say, but no program of a user's could then declare that it warms itself."""
        marks, known = self.runs.cold[self.runs.algorithm == algorithm], self.description.algorithms.get(algorithm)
        was_cold = known is not None and known.kind == "program" and not is_published_as_warm(known.spec or "")
        return bool(marks.any() or (was_cold and marks.isna().any()))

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
        own = {fault for point, fault in self.faults.items() if point[:2] == (graph, algorithm)}
        return next((fault for fault in _FAULTS if fault in own), "")

    def competes(self, algorithm: str) -> bool:
        """A yardstick finds no SCCs, so it is never the best."""
        return self.kind(algorithm) != "yardstick"

    @cached_property
    def codes(self) -> dict[str, set[str]]:
        return {name: set(own) for name, own in self.runs.groupby("algorithm").code}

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

    @cached_property
    def sessions(self) -> list[Session]:
        """Those that made any of its runs."""
        return [self.description.sessions[number] for number in origins.measuring_sessions(self.description, self.rows)]

    @property
    def versions(self) -> dict[str, str]:
        """Of the software that made its runs."""
        packages = dict.fromkeys(package for session in self.sessions for package in session.versions)
        had = {name: [each.versions[name] for each in self.sessions if name in each.versions] for name in packages}
        return {name: " and ".join(dict.fromkeys(versions)) for name, versions in had.items()}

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


def _by_point(runs: pd.DataFrame, seconds: pd.Series) -> dict[Point, Estimate]:
    found = {Point(*point): Estimate.of(own) for point, own in runs.assign(seconds=seconds).groupby(POINT).seconds}
    return {point: time for point, time in found.items() if time.value > 0}


def _only_for_claims(description: Description) -> set[str]:
    parts = description.experiment.parts.values() if description.experiment else []
    usual = {name for part in parts if not part.is_claim for name in part.algorithms}
    return {name for part in parts for name in part.algorithms} - usual


def points_in(frame: pd.DataFrame) -> list[Point]:
    return [Point(*key) for key in frame[POINT].itertuples(index=False, name=None)]


def threads_in_words(threads: int) -> str:
    return counted(threads, "thread")
