"""The helper threads that share a loop's blocks with its caller.

The caller posts a loop on a board, opens the gate, and claims blocks like any helper. When none is left it closes
the gate and waits only for the helpers that are inside. One that has no core at the time is never waited for, so on
a busy machine a loop costs about what it would on one thread. An OpenMP region, in contrast, ends only when every
thread has arrived, which there takes a slice of the scheduler.

Helpers run off their caller's core, or in a sweep's worker, each on a CPU that was assigned to it.
After an idle spell Linux tends to wake a thread on the core of the thread that woke it, and moves it only some
milliseconds later. A call that short would then gain nothing from its helpers. Other systems are left to themselves.
"""

import atexit
import os
import threading
from collections.abc import Sequence

import numpy as np

from sccbench.arrays import LINE, Array, Int64s
from sccbench.jit.language.helpers import helper, inline
from sccbench.jit.language.intrinsics import atomic_add, atomic_load, atomic_store, call_block, compare_and_swap
from sccbench.jit.language.system import microseconds, new_alarm, pause, ring, sleep_on, times_displaced
from sccbench.jit.runtime.kernels import kernel
from sccbench.jit.threads.interrupts import interruptibly
from sccbench.support import cores, system
from sccbench.support.host import MAX_THREADS

# The board has a line for the gate and its loop, which helpers only read; one for the cursor, which changes with each
# block; and one for those who come and go, which the caller watches. Then each member has a seat. The caller is 0.
# The gate is `_CLOSED`, `_QUIT`, or the loop's number above `_MEMBER_BITS` and how many members it may have below.
_CURSOR = 0
_GATE, _ENTRY, _ARGUMENTS, _COUNT, _GRAIN, _LOOPS = range(LINE, LINE + 6)
_INSIDE, _TOTAL, _FAILURES = range(2 * LINE, 2 * LINE + 3)
_SEATS = 3 * LINE
_ASLEEP, _ALARM = range(2)
_CLOSED, _QUIT = 0, -1
_MEMBER_BITS = 16

_HELPER_PATIENCE = 10_000  # microseconds awake between loops; waking an idle virtual core can take a millisecond
_RIVALS_TURN = 500  # microseconds; the system's own chores take less
_CROWDED = 100_000  # microseconds for which a helper then sleeps between loops: a sleeper gets the core back sooner
_CALLER_PATIENCE = 200  # microseconds; a helper that takes longer over its last block may have lost its core
_WOKEN_BY_THE_CALLER = 2  # helpers; only these are moved when it is, which takes a system call for each


@inline
def _claim(cursor: Array, size: int, count: int) -> tuple[int, int]:
    """The next block of `range(count)` that no thread has had; empty when none is left."""
    start = min(atomic_add(cursor, 0, size), count)
    return start, min(start + size, count)


@inline
def _work(board: Array, member: int) -> None:
    entry, arguments, count, grain = board[_ENTRY], board[_ARGUMENTS], board[_COUNT], board[_GRAIN]
    total = 0
    start, stop = _claim(board, grain, count)
    while start < stop:
        result = call_block(entry, arguments, member, start, stop)
        if result < 0:
            atomic_add(board, _FAILURES, 1)
        total += result
        start, stop = _claim(board, grain, count)
    if total:
        atomic_add(board, _TOTAL, total)


@inline
def _wake(board: Array, member: int) -> None:
    seat = _SEATS + member * LINE
    if atomic_load(board, seat + _ASLEEP) and compare_and_swap(board, seat + _ASLEEP, 1, 0):
        ring(board[seat + _ALARM])


@inline
def _wake_next(board: Array, member: int, members: int) -> None:
    """Each member wakes two more, so that no thread makes a system call for every other."""
    for other in range(2 * member + 1, min(2 * member + 3, members)):
        _wake(board, other)


@inline
def _sleep(board: Array, member: int, word: int, value: int) -> None:
    """Sleep until woken, unless `board[word]` has left `value` already."""
    seat = _SEATS + member * LINE
    atomic_store(board, seat + _ASLEEP, 1)
    if atomic_load(board, word) == value or not compare_and_swap(board, seat + _ASLEEP, 1, 0):
        sleep_on(board[seat + _ALARM])


@inline
def _yield_to_rival(displaced: int) -> bool:
    """Let other work have this core now, while no block is held. True if some did, and kept it."""
    started = microseconds()
    pause(0)
    return microseconds() - started > _RIVALS_TURN and times_displaced() > displaced


@helper
def share(board: Array, members: int, entry: int, arguments: int, count: int, grain: int) -> int:
    """Run a loop on up to `members` threads, this one included. Returns the blocks' sum, or -1 if one raised."""
    board[_CURSOR] = board[_TOTAL] = board[_FAILURES] = 0
    board[_ENTRY], board[_ARGUMENTS], board[_COUNT], board[_GRAIN] = entry, arguments, count, grain
    board[_LOOPS] += 1
    atomic_store(board, _GATE, board[_LOOPS] << _MEMBER_BITS | members)
    _wake_next(board, 0, members)
    _work(board, 0)
    atomic_store(board, _GATE, _CLOSED)
    deadline = microseconds() + _CALLER_PATIENCE
    while True:
        inside = atomic_load(board, _INSIDE)
        if inside == 0:
            return -1 if board[_FAILURES] else board[_TOTAL]
        if microseconds() > deadline:
            _sleep(board, 0, _INSIDE, inside)


