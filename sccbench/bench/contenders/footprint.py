"""The most memory that a run holds beyond its input. Measuring that disturbs the run, so it is never a timed one."""

import contextlib
import gc
import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass

import psutil

from sccbench.support import linux

_POLL_SECONDS = 0.001


@dataclass
class Footprint:
    is_wanted: bool = False
    peak_bytes: int | None = None  # stays None where the system does not tell

    @contextlib.contextmanager
    def of_this_process(self) -> Iterator[None]:
        """Resident pages, whoever allocated them, but for those of mapped files."""
        before = {}
        if self.is_wanted:
            gc.collect()
            with contextlib.suppress(OSError):
                linux.reset_peak_memory()
                before = linux.memory_of(os.getpid())
        yield
        if {"VmHWM", "RssFile"} <= before.keys():
            after = linux.memory_of(os.getpid())
            self.peak_bytes = max(after["VmHWM"] - before["VmRSS"] - max(after["RssFile"] - before["RssFile"], 0), 0)

    @contextlib.contextmanager
    def of_program(self, process: int, input_bytes: int) -> Iterator[None]:
        """With the processes that it starts. The system's own account of a child would begin at its parent's size."""
        ended, peaks = threading.Event(), [0]
        watcher = threading.Thread(target=_watch, args=(process, ended, peaks))
        if self.is_wanted:
            watcher.start()
        try:
            yield
        finally:
            ended.set()
        if self.is_wanted:
            watcher.join()
            self.peak_bytes = max(peaks[0] - input_bytes, 0) if peaks[0] else None


def _watch(process: int, ended: threading.Event, peaks: list[int]) -> None:
    """The most that one process has held, or that all hold together, with each shared page counted once."""
    family = [process]
    while not ended.is_set():
        together = sum(_amount(each, "smaps_rollup", "Pss") for each in family) if len(family) > 1 else 0
        peaks[0] = max(peaks[0], together, *(_amount(each, "status", "VmHWM") for each in family))
        ended.wait(_POLL_SECONDS)
        with contextlib.suppress(psutil.Error):
            family = [process, *(child.pid for child in psutil.Process(process).children(recursive=True))]


def _amount(process: int, account: str, name: str) -> int:
    try:
        return linux.memory_of(process, account).get(name, 0)
    except OSError:  # it has ended
        return 0
