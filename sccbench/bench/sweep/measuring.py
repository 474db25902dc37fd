"""Measuring, graph by graph, every planned point that the sweep on disk does not have yet."""

import itertools
import time
from collections import defaultdict
from dataclasses import dataclass, field

from sccbench.bench.entries.program_file import known_fault
from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.entries.user_files import FileWatch
from sccbench.bench.store.plan import FURTHER_REPEATS, MOST_REPEATS, Plan
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import GraphRow, Point, ProjectedRow
from sccbench.bench.sweep import graph_identity, machine, order, recording
from sccbench.bench.sweep.planning import Roster
from sccbench.bench.sweep.seating import Home, Seating, Workers
from sccbench.bench.worker.messages import Failure, Loaded, Measure, Result
from sccbench.bench.worker.parent import Worker
from sccbench.datasets.sources import Source
from sccbench.formats.options import NOT_RECORDED
from sccbench.support import memory, topology
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log
from sccbench.support.wording import counted

_WARM_UP = -1  # the round's number
_LONG_RUN = 1.0  # seconds; such a run does not feel whether the allocator had pages to hand
_SIGNAL_LAG = 1.0  # seconds; a scheduler that ends the job may reach a worker or a program before it reaches us


@dataclass
class Obstacles:
    """What has failed already while the command was being checked, by name."""

    entries: dict[str, Failure] = field(default_factory=dict)
    graphs: dict[str, Failure] = field(default_factory=dict)


