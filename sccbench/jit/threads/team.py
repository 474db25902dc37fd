"""Parallel loops. A kernel is written for one block of a range, and threads claim blocks from an atomic cursor.

The threads reach each kernel through a function pointer. Numba's parallel passes therefore never see one, so they
cannot reorder its atomics or swallow its exceptions, and each kernel compiles as quickly as a serial one.
"""

import ctypes
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sccbench.arrays import Array
from sccbench.jit.language.helpers import Function, helper
from sccbench.jit.language.intrinsics import as_block, call_kernel
from sccbench.jit.runtime.kernels import Kernel
from sccbench.jit.threads import crew
from sccbench.jit.threads.crew import RUNNER
from sccbench.jit.threads.interrupts import stop_if_abandoned
from sccbench.jit.threads.pool import POOL
from sccbench.jit.threads.rehearsal import Rehearsal
from sccbench.support.host import usable_cores

# Sharing a loop costs a few microseconds, which is about the work of this many frontier vertices.
SERIAL_BELOW = 1024

_WAKE_SECONDS = 0.02  # a few ticks of the scheduler
_SETTLED_SECONDS = 0.002  # an idle virtual core can take a millisecond to wake
_STALL_SECONDS = 0.0005  # an empty loop that takes longer has waited for a core


@dataclass
class Team:
    """The threads that share a loop. With `serial_below=0` even the smallest loop is shared."""

    threads: int
    serial_below: int = SERIAL_BELOW
    rehearsal: Rehearsal | None = None  # with one, the caller runs every block itself, and times it

    @classmethod
    def of_all_cores(cls) -> "Team":
        return cls(usable_cores())

    def at_most(self, threads: int) -> "Team":
        return self if self.threads <= threads else replace(self, threads=threads)

    def real_threads(self) -> int:
        """Fewer than `threads` if NUMBA_NUM_THREADS or the system allows no more; the workers then take turns."""
        with POOL.turn:
            return POOL.gather(self.threads)

    def drive(self, driver: Callable[..., Any], *arguments: object, most_threads: int | None = None) -> Any:
        """Call `driver(crew, *arguments)`, a kernel that runs parallel loops by their `within`."""
        stop_if_abandoned()
        fields = [
            crew.run_loop.address,
            POOL.board_address,
            len(POOL.board),
            self.threads,
            1,
            self.serial_below,
            crew.FIELDS,
        ]
        if self.rehearsal:
            log = self.rehearsal.log
            log[: crew.FIELDS] = fields
            result = driver(log, *arguments)
            self.rehearsal.note_loops(log[crew.FIELDS : log[crew.LOGGED]])
            return result
        wanted = min(self.threads, most_threads or self.threads)
        if wanted == 1:
            return driver(np.array(fields), *arguments)
        with POOL.turn:
            fields[crew.MEMBERS] = POOL.gather(wanted)
            return driver(np.array(fields), *arguments)

    @property
    def wake_seconds(self) -> float:
        """The longest that waking may take before a timed run. With the cut-offs off, only the answer matters."""
        return _WAKE_SECONDS if self.threads > 1 and self.serial_below else 0


class Loop:
    """`loop(team, count, *arguments)` calls `block(start, stop, *arguments)` over `range(count)`, in parallel.

    Blocks hold at most `grain` items. Each returns nothing or a count that is not negative; the call returns the sum.
    With `per_worker`, a block is first given the number of the worker that runs it, which is below `team.threads`.
    Compiled code calls `within(crew, count, *arguments)` instead; see `Team.drive`.
    """

    def __init__(self, function: Function, grain: int, per_worker: bool) -> None:
        leading = 3 if per_worker else 2
        block = Kernel(function, leading)

        def within(crew: Array, count: int, *arguments: object) -> int:
            entry, words = as_block(block, leading, arguments)
            total = call_kernel(crew[RUNNER], (crew, entry, words, count, grain))
            if total < 0:
                raise RuntimeError
            return total

        self.block, self.within, self._grain = block, helper(within), grain

    def __call__(self, team: Team, count: int, *arguments: object) -> int:
        if count == 0:
            return 0
        is_short = team.serial_below > 0 and self._grain > 1 and count < crew.FEW_BLOCKS * self._grain
        variant, words = self.block.taking(arguments)
        loop = variant.loaded.address, ctypes.addressof(words), count, self._grain
        total: int = team.drive(crew.run_loop, *loop, most_threads=1 if is_short else count)
        if total < 0:
            raise self.block.failure()
        return total


def parallel(grain: int, per_worker: bool = False) -> Callable[[Function], Loop]:
    """Make a `Loop` of a function of `(start, stop, ...)`, or with `per_worker`, of `(worker, start, stop, ...)`."""
    return lambda function: Loop(function, grain, per_worker)


@parallel(1)
def _nothing(start: int, stop: int) -> None:
    pass


def wake(team: Team) -> None:
    """Keep the team busy for a moment before a timed run. A core that has idled is slow to get going."""
    repeat_until_smooth(lambda: _nothing(team, team.threads), team.wake_seconds)


def repeat_until_smooth(empty_loop: Callable[[], object], most_seconds: float) -> None:
    """No longer than needed: other work takes over a shared cache meanwhile, which a serial run is spared."""
    started = last_stall = now = time.perf_counter()
    while now - started < most_seconds and now - last_stall < _SETTLED_SECONDS:
        empty_loop()
        before, now = now, time.perf_counter()
        if now - before > _STALL_SECONDS:
            last_stall = now
