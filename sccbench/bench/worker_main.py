"""The worker process: it holds one graph, and runs and checks entries on it as its parent asks."""

import logging
import os
import shutil
import signal
import sys
import threading
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from sccbench.arrays import Array
from sccbench.bench import contenders, graph_facts
from sccbench.bench.entries import Entry
from sccbench.bench.reference import Reference
from sccbench.bench.worker import Failure, Result, end_descendants
from sccbench.datasets.sources import Source
from sccbench.errors import CannotRun, SccbenchError, UsageError
from sccbench.formats.in_memory import coordinates
from sccbench.jit import Team, threading_layer
from sccbench.support.progress import log


class Session:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "graph"

    def load(self, source: Source | tuple[int, Array], quiet: bool) -> tuple[str, str]:
        """Load a source, or a count of vertices with its edges. Returns its fingerprint and the threading layer."""
        log.setLevel(logging.ERROR if quiet else logging.WARNING)
        vars(self).pop("_task", None)
        self._trials: dict[Entry, contenders.Trial] = {}
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        graph = source.load() if isinstance(source, Source) else coordinates(source[0], *source[1].T).build()
        graph.reverse()
        self._task, self._reference = contenders.Task(graph, self._folder), Reference(graph)
        return graph.fingerprint(), threading_layer()

    def describe(self, seed: int) -> tuple[dict[str, Any], list[tuple[int, int]]]:
        return graph_facts.describe(self._task.graph, self._reference, seed)

    def prepare(self, entry: Entry) -> None:
        if entry not in self._trials:
            self._trials[entry] = contenders.prepare(entry, self._task)

    def measure(self, entry: Entry, threads: int, seed: int, cut_offs: bool) -> None:
        self._outcome = self._trials[entry](Team(threads) if cut_offs else Team(threads, serial_below=0), seed)

    def check(self) -> Result:
        outcome, reference = vars(self).pop("_outcome"), self._reference
        if outcome.claims is None:
            fault, checked, facts = reference.fault_in_labels(outcome.labels), "labels", reference.facts
        else:
            fault, checked, facts = (
                reference.fault_in_claims(outcome.claims),
                "counts" if outcome.claims else "nothing",
                outcome.claims,
            )
        if fault:
            return Result("wrong", fault, outcome.seconds, checked=checked, device=outcome.device)
        counters = {str(name): float(value) for name, value in outcome.counters.items()}
        return Result(
            "ok",
            outcome.detail,
            outcome.seconds,
            facts.get("sccs"),
            facts.get("largest_scc"),
            checked,
            outcome.reverse,
            outcome.device,
            outcome.phases,
            counters,
        )


def _as_failure(error: BaseException) -> Exception:
    if isinstance(error, UsageError):
        return error
    if isinstance(error, SccbenchError):
        return Failure("skipped" if isinstance(error, CannotRun) else "crashed", str(error))
    place = traceback.extract_tb(error.__traceback__)[-1]
    return Failure("crashed", f"{type(error).__name__}: {error} (at {Path(place.filename).name}:{place.lineno})")


def _end_with_parent(lifeline: int, folder: Path) -> None:
    os.read(lifeline, 1)  # returns when the parent's end closes, however the parent ends
    end_descendants(psutil.Process())
    shutil.rmtree(folder, ignore_errors=True)
    os.kill(os.getpid(), signal.SIGKILL)


def main(channel: int, lifeline: int, folder: Path) -> None:
    threading.Thread(target=_end_with_parent, args=(lifeline, folder), daemon=True).start()
    connection, session = Connection(channel), Session(folder)
    while True:
        try:
            method, arguments = connection.recv()
            try:
                reply = getattr(session, method)(*arguments)
            except (Exception, SystemExit) as error:
                reply = _as_failure(error)
            connection.send(reply)
        except (EOFError, OSError):
            return _end_with_parent(lifeline, folder)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
