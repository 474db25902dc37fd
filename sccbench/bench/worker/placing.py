"""Putting a worker's threads on a point's CPUs, and its memory on their nodes."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence

import psutil

from sccbench.graph import Graph, spill
from sccbench.jit import assign_helpers, helper_ids
from sccbench.support import cores, linux, system

_SETTLING_SECONDS = 0.05  # OpenMP's threads spin for some milliseconds after a loop


class Placer:
    """The calling thread stays where it was put until the next request that needs more, so its caches stay its own."""

    def __init__(self) -> None:
        self._allowed = cores.allowed()

    def release(self) -> None:
        self.confine(())

    def pin_team(self, cpus: Sequence[int], threads: int) -> None:
        """A CPU for each of our own threads. If there are more threads than that, they share them all."""
        if len(cpus) < threads:
            self.confine(cpus)
        else:
            system.confine(0, {cpus[0]})
            assign_helpers(cpus[1:])

    def confine(self, cpus: Sequence[int]) -> None:
        """This thread, and so the threads and the programs that it starts. With no `cpus`, it may run anywhere."""
        system.confine(0, set(cpus) or self._allowed)
        assign_helpers(None)

    @contextlib.contextmanager
    def confining_other_threads(self, cpus: Sequence[int]) -> Iterator[None]:
        """Those that numba or a user's code has started, in any process. One that spins is first let fall asleep."""
        if not cpus or set(cpus) == self._allowed:
            yield
            return
        deadline = time.monotonic() + _SETTLING_SECONDS
        while any((others := _other_threads()).values()) and time.monotonic() < deadline:
            time.sleep(0.001)
        for thread in others:
            system.confine(thread, set(cpus))
        try:
            yield
        finally:
            for thread in _other_threads():
                system.confine(thread, self._allowed)


def _other_threads() -> dict[int, bool]:
    ours = {threading.get_native_id(), *helper_ids()}
    found: dict[int, bool] = {}
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with contextlib.suppress(OSError):
            found |= linux.threads(process.pid)
    return {thread: is_running for thread, is_running in found.items() if thread not in ours}


def take_memory_from(nodes: Sequence[int]) -> str:
    """Before the graph is loaded and any helper is started, so that all follow. Returns why not, if it was refused."""
    try:
        if nodes:
            linux.take_memory_from(nodes)
    except OSError as error:
        return str(error.strerror)
    return ""


def move_mapped_edges(graph: Graph, nodes: Sequence[int]) -> str:
    """A file's pages lie wherever they were first read, perhaps by another process. Returns why not, likewise."""
    try:
        for array in (*graph.forward, *graph.reverse()):
            if nodes and spill.is_mapped(array):
                linux.move_pages(array.ctypes.data, array.nbytes, nodes)
    except OSError as error:
        return str(error.strerror)
    return ""
