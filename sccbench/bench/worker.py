"""The parent's end of a worker process. The parent owns the time limit and Ctrl-C, which a kernel would ignore."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from typing import Any

import psutil

from sccbench.bench.entries import Entry
from sccbench.errors import SccbenchError

_POLL_SECONDS = 0.5


@dataclass
class Result:
    status: str
    detail: str = ""
    seconds: float | None = None
    sccs: int | None = None
    largest_scc: int | None = None
    checked: str = ""
    reverse: bool = False
    device: str = ""
    phases: dict[str, tuple[float, int | None]] = field(default_factory=dict)
    counters: dict[str, float] = field(default_factory=dict)


class Failure(SccbenchError):
    """Its arguments are a status and a reason."""

    def __str__(self) -> str:
        return str(self.args[1])


def end_descendants(process: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        for child in process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()


class Worker:
    """A process with a pool of `pool` threads. After a crash or a time-out, a new one takes up the same graph."""

    def __init__(self, pool: int) -> None:
        self._pool = pool
        self._process: subprocess.Popen[bytes] | None = None
        self._source: Any = None
        self._identity: tuple[str, str] | None = None

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def load(self, source: Any, quiet: bool = False) -> tuple[str, str]:
        """The graph's fingerprint, and numba's threading layer."""
        self._source, self._identity = source, self.call("load", source, quiet)
        assert self._identity is not None
        return self._identity

    def run(self, entry: Entry, threads: int, seed: int, limit: float, cut_offs: bool = True) -> Result:
        """One checked run. Only the run itself counts against the limit."""
        if self._process is None and self.call("load", self._source, True) != self._identity:
            raise SccbenchError("the graph changed while it was being measured.")
        try:
            self.call("prepare", entry)
            self.call("measure", entry, threads, seed, cut_offs, limit=limit)
            result: Result = self.call("check")
        except Failure as failure:
            result = Result(failure.args[0], " ".join(str(failure).split()))
        if result.status == "crashed":
            self.stop()  # whatever went wrong may have damaged its memory
        return result

    def call(self, method: str, *arguments: Any, limit: float = float("inf")) -> Any:
        process = self._process or self._start()
        deadline = time.monotonic() + limit
        try:
            self._connection.send((method, arguments))
            while not self._connection.poll(max(min(deadline - time.monotonic(), _POLL_SECONDS), 0)):
                if process.poll() is not None:  # a child of the worker may be keeping the channel open
                    raise EOFError
                if time.monotonic() >= deadline:
                    self.stop()
                    raise Failure("timeout", f"no answer within {limit:g} s")
            reply = self._connection.recv()
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self.stop()
            raise Failure("crashed", _cause_of_death(process.returncode)) from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def _start(self) -> subprocess.Popen[bytes]:
        self._connection, theirs = multiprocessing.Pipe()
        lifeline, self._lifeline = os.pipe()
        self._folder = tempfile.TemporaryDirectory(prefix="sccbench-", ignore_cleanup_errors=True)
        handles = (theirs.fileno(), lifeline)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sccbench.bench.worker_main", *map(str, handles), self._folder.name],
            env=os.environ | {"NUMBA_NUM_THREADS": str(self._pool)},  # a ceiling that is fixed at import
            stdin=subprocess.DEVNULL,
            stdout=2,  # whatever a user's code prints is no result
            pass_fds=handles,
            start_new_session=True,
        )
        theirs.close()
        os.close(lifeline)
        return self._process

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            if process.poll() is None:
                end_descendants(psutil.Process(process.pid))
                process.kill()
            process.wait()
            self._connection.close()
            os.close(self._lifeline)
            self._folder.cleanup()


def _cause_of_death(status: int) -> str:
    if status == -signal.SIGKILL:
        return "the worker was killed, most likely for want of memory"
    return f"the worker died: {signal.strsignal(-status)}" if status < 0 else f"the worker ended with status {status}"