class Measurer:
    def __init__(
        self, store: Results, plans: list[Plan], roster: Roster, watches: dict[str, FileWatch], obstacles: Obstacles
    ) -> None:
        self._store, self._watches, self._obstacles = store, watches, obstacles
        self._sources, self._entries = roster.graphs, roster.entries
        # The last plan that has a point sets its repeats and its time limit.
        self._plans = {point: plan for plan in plans for point in plan.points(roster.serial)}
        projected = {row.point for row in store.read(ProjectedRow)}
        asked = dict.fromkeys(point for plan in plans if plan.project for point in plan.points(roster.serial))
        self._to_project = [p for p in asked if self._entries[p.algorithm].can_be_projected and p not in projected]
        self._fingerprints = {row.graph: row.fingerprint for row in store.read(GraphRow)}
        self._done: dict[Point, dict[int, float]] = defaultdict(dict)  # the seconds of each repeat, by its number
        self._stopped: set[Point] = set()  # failed, or of code that has changed
        for run in store.runs():
            self._done[run.point][run.repeat] = run.seconds or 0
            if run.status != "ok":
                self._stopped.add(run.point)
        if earlier := self._stopped & self._plans.keys():
            log.warning("%s failed earlier in this sweep. --retry tries again.", counted(len(earlier), "point"))
        self._reverse_seconds: dict[tuple[str, int], float | None] = {}  # by graph and threads
        self._peaks: dict[Point, int | None] = {}
        self._wanted = {point: plan.repeats for point, plan in self._plans.items()}
        self._have_run: set[str] = set()
        self._announced: set[str] = set()  # the graphs whose reading has been shown
        self._sound = True
        self._bar = bar("", sum(map(self._missing, self._plans)) + len(self._to_project), unit="run")

    def run(self) -> bool:
        """False if a graph could not be loaded, a rehearsal was wrong or crashed, or an entry's code changed."""
        # Ranks on other nodes must see the worker's files, and the usual temporary folder is local to a node.
        folder = self._store.folder if any(entry.kind == "mpi" for entry in self._entries.values()) else None
        most = max((point.threads for point in self._plans), default=1)
        with self._bar, Workers(most, folder) as self._workers:
            for graph, source in self._sources.items():
                try:
                    self._measure_graph(source)
                except Failure as failure:
                    self._note_unloadable(graph, failure)
        return self._sound

    def _missing(self, point: Point) -> int:
        return 0 if point in self._stopped else max(self._wanted[point] - len(self._done[point]), 0)

    def _is_imprecise(self, point: Point) -> bool:
        """And has repeats left with which to mend that."""
        done = self._done[point]
        return (
            point not in self._stopped and len(done) < MOST_REPEATS and not self._plans[point].is_precise(done.values())
        )

    def _note_unloadable(self, graph: str, failure: Failure) -> None:
        time.sleep(_SIGNAL_LAG)
        reason = f"{failure}{recording.keep_evidence(self._store, graph, failure.evidence)}"
        log.error("%s could not be loaded: %s", graph, reason)
        self._store.description.unloadable[graph] = reason
        self._store.save_description()
        self._sound = False

    def _measure_graph(self, source: Source) -> None:
        if source.name in self._obstacles.graphs:
            raise self._obstacles.graphs[source.name]
        own = [point for point in self._plans if point.graph == source.name]
        points = self._with_baseline([point for point in own if self._is_imprecise(point)], own)
        points = [point for point in own if point in points or self._missing(point)]
        to_project = [point for point in self._to_project if point.graph == source.name]
        if not points and not to_project:
            return
        also = f" and projecting {len(to_project)}" if to_project else ""
        log.info("%s: measuring %s%s", source.name, counted(len(points), "point"), also)
        self._other_work = machine.OtherWork()
        self._seating = Seating(self._store.description.placed, self._other_work.busy_cpus)
        self._note_load(source.name)
        within = [point for point in points if point.threads <= usable_cores()]
        if within:
            self._measure_in_their_homes(source, within)
        if to_project:
            home = self._seating.home(1)
            if {self._seating.home(point.threads) for point in within} != {home}:
                self._load_alone(home, source)
            self._project(self._workers[home], to_project)
        if beyond := [point for point in points if point not in within]:
            self._measure_in_their_homes(source, beyond)

    def _measure_in_their_homes(self, source: Source, points: list[Point]) -> None:
        """All together, if there is ample room for each worker's copy of the graph; and else home after home."""
        homes: dict[Home, list[Point]] = defaultdict(list)
        for point in points:
            homes[self._seating.home(point.threads)].append(point)
        first, *others = homes
        loaded = self._load_alone(first, source)
        copies = 2 * len(homes)  # twice, since one node holds more than its share
        if memory.fits(copies * loaded.vertices, copies * loaded.edges):
            for home in others:
                self._load(self._workers[home], source)
            self._measure(source, points)
            return
        self._measure(source, homes[first])
        for home in others:
            self._load_alone(home, source)
            self._measure(source, homes[home])

    def _note_load(self, graph: str) -> None:
        known, busy = self._store.description.busy, round(self._other_work.disturbing() or 0, 1)
        if busy and graph not in known:
            log.warning("the machine is busy: other work is using %.1f of its cores, so timings will suffer.", busy)
        if busy > known.get(graph, 0):
            known[graph] = busy
            self._store.save_description()

    def _measure(self, source: Source, points: list[Point]) -> None:
        """Rounds of one repeat of each point, so that drift touches all alike."""
        self._note_interleaving(source, points)
        self._other_work.count_from_now()
        for number in range(max(self._wanted[point] for point in points)):
            self._take_round(points, number, due=[point for point in points if number >= len(self._done[point])])
        while further := self._with_baseline([point for point in points if self._is_imprecise(point)], points):
            first = max(len(self._done[point]) for point in further)
            for point in further:
                self._wanted[point] = min(len(self._done[point]) + FURTHER_REPEATS, MOST_REPEATS)
            self._bar.total = (self._bar.total or 0) + sum(map(self._missing, further))
            for number in range(first, first + FURTHER_REPEATS):
                self._take_round(further, number, due=further)
        self._note_load(source.name)

    def _with_baseline(self, points: list[Point], among: list[Point]) -> list[Point]:
        """Tarjan goes on for as long as any other does, so that its times are from the same minutes."""
        return [point for point in among if point in points or (points and point.algorithm == REFERENCE)]

    def _take_round(self, points: list[Point], number: int, due: list[Point]) -> None:
        seed = self._store.description.seed
        if self._store.description.placed != topology.NONE and self._other_work.has_looked_again():
            self._seating.avoid(self._other_work.busy_cpus)
        for point in order.of_round(points, seed, number):
            if point in due and self._missing(point) and not self._is_warm(point):
                self._warm_up(order.of_round(points, seed, _WARM_UP))
            if point in due and self._missing(point):
                self._run_once(point, is_timed=True)

    def _worker(self, point: Point) -> Worker:
        return self._workers[self._seating.home(point.threads)]

    def _is_warm(self, point: Point) -> bool:
        return self._worker(point).is_warm(self._entries[point.algorithm], point.threads)

    def _warm_up(self, points: list[Point]) -> None:
        """One that crashes or times out takes the process with it, and the next process must warm them all again."""
        unsettled = [p for p in points if self._missing(p) and p not in self._peaks and self._measure_footprint(p)]
        while cold := [p for p in points if self._missing(p) and (p in unsettled or not self._is_warm(p))]:
            unsettled = []
            for point in cold:
                self._run_once(point, is_timed=False)

    def _measure_footprint(self, point: Point) -> bool:
        """That empties the allocator. Returns whether the point would feel it, and so needs another run to warm up."""
        kind = self._entries[point.algorithm].kind
        if kind == "function":
            self._run_once(point, is_timed=False)  # its first run may compile, which is no part of its memory
        result = self._run_once(point, is_timed=False, footprint=True)
        self._peaks[point] = result.peak_bytes if result else None
        return result is not None and kind not in ("program", "mpi") and (result.seconds or 0) < _LONG_RUN

    def _note_interleaving(self, source: Source, points: list[Point]) -> None:
        description = self._store.description
        description.unloadable.pop(source.name, None)
        measured = description.sessions[-1].measured
        if points and measured is not None:
            names = [*measured.get(source.name, []), *(point.algorithm for point in points)]
            measured[source.name] = list(dict.fromkeys(names))
        self._store.save_description()

    def _run_once(self, point: Point, is_timed: bool, footprint: bool = False) -> Result | None:
        """None if it needs no more runs."""
        if not self._missing(point):
            return None
        graph, algorithm, threads = point
        self._bar.set_description(f"{graph[:30]}: {algorithm}, {counted(threads, 'thread')}")
        entry, number = self._entries[algorithm], next(n for n in itertools.count() if n not in self._done[point])
        seed = self._store.description.seed + (number if is_timed else 0)
        # A device may be the processor itself, and ranks beyond this task's cores are the launcher's to place.
        is_free = entry.uses_device or (entry.kind == "mpi" and threads > usable_cores())
        cpus = () if is_free else self._seating.cpus(threads)
        if failure := self._obstacles.entries.get(algorithm):
            result = Result(status=failure.status, detail=failure.reason)
        else:
            measure = Measure(entry=entry, threads=threads, seed=seed, cpus=cpus, footprint=footprint)
            result = self._worker(point).run(measure, self._plans[point].timeout)
        if self._has_changed(algorithm):
            return None
        self._note_shortfall(point, result, warn=footprint)
        circumstances = recording.Circumstances(
            fingerprint=self._fingerprints[graph],
            code=entry.code(self._watches[algorithm]),
            cpus=topology.as_text(cpus),
            reverse_seconds=self._time_reverse(point, cpus, result) if result.reverse else None,
            peak_bytes=self._peaks.get(point),
        )
        if result.status != "ok":
            self._note_failure(point, result)
        if is_timed or result.status != "ok":
            recording.record_run(self._store, point, number, entry, result, circumstances)
            self._done[point][number] = result.seconds or 0
            self._bar.update()
        return result

    def _note_failure(self, point: Point, result: Result) -> None:
        graph, algorithm, threads = point
        if result.status == "crashed":
            time.sleep(_SIGNAL_LAG)
        result.detail += known_fault(self._entries[algorithm].spec, result.status)
        result.detail += recording.keep_evidence(self._store, f"{graph} {algorithm} {threads}", result.evidence)
        log.warning(
            "%s on %s at %s: %s: %s", algorithm, graph, counted(threads, "thread"), result.status, result.detail
        )
        self._bar.update(self._missing(point) - 1)
        self._stopped.add(point)
        self._other_work.count_from_now()

    def _time_reverse(self, point: Point, cpus: tuple[int, ...], result: Result) -> float | None:
        """Once for each thread count. An entry that runs on a device has all the host's cores for it."""
        key = point.graph, usable_cores() if result.device else point.threads
        if key not in self._reverse_seconds:
            self._reverse_seconds[key] = self._worker(point).reverse_seconds(key[1], cpus)
        return self._reverse_seconds[key]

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
            self._stopped |= {point for point in self._plans if point.algorithm == algorithm}
            self._sound = False
        return bool(changed)

    @staticmethod
    def _note_shortfall(point: Point, result: Result, warn: bool) -> None:
        if result.most_threads is not None and result.most_threads < point.threads:
            shortfall = f"only {result.most_threads} of {point.threads} threads could run"
            result.detail = f"{result.detail}; {shortfall}" if result.detail else shortfall
            if warn:
                hint = "" if "workers" in result.counters else " Is OMP_THREAD_LIMIT set?"
                log.warning("%s on %s: %s.%s", point.algorithm, point.graph, shortfall, hint)

    def _project(self, worker: Worker, points: list[Point]) -> None:
        """Not for an algorithm that failed on one thread."""
        graph, seed = points[0].graph, self._store.description.seed
        for algorithm in dict.fromkeys(point.algorithm for point in points):
            own = {point.threads: point for point in points if point.algorithm == algorithm}
            self._bar.set_description(f"{graph[:30]}: projecting {algorithm}")
            if own.get(1) not in self._stopped:
                try:
                    limit = max(self._plans[point].timeout for point in own.values())
                    for threads, projection in worker.project(self._entries[algorithm], list(own), seed, limit).items():
                        recording.record_projection(self._store, own[threads], projection)
                except Failure as failure:
                    kept = recording.keep_evidence(self._store, f"{graph} {algorithm} projected", failure.evidence)
                    log.warning("%s on %s is not projected: %s: %s%s", algorithm, graph, failure.status, failure, kept)
                    self._sound &= failure.status not in ("wrong", "crashed")
            self._bar.update(len(own))

    def _load_alone(self, home: Home, source: Source) -> Loaded:
        self._workers.stop_all_but(home)
        return self._load(self._workers[home], source)

    def _load(self, worker: Worker, source: Source) -> Loaded:
        self._bar.set_description(f"{source.name[:30]}: loading")
        store, known = self._store, self._fingerprints.get(source.name)
        loaded = worker.load(source, quiet=known is not None)
        if loaded.refusal:
            session = store.description.sessions[-1]
            session.refused = (session.refused or {}) | {"memory": loaded.refusal}
        if source.kind != "generated" and source.name not in self._announced:
            self._announced.add(source.name)
            log.info("%s: read as  %s", source.name, loaded.read_as or NOT_RECORDED)
        if known is None:
            row, sizes = worker.describe(source, store.description.seed)
            store.description.threading_layer = store.description.threading_layer or worker.name_layer()
            store.save_description()
            store.append(sizes)
            store.append([row])
            self._fingerprints[source.name] = loaded.fingerprint
        elif known != loaded.fingerprint:
            raise graph_identity.another_graph(store, source)
        return loaded
