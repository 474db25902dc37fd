"""Carrying out a plan: every point that the sweep on disk does not have yet."""

import os
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

from sccbench.bench import machine, session
from sccbench.bench.description import ExperimentRun
from sccbench.bench.entries import Entry
from sccbench.bench.messages import Failure, Result
from sccbench.bench.plan import Plan
from sccbench.bench.results import Results
from sccbench.bench.rows import CounterRow, GraphRow, PhaseRow, Point, ProjectedPhaseRow, ProjectedRow, RunRow
from sccbench.bench.worker import Worker
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.solve.projection import Projected
from sccbench.support import cores
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log

_WARM_UP = -1


@dataclass
class Finished:
    store: Results
    failed: bool  # a run or a rehearsal was wrong or crashed, or a graph could not be loaded


def carry_out(plans: list[Plan], folder: Path, seed: int | None, experiment: ExperimentRun | None = None) -> Finished:
    """Begin or resume the sweep in `folder`. Only an experiment has several plans."""
    _remark_on_threads(plans)
    try:
        with session.opened(folder, seed, [entry for plan in plans for entry in plan.entries]) as store:
            if experiment:
                store.description.experiment = experiment
            else:
                store.description.plan = plans[0].settings()
            store.save_description()
            sound = [_Sweep(store, plan).run() for plan in plans]
    except KeyboardInterrupt:
        log.info("\nFinished runs are saved. To resume, repeat the command with: --out %s", folder)
        raise
    faulty = any(row.status in ("wrong", "crashed") for row in store.read(RunRow))
    return Finished(store, failed=faulty or not all(sound))


def _remark_on_threads(plans: list[Plan]) -> None:
    most = max((max(plan.threads) for plan in plans), default=1)
    limit = cores.openmp_limit(dict(os.environ))
    if limit and limit < most:
        log.warning(
            "OMP_THREAD_LIMIT=%d gives OpenMP code fewer threads than this sweep asks for. "
            "The built-in algorithms have threads of their own, and are not held to it.",
            limit,
        )
    projectable = any(entry.can_be_projected for plan in plans for entry in plan.entries)
    if any(plan.project for plan in plans):
        if not projectable:
            log.warning("--project applies to the built-in threaded CPU algorithms, and this sweep has none.")
    elif projectable and most > usable_cores():
        log.info(
            "%d threads are more than the %d usable cores, so they cannot show a speed-up. "
            "--project adds an upper bound on what that many cores would give.",
            most,
            usable_cores(),
        )


