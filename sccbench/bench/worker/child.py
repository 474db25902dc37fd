"""The worker process: it holds one graph, and runs and checks entries on it as its parent asks."""

import faulthandler
import logging
import os
import shutil
import subprocess
import sys
import threading
import traceback
from dataclasses import replace
from pathlib import Path
from typing import IO

import psutil

from sccbench import algorithms
from sccbench.arrays import Array
from sccbench.bench import contenders
from sccbench.bench.contenders import Outcome, Task, Trial, builtin, plug_ins
from sccbench.bench.entries.resolving import Entry
from sccbench.bench.projection.projecting import Projection, project
from sccbench.bench.store.rows import DISK_WAITS
from sccbench.bench.worker import graph_facts, placing
from sccbench.bench.worker.messages import (
    Check,
    Describe,
    Failure,
    Greet,
    Identify,
    Inspect,
    Load,
    Loaded,
    Measure,
    NameDevice,
    NameLayer,
    Prepare,
    Project,
    Result,
    Screen,
    TimeReverse,
)
from sccbench.bench.worker.parent import LAST_WORDS, end_descendants
from sccbench.bench.worker.reference import Reference
from sccbench.datasets.sources import Source
from sccbench.errors import CannotRun, SccbenchError, UsageError
from sccbench.graph import spill
from sccbench.graph.edges import Edges
from sccbench.jit import Team, use_only_native_kernels
from sccbench.support import system
from sccbench.support.progress import log


class _LoadedGraph:
    """A loaded graph, with its right answer and the entries that are prepared for it."""

    def __init__(self, request: Load, folder: Path, placer: placing.Placer) -> None:
        log.setLevel(logging.ERROR if request.quiet else logging.WARNING)
        if not folder.exists() or any(folder.iterdir()):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        given, team, self._placer = request.graph, Team.of_all_cores(), placer
        refusal = placing.take_memory_from(request.nodes)
        graph = (
            given.load(team)
            if isinstance(given, Source)
            else Edges.of_entries(given.vertices, *given.edges.T).build(team)
        )
        graph.reverse(team)
        self.refusal = refusal or placing.move_mapped_edges(graph, request.nodes)
        self.task, self._reference = Task(graph, folder, team=team), Reference(graph)
        self._trials: dict[Entry, Trial] = {}
        self._outcome: Outcome | None = None

    def answer(self, request: object) -> object:
        if isinstance(request, Describe):
            row = graph_facts.describe(self.task.team, request.source, self.task.graph, self._reference, request.seed)
            return row, graph_facts.sizes(request.source, self._reference)
        if isinstance(request, TimeReverse):
            self._placer.pin_team(request.cpus, request.threads)
            return graph_facts.reverse_seconds(self.task.graph, Team(request.threads))
        if isinstance(request, Check):
            return self.check()
        if isinstance(request, Project):
            return self._project(request)
        if isinstance(request, Prepare) and request.entry not in self._trials:
            self._trials[request.entry] = contenders.prepare(
                request.entry, replace(self.task, preparing_limit=request.limit)
            )
        if isinstance(request, Measure):
            self._measure(request)
        return None

    def _measure(self, request: Measure) -> None:
        team = Team(request.threads) if request.cut_offs else Team(request.threads, serial_below=0)
        if request.entry.kind in ("builtin", "yardstick"):
            self._placer.pin_team(request.cpus, request.threads)
        else:
            self._placer.confine(request.cpus)
        self.task.footprint.is_wanted, self.task.footprint.peak_bytes = request.footprint, None
        with self._placer.confining_other_threads(request.cpus if request.entry.kind == "function" else ()):
            before = system.pages_read()
            self._outcome = self._trials[request.entry](team, request.seed)
        if spill.is_mapped(self.task.graph.indices) and (waits := system.pages_read() - before):
            self._outcome.counters[DISK_WAITS] = waits
            self._outcome.detail = self._outcome.detail or "waited for the disk"

    def _project(self, request: Project) -> dict[int, Projection]:
        def check(state: Array) -> None:
            if fault := self._reference.fault_in_labels(state):
                raise Failure("wrong", fault)

        return project(algorithms.get(request.entry.name), self.task.graph, request.counts, check, request.seed)

    def check(self) -> Result:
        outcome, self._outcome = self._outcome, None
        assert outcome is not None
        result = Result(status="ok", seconds=outcome.seconds, checked=outcome.checked_by, device=outcome.device)
        if fault := self._reference.fault_in(outcome):
            return replace(result, status="wrong", detail=fault)
        counts = self._reference.counts if outcome.claims is None else outcome.claims
        return replace(
            result,
            detail=outcome.detail,
            most_threads=outcome.most_threads,
            sccs=counts.sccs,
            largest_scc=counts.largest_scc,
            reverse=outcome.reverse,
            plan=outcome.plan,
            cold=outcome.cold,
            peak_bytes=self.task.footprint.peak_bytes,
            phases=outcome.phases,
            counters={str(name): float(value) for name, value in outcome.counters.items()},
        )


