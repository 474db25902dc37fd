"""Running a team's loops on one thread with every block timed, so that they can be replayed on many."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sccbench.arrays import Array
from sccbench.jit.language.helpers import helper
from sccbench.jit.language.intrinsics import call_block
from sccbench.jit.language.system import nanoseconds

_LOG_WORDS = 1 << 24  # for the loops of one call from Python; few are ever touched


@dataclass(kw_only=True)
class Region:
    """One parallel loop, as jobs that are handed out in order: its blocks, or the tasks of a work queue."""

    phase: str
    workers: int
    times: Array  # of each job, in nanoseconds
    counts: Array | None = None  # what each block returned
    makers: Array | None = None  # for each task, the one that made it, or -1
    batch: int = 1  # how many jobs a thread takes at a time
    turns: int = 1  # how many words that all threads want it needs for that
    bookkeeping: float = 0  # seconds that the rehearsal itself took, outside the jobs


@dataclass
class Rehearsal:
    current_phase: Callable[[], str] = lambda: ""
    regions: list[Region] = field(default_factory=list)
    log: Array = field(default_factory=lambda: np.empty(_LOG_WORDS, np.int64))

    def note_loops(self, log: Array) -> None:
        """Each loop in the log is its workers, its number of blocks, their times, and then their counts."""
        started, at = time.perf_counter(), 0
        while at < len(log):
            workers, blocks = log[at : at + 2].tolist()
            times, counts = log[at + 2 : at + 2 + 2 * blocks].reshape(2, blocks).copy()
            self.regions.append(Region(phase=self.current_phase(), workers=workers, times=times, counts=counts))
            at += 2 + 2 * blocks
        if len(log):
            self.regions[-1].bookkeeping += time.perf_counter() - started


@helper
def rehearse(log: Array, workers: int, entry: int, arguments: int, count: int, grain: int) -> int:
    """Blocks that would run at the same time go in reverse, so that none profits from what the one before it found."""
    total, blocks, before = 0, len(log) // 2, nanoseconds()
    for wave in range(0, blocks, workers):
        for block in range(min(wave + workers, blocks) - 1, wave - 1, -1):
            result = call_block(entry, arguments, block - wave, block * grain, min((block + 1) * grain, count))
            if result < 0:
                return result
            total += result
            now = nanoseconds()
            log[block], log[blocks + block], before = now - before, result, now
    return total