@kernel
def _serve(board: Int64s, member: int) -> None:
    served, deadline, crowded_until, displaced, counted_at = _CLOSED, 0, 0, 0, 0
    while True:
        gate = atomic_load(board, _GATE)
        if gate == _QUIT:
            return
        members = gate & ((1 << _MEMBER_BITS) - 1)
        if gate != served and member < members:
            _wake_next(board, member, members)
            atomic_add(board, _INSIDE, 1)
            if atomic_load(board, _GATE) == gate:  # from here on the caller waits, so its arguments stay
                _work(board, member)
            if atomic_add(board, _INSIDE, -1) == 1:
                _wake(board, 0)
            served, deadline = gate, microseconds() + _HELPER_PATIENCE
        elif crowded_until < microseconds() < deadline:
            if microseconds() > counted_at + _RIVALS_TURN:  # seldom, since Linux locks the whole process to tell
                displaced, counted_at = times_displaced(), microseconds()
            if _yield_to_rival(displaced):
                crowded_until = microseconds() + _CROWDED
        else:
            _sleep(board, member, _GATE, gate)
            deadline = microseconds() + _HELPER_PATIENCE


@kernel
def _dismiss(board: Int64s, members: int) -> None:
    atomic_store(board, _GATE, _QUIT)
    for member in range(1, members):
        _wake(board, member)


class Placement:
    def __init__(self) -> None:
        self.assign(None)

    def assign(self, cpus: Sequence[int] | None) -> None:
        """One for each of the first helpers, from the next loop on. Further helpers stay where they are."""
        self._assigned = cpus
        self._helpers = 0  # how many there were when they were last arranged
        self._callers_core = -1

    def arrange(self, helpers: list[threading.Thread]) -> None:
        """Helpers beyond the number of other cores may run anywhere."""
        core, are_new = system.current_core(), len(helpers) != self._helpers
        if not are_new and core == self._callers_core:
            return
        self._helpers, self._callers_core = len(helpers), core
        if self._assigned is not None:
            places = [{cpu} for cpu in self._assigned]
        else:
            allowed = cores.allowed()
            places = [allowed - {core}] * min(_WOKEN_BY_THE_CALLER, len(allowed - {core}))
            places += [allowed] * len(helpers) * are_new
        for thread, place in zip(helpers, places, strict=False):
            system.confine(thread.native_id or 0, place)


class Pool:
    """Its members are started when first needed, up to `NUMBA_NUM_THREADS` if that is set. Hold `turn` to use it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.turn = threading.Lock()
        ceiling = os.environ.get("NUMBA_NUM_THREADS", "").strip()
        self._limit = min(max(int(ceiling), 1), MAX_THREADS) if ceiling.isdecimal() else MAX_THREADS
        self.board = np.zeros(_SEATS + self._limit * LINE, np.int64)
        self.board_address = self.board.ctypes.data
        self._helpers: list[threading.Thread] = []
        self._placement = Placement()

    def gather(self, members: int) -> int:
        """How many of `members` there can be."""
        while len(self._helpers) + 1 < min(members, self._limit):
            self._start_helper()
        self._placement.arrange(self._helpers)
        return min(members, self._limit)

    def assign(self, cpus: Sequence[int] | None) -> None:
        """Pin the first helpers, one to each; or with None, place them as usual again."""
        self._placement.assign(cpus)

    def helper_ids(self) -> list[int]:
        return [thread.native_id or 0 for thread in self._helpers]

    def _start_helper(self) -> None:
        member = len(self._helpers) + 1
        if member == 1:
            # Loaded here, so that no clock counts it, and so that ending the helpers compiles nothing.
            spare = np.full(_SEATS, _QUIT, np.int64)
            _serve(spare, 0)
            _dismiss(spare, 0)
            self.board[_SEATS + _ALARM] = new_alarm()
        self.board[_SEATS + member * LINE + _ALARM] = new_alarm()
        thread = threading.Thread(target=_serve, args=(self.board, member), name=f"sccbench-{member}", daemon=True)

        def start() -> None:
            if system.started(thread):
                self._helpers.append(thread)
            else:
                self._limit = member

        interruptibly(start)  # Ctrl-C between starting and listing it would give its seat to a second helper

    def close(self) -> None:
        """End the helpers before Python frees the code that they run."""
        with self.turn:
            self._limit = 1
            if self._helpers:
                _dismiss(self.board, len(self._helpers) + 1)
            for thread in self._helpers:
                thread.join()


POOL = Pool()
system.after_fork(POOL.reset)  # a child has none of its parent's threads
atexit.register(POOL.close)
assign_helpers, helper_ids = POOL.assign, POOL.helper_ids