class _Server:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "graph"
        self._loaded: _LoadedGraph | None = None
        self._placer = placing.Placer()

    def answer(self, request: object) -> object:
        if not isinstance(request, Measure | Check):
            self._placer.release()
        if isinstance(request, Greet):
            return None
        if isinstance(request, NameLayer):
            from sccbench.jit.compiler.numba_threads import threading_layer

            return threading_layer()
        if isinstance(request, NameDevice):
            return builtin.device_of(request.entry)
        if isinstance(request, Identify):
            log.setLevel(logging.ERROR)
            with request.source.opened(Team.of_all_cores()) as graph:
                return graph.fingerprint()
        if isinstance(request, Inspect):
            return replace(request.entry, threaded=not plug_ins.load(request.entry.spec, request.entry.name).serial)
        if isinstance(request, Load):
            self._loaded = None  # the old graph is freed before the new one is read
            self._loaded = _LoadedGraph(request, self._folder, self._placer)
            graph = self._loaded.task.graph
            return Loaded(graph.fingerprint(), graph.read_as, graph.vertices, graph.edges, self._loaded.refusal)
        if isinstance(request, Screen):
            return self._screen(request)
        assert self._loaded is not None
        return self._loaded.answer(request)

    def _screen(self, request: Screen) -> tuple[int, Result] | None:
        measure = Measure(entry=request.entry, threads=request.threads, seed=request.seed, cut_offs=False)
        for place, case in enumerate(request.cases):
            loaded = _LoadedGraph(Load(case, quiet=True), self._folder, self._placer)
            loaded.answer(Prepare(request.entry))
            loaded.answer(measure)
            result = loaded.check()
            if result.status != "ok":
                return place, result
        return None


def _as_failure(error: BaseException) -> Exception:
    if isinstance(error, UsageError | Failure):
        return error
    if isinstance(error, subprocess.TimeoutExpired):
        return Failure("timeout", f"{Path(error.cmd[0]).name} did not end within {error.timeout:g} s")
    if isinstance(error, SccbenchError):
        printed = "\n".join(getattr(error, "__notes__", []))
        return Failure("skipped" if isinstance(error, CannotRun) else "crashed", str(error), printed)
    place = traceback.extract_tb(error.__traceback__)[-1]
    reason = f"{type(error).__name__}: {error} (at {Path(place.filename).name}:{place.lineno})"
    return Failure("crashed", reason, "".join(traceback.format_exception(error)))


def _end_with_parent(lifeline: IO[bytes], last_words: IO[bytes], folder: Path) -> None:
    os.read(lifeline.fileno(), 1)
    end_descendants(psutil.Process())
    last_words.close()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main(channel: int, folder: Path) -> None:
    last_words = (folder / LAST_WORDS).open("wb")
    ending = system.lifeline(), last_words, folder
    threading.Thread(target=_end_with_parent, args=ending, daemon=True).start()
    faulthandler.enable(last_words)
    use_only_native_kernels()
    connection, server = system.channel_from(channel), _Server(folder)
    while True:
        try:
            request = connection.recv()
            try:
                reply = server.answer(request)
            except (Exception, SystemExit) as error:
                reply = _as_failure(error)
            connection.send(reply)
        except (EOFError, OSError):
            return _end_with_parent(*ending)


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
