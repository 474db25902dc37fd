"""Measuring, graph by graph, every planned point that the sweep on disk does not have yet."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from sccbench.bench.entries.user_files import FileWatch
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import GraphRow, Point, ProjectedRow, RunRow
from sccbench.bench.sweep import machine, recording
from sccbench.bench.sweep.plan import Plan
from sccbench.bench.worker.messages import Failure, Result
from sccbench.bench.worker.parent import Worker
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.formats.edges.reading import NOT_RECORDED
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log
from sccbench.support.wording import counted

_WARM_UP = -1


class _Limits(NamedTuple):
    repeats: int
    timeout: float


@dataclass
class _GraphWork:
    """What all the plans ask for on one graph. The last plan that has a point sets its limits."""

    source: Source
    limits: dict[Point, _Limits] = field(default_factory=dict)
    to_project: list[Point] = field(default_factory=list)


class Measurer:
    def __init__(self, store: Results, plans: list[Plan], watches: dict[str, FileWatch]) -> None:
        self._store, self._watches = store, watches
        self._entries = {entry.name: entry for plan in plans for entry in plan.entries}
        self._work = _by_graph(plans, projected={row.point for row in store.read(ProjectedRow)})
        self._limits = {point: limits for work in self._work for point, limits in work.limits.items()}
        self._fingerprints = {row.graph: row.fingerprint for row in store.read(GraphRow)}
        self._done: dict[Point, set[int]] = defaultdict(set)  # the repeats' numbers
        self._stopped: set[Point] = set()  # failed, or of code that has changed
        for run in store.read(RunRow):
            self._done[run.point].add(run.repeat)
            if run.status != "ok":
                self._stopped.add(run.point)
        if earlier := self._stopped & self._limits.keys():
            log.warning("%s failed earlier in this sweep. --retry tries again.", counted(len(earlier), "point"))
        self._have_run: set[str] = set()
        self._sound = True
        projections = sum(len(work.to_project) for work in self._work)
        self._bar = bar("", sum(map(self._missing, self._limits)) + projections, unit="run")

    def run(self) -> bool:
        """False if a graph could not be loaded, a rehearsal was wrong or crashed, or a user's code changed."""
        # Ranks on other nodes must see the worker's files, and the usual temporary folder is local to a node.
        home = self._store.folder if any(entry.kind == "mpi" for entry in self._entries.values()) else None
        most = max((point.threads for point in self._limits), default=1)
        with self._bar, Worker(usable_cores(), home) as fitting, Worker(most, home) as crowded:
            for work in self._work:
                try:
                    self._measure_graph(work, fitting, crowded)
                except Failure as failure:
                    self._note_unloadable(work.source.name, failure)
        return self._sound

    def _missing(self, point: Point) -> int:
        return 0 if point in self._stopped else max(self._limits[point].repeats - len(self._done[point]), 0)

    def _note_unloadable(self, graph: str, failure: Failure) -> None:
        reason = f"{failure}{recording.keep_evidence(self._store, graph, failure.evidence)}"
        log.error("%s could not be loaded: %s", graph, reason)
        self._store.description.unloadable[graph] = reason
        self._store.save_description()
        self._sound = False

    def _measure_graph(self, work: _GraphWork, fitting: Worker, crowded: Worker) -> None:
        """A pool larger than the machine can slow the small counts, so the oversubscribed ones get their own worker."""
        source, points = work.source, [point for point in work.limits if self._missing(point)]
        if not points and not work.to_project:
            return
        also = f" and projecting {len(work.to_project)}" if work.to_project else ""
        log.info("%s: measuring %s%s", source.name, counted(len(points), "point"), also)
        self._note_load(source)
        within = [point for point in points if point.threads <= usable_cores()]
        beyond = [point for point in points if point not in within]
        if within or work.to_project:
            self._measure(fitting, source, within)
            self._project(fitting, work.to_project)
        if beyond:
            fitting.stop()  # one copy of the graph in memory at a time
            self._measure(crowded, source, beyond)
            crowded.stop()

    def _note_load(self, source: Source) -> None:
        if busy := machine.other_load():
            log.warning("the machine is busy: other work is using %.1f of its cores, so timings will suffer.", busy)
            self._store.description.busy[source.name] = round(busy, 1)
            self._store.save_description()

    def _measure(self, worker: Worker, source: Source, points: list[Point]) -> None:
        """One warm-up of every point, then rounds of one repeat each, so that drift touches all alike."""
        self._bar.set_description(f"{source.name[:30]}: loading")
        self._load(worker, source)
        self._note_interleaving(source, points)
        for repeat in range(_WARM_UP, max((self._limits[point].repeats for point in points), default=0)):
            for point in points:
                if self._missing(point) and (repeat == _WARM_UP or repeat >= len(self._done[point])):
                    self._run_once(worker, point, repeat)

    def _note_interleaving(self, source: Source, points: list[Point]) -> None:
        description = self._store.description
        description.unloadable.pop(source.name, None)
        measured = description.sessions[-1].measured
        if points and measured is not None:
            names = [*measured.get(source.name, []), *(point.algorithm for point in points)]
            measured[source.name] = list(dict.fromkeys(names))
        self._store.save_description()

    def _run_once(self, worker: Worker, point: Point, repeat: int) -> None:
        graph, algorithm, threads = point
        self._bar.set_description(f"{graph[:30]}: {algorithm}, {counted(threads, 'thread')}")
        number = next(number for number in itertools.count() if number not in self._done[point])
        seed = self._store.description.seed + (0 if repeat == _WARM_UP else number)
        result = worker.run(self._entries[algorithm], threads, seed, self._limits[point].timeout)
        if self._has_changed(algorithm):
            return
        self._note_shortfall(point, result, warn=repeat == _WARM_UP)
        if result.status != "ok":
            result.detail += recording.keep_evidence(self._store, f"{graph} {algorithm} {threads}", result.evidence)
            where = f"{algorithm} on {graph} at {counted(threads, 'thread')}"
            log.warning("%s: %s: %s", where, result.status, result.detail)
            self._bar.update(self._missing(point) - 1)
            self._stopped.add(point)
        elif repeat == _WARM_UP:
            return
        recording.record_run(self._store, point, number, self._entries[algorithm], result)
        self._done[point].add(number)
        self._bar.update()

    def _has_changed(self, algorithm: str) -> bool:
        """If so, it is run no more."""
        watch = self._watches[algorithm]
        if algorithm not in self._have_run and self._entries[algorithm].kind == "program":
            watch.forget_outputs()
            self._store.save_description()
        self._have_run.add(algorithm)
        if changed := watch.changed():
            log.error(
                "%s changed while %s was being measured, so it is run no more. Measure it afresh with --redo.",
                ", ".join(changed),
                algorithm,
            )
            self._stopped |= {point for point in self._limits if point.algorithm == algorithm}
            self._sound = False
        return bool(changed)

    @staticmethod
    def _note_shortfall(point: Point, result: Result, warn: bool) -> None:
        if result.most_threads is not None and result.most_threads < point.threads:
            shortfall = f"only {result.most_threads} of {point.threads} threads could run"
            result.detail = f"{result.detail}; {shortfall}" if result.detail else shortfall
            if warn:
                log.warning("%s on %s: %s. Is OMP_THREAD_LIMIT set?", point.algorithm, point.graph, shortfall)

    def _project(self, worker: Worker, points: list[Point]) -> None:
        """An algorithm that fails on this graph at one thread count is not tried at the others."""
        failed = {point.algorithm for point in self._stopped if point in points and point.threads == 1}
        for point in points:
            graph, algorithm, threads = point
            self._bar.set_description(f"{graph[:30]}: projecting {algorithm} to {counted(threads, 'thread')}")
            if algorithm not in failed:
                try:
                    entry, seed = self._entries[algorithm], self._store.description.seed
                    projection = worker.project(entry, threads, seed, self._limits[point].timeout)
                    recording.record_projection(self._store, point, projection)
                except Failure as failure:
                    kept = recording.keep_evidence(self._store, f"{graph} {algorithm} projected", failure.evidence)
                    log.warning("%s on %s is not projected: %s: %s%s", algorithm, graph, failure.status, failure, kept)
                    failed.add(algorithm)
                    self._sound &= failure.status not in ("wrong", "crashed")
            self._bar.update()

    def _load(self, worker: Worker, source: Source) -> None:
        store, known = self._store, self._fingerprints.get(source.name)
        loaded = worker.load(source, quiet=known is not None)
        if source.kind != "generated":
            log.info("%s: read as  %s", source.name, loaded.read_as or NOT_RECORDED)
        if known is None:
            row, sizes = worker.describe(source, store.description.seed)
            store.description.threading_layer = loaded.threading_layer
            store.save_description()
            store.append(sizes)
            store.append([row])
            self._fingerprints[source.name] = loaded.fingerprint
        elif known != loaded.fingerprint:
            raise UsageError(f"{source.name} is not the graph of that name in {store.folder}. Choose another --out.")


def _by_graph(plans: list[Plan], projected: set[Point]) -> list[_GraphWork]:
    found: dict[tuple[str, str, str], _GraphWork] = {}
    for plan in plans:
        for source in plan.graphs:
            work = found.setdefault((source.name, source.spec, repr(source.options)), _GraphWork(source))
            work.limits |= dict.fromkeys(plan.points(source), _Limits(plan.repeats, plan.timeout))
            wanted = (point for point in plan.projected_points(source) if point not in projected)
            work.to_project = list(dict.fromkeys([*work.to_project, *wanted]))
    return list(found.values())
