"""The parent's end of a worker process. The parent owns the time limit and Ctrl-C, which a kernel would ignore."""

import contextlib
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from sccbench.bench.entries.resolving import Entry
from sccbench.bench.projection.projecting import REHEARSALS, Projection
from sccbench.bench.store.rows import GraphRow, SizeRow
from sccbench.bench.worker.messages import (
    Case,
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
    Reply,
    Request,
    Result,
    Screen,
    TimeReverse,
)
from sccbench.datasets.sources import Source
from sccbench.errors import SccbenchError, UsageError
from sccbench.support import cores, ctrl_c, system
from sccbench.support.wording import how_it_ended

_POLL_SECONDS = 0.5
_IMPORT_SECONDS = 10  # what importing a user's code may take, however short the limit for a run
_PREPARING = 10  # times as much again, for a program to convert a graph
LAST_WORDS = "last-words.txt"  # in its folder, where a worker that is dying of a signal writes its stack


def end_descendants(process: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        for child in process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()


class _Child:
    """One worker process, the channel to it, and its folder."""

    def __init__(self, pool: int, home: Path | None) -> None:
        cores.unpin()
        self.connection, theirs = multiprocessing.Pipe()
        self._folder = tempfile.TemporaryDirectory(
            prefix="sccbench-", dir=home and home.resolve(), ignore_cleanup_errors=True
        )
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sccbench.bench.worker.child", str(theirs.fileno()), self._folder.name],
            env=os.environ | {"NUMBA_NUM_THREADS": str(pool)},  # a user's numba fixes its pool at import
            stdin=subprocess.PIPE,
            stdout=2,  # whatever a user's code prints is no result
            **system.apart(theirs),
        )
        theirs.close()

    def answers_within(self, limit: float) -> bool:
        """Raises `EOFError` if the process has ended."""
        deadline = time.monotonic() + limit
        while not self.connection.poll(max(min(deadline - time.monotonic(), _POLL_SECONDS), 0)):
            if self.process.poll() is not None:  # a child of the worker may be keeping the channel open
                raise EOFError
            if time.monotonic() >= deadline:
                return False
        return True

    def last_words(self) -> str:
        path = Path(self._folder.name, LAST_WORDS)
        return path.read_text(errors="replace") if path.exists() else ""

    def kill(self) -> None:
        """With the programs that it has started."""
        if self.process.poll() is None:
            with contextlib.suppress(psutil.Error):
                end_descendants(psutil.Process(self.process.pid))
            self.process.kill()

    def end(self) -> None:
        self.kill()
        self.process.wait()
        self.connection.close()
        assert self.process.stdin is not None
        self.process.stdin.close()
        self._folder.cleanup()


class Worker:
    """A process with a pool of `pool` threads. After a crash or a time-out, a new one takes up the same graph."""

    def __init__(self, pool: int, home: Path | None = None, nodes: tuple[int, ...] = ()) -> None:
        """Its temporary folder is made in `home`, or else in the system's. Its memory comes from the `nodes`."""
        self._pool, self._home, self._nodes = pool, home, nodes
        self._child: _Child | None = None
        self._graph: Source | Case | None = None
        self._loaded: Loaded | None = None
        self._warm: set[tuple[Entry, int]] = set()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def inspect(self, entry: Entry, limit: float) -> Entry:
        """The entry with what its code declares. Raises `UsageError` if it cannot be run, and `Failure` if it hangs."""
        try:
            return self._import(entry, limit)
        except Failure as failure:
            if failure.status == "timeout":
                raise
            raise UsageError(f"cannot import {entry.spec}: {failure}.") from failure

    def _import(self, entry: Entry, limit: float) -> Entry:
        if entry.kind != "function":
            return entry
        self._ask(Greet())
        return self._ask(Inspect(entry), max(limit, _IMPORT_SECONDS), f"importing {entry.name} did not end")

    def name_layer(self) -> str:
        return self._ask(NameLayer())

    def name_device(self, entry: Entry) -> str:
        return self._ask(NameDevice(entry))

    def identify(self, source: Source) -> str:
        return self._ask(Identify(source))

    def load(self, graph: Source | Case, quiet: bool = False) -> Loaded:
        self._loaded = self._ask(Load(graph, quiet, self._nodes))
        self._graph = graph
        self._warm.clear()
        return self._loaded

    def describe(self, source: Source, seed: int) -> tuple[GraphRow, list[SizeRow]]:
        """The facts about the loaded graph, which came from `source`."""
        return self._ask(Describe(source, seed))

    def reverse_seconds(self, threads: int, cpus: tuple[int, ...]) -> float | None:
        """What building the loaded graph's reverse takes, if there is room to try."""
        return self._ask(TimeReverse(threads, cpus))

    def is_warm(self, entry: Entry, threads: int) -> bool:
        """Whether the present process has run it on this graph."""
        return (entry, threads) in self._warm

    def run(self, measure: Measure, limit: float) -> Result:
        """One checked run. Only the run itself counts against the limit."""
        entry, threads = measure.entry, measure.threads
        self._load_again_if_stopped()
        try:
            if not self.is_warm(entry, threads):
                self._import(entry, limit)
                self._ask(Prepare(entry, _PREPARING * max(limit, _IMPORT_SECONDS)))
            self._ask(measure, limit)
            result = self._ask(Check())
            self._warm.add((entry, threads))
        except Failure as failure:
            result = Result(status=failure.status, detail=" ".join(failure.reason.split()), evidence=failure.evidence)
        if result.status in ("crashed", "timeout"):
            self.stop()  # whatever went wrong may have damaged its memory
        return result

    def screen(
        self, entry: Entry, cases: list[Case], threads: int, seed: int, limit: float
    ) -> tuple[int, Result] | None:
        """The first case that it gets wrong. Raises `Failure` at a crash, or if all together take over `limit`."""
        return self._ask(Screen(entry=entry, cases=cases, threads=threads, seed=seed), limit)

    def project(self, entry: Entry, counts: list[int], seed: int, limit: float) -> dict[int, Projection]:
        """From checked runs of at most `limit` each. Raises `Failure`."""
        self._load_again_if_stopped()
        self._ask(Prepare(entry))
        return self._ask(Project(entry=entry, counts=counts, seed=seed), REHEARSALS * len(counts) * limit)

    def _load_again_if_stopped(self) -> None:
        assert self._graph is not None
        if self._child is None and self._ask(Load(self._graph, True, self._nodes)) != self._loaded:
            raise SccbenchError("the graph changed while it was being measured.")

    def interrupt(self) -> None:
        """From another thread: make the request that is under way fail."""
        if child := self._child:
            child.kill()

    def stop(self) -> None:
        child, self._child = self._child, None
        self._warm.clear()
        if child:
            child.end()

    def _ask(self, request: Request[Reply], limit: float = math.inf, if_late: str = "no answer") -> Reply:
        if self._child is None:
            with ctrl_c.not_cut_short():
                self._child = _Child(self._pool, self._home)
        child = self._child
        try:
            child.connection.send(request)
            if not child.answers_within(limit):
                self.stop()
                raise Failure("timeout", f"{if_late} within {limit:g} s")
            reply: Reply | Exception = child.connection.recv()
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.process.wait(1)
            last_words = child.last_words()
            self.stop()
            raise Failure("crashed", _cause_of_death(child.process.returncode), last_words) from None
        if isinstance(reply, Exception):
            raise reply
        return reply


def _cause_of_death(status: int) -> str:
    if status == system.KILLED:
        return "the worker was killed, most likely for want of memory"
    return f"the worker {how_it_ended(status)}"
