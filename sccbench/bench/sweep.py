"""Carrying out a plan: every point that the sweep on disk does not have yet."""

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from sccbench.bench import machine, session
from sccbench.bench.description import ExperimentRun
from sccbench.bench.entries import Entry
from sccbench.bench.messages import Failure, Result
from sccbench.bench.plan import Plan
from sccbench.bench.results import Results
from sccbench.bench.rows import CounterRow, GraphRow, PhaseRow, Point, RunRow
from sccbench.bench.worker import Worker
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.support import cores
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log

_WARM_UP = -1


@dataclass
class Finished:
    store: Results
    failed: bool  # a run was wrong or crashed, or a graph could not be loaded


def carry_out(plans: list[Plan], folder: Path, seed: int | None, experiment: ExperimentRun | None = None) -> Finished:
    """Begin or resume the sweep in `folder`. Only an experiment has several plans."""
    limit = cores.openmp_limit(dict(os.environ))
    if limit and any(limit < max(plan.threads) for plan in plans):
        log.warning(
            "OMP_THREAD_LIMIT=%d gives OpenMP code fewer threads than this sweep asks for. "
            "The built-in algorithms have threads of their own, and are not held to it.",
            limit,
        )
    try:
        with session.opened(folder, seed, [entry for plan in plans for entry in plan.entries]) as store:
            if experiment:
                store.description.experiment = experiment
            else:
                store.description.plan = plans[0].settings()
            store.save_description()
            unloadable = [graph for plan in plans for graph in _Sweep(store, plan).run()]
    except KeyboardInterrupt:
        log.info("\nFinished runs are saved. To resume, repeat the command with: --out %s", folder)
        raise
    faulty = any(row.status in ("wrong", "crashed") for row in store.read(RunRow))
    return Finished(store, failed=faulty or bool(unloadable))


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
        self._bar = bar("", sum(map(self._missing, planned)), unit="run")

    def run(self) -> list[str]:
        """Returns the graphs that could not be loaded."""
        unloadable = []
        # Ranks on other nodes must see the worker's files, and the usual temporary folder is local to a node.
        home = self._store.folder if any(entry.kind == "mpi" for entry in self._plan.entries) else None
        with self._bar, Worker(usable_cores(), home) as fitting, Worker(max(self._plan.threads), home) as crowded:
            for source in self._plan.graphs:
                try:
                    self._measure_graph(source, fitting, crowded)
                except Failure as failure:
                    log.error("%s could not be loaded: %s", source.name, failure)
                    unloadable.append(source.name)
        return unloadable

    def _missing(self, point: Point) -> int:
        return 0 if point in self._failed else max(self._plan.repeats - self._done[point], 0)

    def _measure_graph(self, source: Source, fitting: Worker, crowded: Worker) -> None:
        """A pool larger than the machine can slow the small counts, so the oversubscribed ones get their own worker."""
        points = [point for point in self._plan.points(source) if self._missing(point)]
        if not points:
            return
        log.info("%s: measuring %d points", source.name, len(points))
        self._note_load(source)
        within = [point for point in points if point.threads <= usable_cores()]
        beyond = [point for point in points if point not in within]
        if within:
            self._measure(fitting, source, within)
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