class _Sweep:
    def __init__(self, store: Results, plan: Plan) -> None:
        self._store, self._plan = store, plan
        self._entries = {entry.name: entry for entry in plan.entries}
        self._fingerprints = {row.graph: row.fingerprint for row in store.read(GraphRow)}
        runs = store.read(RunRow)
        self._done = Counter(row.point for row in runs)
        self._failed = {row.point for row in runs if row.status != "ok"}
        planned = [point for source in plan.graphs for point in plan.points(source)]
        if earlier := self._failed.intersection(planned):
            log.warning(
                "%d point(s) failed earlier in this sweep and are not run again. To retry, choose another --out.",
                len(earlier),
            )
        self._projected = {row.point for row in store.read(ProjectedRow)}
        self._sound = True
        projections = sum(len(self._unprojected(source)) for source in plan.graphs)
        self._bar = bar("", sum(map(self._missing, planned)) + projections, unit="run")

    def run(self) -> bool:
        """False if a graph could not be loaded, or a rehearsal was wrong or crashed."""
        # Ranks on other nodes must see the worker's files, and the usual temporary folder is local to a node.
        home = self._store.folder if any(entry.kind == "mpi" for entry in self._plan.entries) else None
        with self._bar, Worker(usable_cores(), home) as fitting, Worker(max(self._plan.threads), home) as crowded:
            for source in self._plan.graphs:
                try:
                    self._measure_graph(source, fitting, crowded)
                except Failure as failure:
                    log.error("%s could not be loaded: %s", source.name, failure)
                    self._sound = False
        return self._sound

    def _missing(self, point: Point) -> int:
        return 0 if point in self._failed else max(self._plan.repeats - self._done[point], 0)

    def _unprojected(self, source: Source) -> list[Point]:
        return [point for point in self._plan.projected_points(source) if point not in self._projected]

    def _measure_graph(self, source: Source, fitting: Worker, crowded: Worker) -> None:
        """A pool larger than the machine can slow the small counts, so the oversubscribed ones get their own worker."""
        points = [point for point in self._plan.points(source) if self._missing(point)]
        unprojected = self._unprojected(source)
        if not points and not unprojected:
            return
        also = f" and projecting {len(unprojected)}" if unprojected else ""
        log.info("%s: measuring %d points%s", source.name, len(points), also)
        self._note_load(source)
        within = [point for point in points if point.threads <= usable_cores()]
        beyond = [point for point in points if point not in within]
        if within or unprojected:
            self._measure(fitting, source, within)
            self._project(fitting, unprojected)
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
        for repeat in range(_WARM_UP, self._plan.repeats):
            for point in points:
                is_due = repeat == _WARM_UP or repeat >= self._done[point]
                if is_due and point not in self._failed:
                    self._run_once(worker, point, repeat)

    def _run_once(self, worker: Worker, point: Point, repeat: int) -> None:
        graph, algorithm, threads = point
        self._bar.set_description(f"{graph[:30]}: {algorithm}, {threads} threads")
        entry, seed = self._entries[algorithm], self._store.description.seed + max(repeat, 0)
        result = worker.run(entry, threads, seed, self._plan.timeout)
        if result.most_threads is not None and result.most_threads < threads:
            shortfall = f"only {result.most_threads} of {threads} threads could run"
            result.detail = f"{result.detail}; {shortfall}" if result.detail else shortfall
            if repeat == _WARM_UP:
                log.warning("%s on %s: %s. Is OMP_THREAD_LIMIT set?", algorithm, graph, shortfall)
        if result.status != "ok":
            log.warning("%s on %s at %d threads: %s: %s", algorithm, graph, threads, result.status, result.detail)
            self._bar.update(self._missing(point))
            self._failed.add(point)
            self._record(point, entry, result)
        elif repeat != _WARM_UP:
            self._record(point, entry, result)
            self._bar.update()

    def _project(self, worker: Worker, points: list[Point]) -> None:
        """An algorithm that fails on this graph at one thread count is not tried at the others."""
        failed = {point.algorithm for point in self._failed if point in points and point.threads == 1}
        for point in points:
            graph, algorithm, threads = point
            self._bar.set_description(f"{graph[:30]}: projecting {algorithm} to {threads} threads")
            if algorithm not in failed:
                try:
                    entry, seed = self._entries[algorithm], self._store.description.seed
                    self._record_projection(point, worker.project(entry, threads, seed, self._plan.timeout))
                except Failure as failure:
                    log.warning("%s on %s is not projected: %s: %s", algorithm, graph, failure.status, failure)
                    failed.add(algorithm)
                    self._sound &= failure.status not in ("wrong", "crashed")
            self._bar.update()

    def _record_projection(self, point: Point, phases: dict[str, Projected]) -> None:
        self._store.append([ProjectedPhaseRow(*point, phase=name, **asdict(phase)) for name, phase in phases.items()])
        self._store.append([ProjectedRow(*point, **asdict(Projected.sum(list(phases.values()))))])

    def _load(self, worker: Worker, source: Source) -> None:
        store, known = self._store, self._fingerprints.get(source.name)
        loaded = worker.load(source, quiet=known is not None)
        if known is None:
            row, sizes = worker.describe(source, store.description.seed)
            store.description.threading_layer = loaded.threading_layer
            store.save_description()
            store.append(sizes)
            store.append([row])
            self._fingerprints[source.name] = loaded.fingerprint
        elif known != loaded.fingerprint:
            raise UsageError(f"{source.name} is not the graph of that name in {store.folder}. Choose another --out.")

    def _record(self, point: Point, entry: Entry, result: Result) -> None:
        repeat, phases = self._done[point], []
        for name, phase in result.phases.items():
            untold = entry.kind == "function" and not phase.resolved  # a user's function need not count them
            resolved = None if untold else phase.resolved
            phases.append(PhaseRow(*point, repeat, phase=name, seconds=phase.seconds, resolved=resolved))
        counters = [CounterRow(*point, repeat, counter=name, value=value) for name, value in result.counters.items()]
        run = RunRow(
            *point,
            repeat,
            status=result.status,
            seconds=result.seconds,
            sccs=result.sccs,
            largest_scc=result.largest_scc,
            oversubscribed=point.threads > usable_cores(),
            checked=result.checked,
            reverse=result.reverse,
            device=result.device,
            detail=result.detail,
        )
        self._store.append(phases)
        self._store.append(counters)
        self._store.append([run])
        self._done[point] += 1
