"""Compiling kernels before they are called, in processes of their own, since numba compiles one at a time in each."""

import contextlib
import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sccbench.errors import SccbenchError
from sccbench.jit import disk_cache
from sccbench.jit.compiler import KERNELS, Kernel
from sccbench.jit.disk_cache import PACKAGE, POLICY
from sccbench.jit.interrupts import started
from sccbench.jit.signatures import Signature
from sccbench.support import cores, ctrl_c, host, memory, progress, system
from sccbench.support.wording import counted

_MOST_PROCESSES = 16  # the longest kernel then takes as long as all the rest
_MEMORY_EACH = 1 << 29  # bytes, with room to spare
_POLL_SECONDS = 0.05
_LEAVING_SECONDS = 0.3


class Job(NamedTuple):
    kernel: Kernel
    signature: Signature


def import_all() -> None:
    """Each module of the package that defines a kernel. Some others would start an optional runtime."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if re.search(rb"^@(kernel|parallel)", path.read_bytes(), re.M):
            importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))


def jobs_in(places: Iterable[str]) -> list[Job]:
    """The kernels that have been imported from each package or module, or that have that name, in this order."""
    kernels = dict.fromkeys(own for place in places for own in KERNELS if f"{own.name}.".startswith(f"{place}."))
    return [Job(kernel, signature) for kernel in kernels for signature in kernel.signatures]


def compile_now(jobs: Sequence[Job], portable: bool = False) -> int:
    """Compile those that have no file, with a progress bar, and return how many those were."""
    missing = [job for job in jobs if not job.kernel.files.has(job.signature, portable)]
    if missing:
        with contextlib.closing(_Batch(missing, _processes(), portable)) as batch:
            while batch.is_running:
                batch.show_progress()
                time.sleep(_POLL_SECONDS)
            batch.require_success()
    return len(missing)


@contextlib.contextmanager
def compiling_alongside(places: Sequence[str]) -> Iterator[None]:
    """If the block has to compile a kernel, the other cores compile those in `places`, which it will probably need.

    What is not done when the block ends is left for another time.
    """
    over = threading.Event()

    def watch(batch: _Batch) -> None:
        while batch.show_progress() and not over.wait(_POLL_SECONDS):
            pass

    def begin() -> None:
        POLICY.on_miss = lambda: None
        missing = [job for job in jobs_in(places) if not job.kernel.files.can_load(job.signature)]
        batch = ending.enter_context(contextlib.closing(_Batch(missing, _processes() - 1)))
        if started(watcher := threading.Thread(target=watch, args=(batch,), name="sccbench-bar", daemon=True)):
            ending.callback(watcher.join)
            ending.callback(over.set)

    before, POLICY.on_miss = POLICY.on_miss, begin
    with contextlib.ExitStack() as ending:
        ending.callback(setattr, POLICY, "on_miss", before)
        yield


def _processes() -> int:
    return max(min(host.usable_cores(), memory.budget() // _MEMORY_EACH, _MOST_PROCESSES), 1)


class _Batch:
    """Processes that go through the same jobs, each taking those that no other has claimed."""

    def __init__(self, jobs: Sequence[Job], processes: int, portable: bool = False) -> None:
        self._left, self._total, self._portable = list(jobs), len(jobs), portable
        self._workers: list[subprocess.Popen[bytes]] = []
        self._ending = contextlib.ExitStack()
        self._ending.enter_context(ctrl_c.as_last_step(self._dismiss))
        self._complaints = None
        if disk_cache.writable_folder():
            with contextlib.suppress(OSError):  # with no further process, each kernel is compiled when it is called
                self._complaints = self._ending.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                for _ in range(min(processes, len(jobs))):
                    with ctrl_c.not_cut_short():
                        self._workers.append(self._start(jobs))
        self._bar = self._ending.enter_context(contextlib.closing(progress.CompilingBar(len(jobs))))

    def _start(self, jobs: Sequence[Job]) -> subprocess.Popen[bytes]:
        orders = [(job.kernel.module, job.kernel.name, job.kernel.signatures.index(job.signature)) for job in jobs]
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        if self._portable:
            settings |= {"NUMBA_CPU_NAME": disk_cache.PORTABLE, "NUMBA_CPU_FEATURES": ""}
        cores.unpin()
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "sccbench.jit.compiling_process", json.dumps(orders)],
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=self._complaints,
            stderr=self._complaints,
            **system.apart(),
        )

    @property
    def is_running(self) -> bool:
        return any(worker.poll() is None for worker in self._workers)

    def show_progress(self) -> int:
        """Returns how many are left."""
        self._left = [job for job in self._left if not job.kernel.files.has(job.signature, self._portable)]
        self._bar.reach(self._total - len(self._left))
        return len(self._left)

    def require_success(self) -> None:
        if not self.show_progress():
            return
        if (folder := disk_cache.writable_folder()) is None:
            raise SccbenchError("no folder for compiled kernels can be written. Set NUMBA_CACHE_DIR to one that can.")
        cause = "Is the disk full?"
        if self._complaints and any(worker.returncode for worker in self._workers):
            self._complaints.seek(0)
            lines = self._complaints.read().decode(errors="replace").strip().splitlines()
            cause = f"A compiling process failed: {lines[-1] if lines else 'it was killed.'}"
        raise SccbenchError(f"{counted(len(self._left), 'kernel')} could not be compiled into {folder}. {cause}")

    def _dismiss(self) -> None:
        """Each ends when its input does. One that is slow to notice is still starting, and has no file open."""
        for worker in self._workers:
            if worker.stdin:
                worker.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            for worker in self._workers:
                worker.wait(_LEAVING_SECONDS)
        for worker in self._workers:
            worker.kill()

    def close(self) -> None:
        self._dismiss()
        for worker in self._workers:
            worker.wait()
        self._ending.close()
