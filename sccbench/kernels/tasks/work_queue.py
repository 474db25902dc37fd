"""The two-level work queue of section 4.3 of Hong et al. A task is a stretch of `Subgraphs.order`.

A worker takes up to K tasks from the shared stack when its own is empty, and gives K back when its own holds 2K.
It waits only on workers that hold tasks, so nothing depends on all of them running at once.
"""

import time
from typing import NamedTuple

import numpy as np

from sccbench.arrays import LINE, Array, Int64s, Rows
from sccbench.jit import (
    Region,
    abandoned,
    atomic_load,
    atomic_store,
    compare_and_swap,
    helper,
    inline,
    nanoseconds,
    pause,
    stop_if_abandoned,
)
from sccbench.jit.threads.team import Loop
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import Subgraphs

_LOCK, _SIZE, _BUSY = range(3)  # the shared control words; the last two change only under the lock
# The start of a worker's own row. `_SEEN` is `_SIZE` as it last saw it, which spares it that line at each new task.
_HELD, _WORKING, _TASKS, _PEAK, _SEEN, _TALLIES = range(6)
_STACK = 16  # where the row's tasks begin
_TURNS_PER_LOCK = 2  # the lock and the top of the stack each move to the core that takes it
_SPINS = 64  # an idle worker yields this often and then sleeps, or 32 threads would crawl on two cores
_LONGEST_NAP = 1000  # microseconds


class WorkQueue(NamedTuple):
    shared: Int64s
    control: Int64s
    rows: Rows[Int64s]
    batch: int
    abandoned: Int64s  # once its word is set, each worker leaves after its task
    log: Rows[Int64s]  # in a rehearsal, the rows below; else empty


# For each task in the order taken, when that was and which task made it; and for each waiting task, by its start,
# the latter. One worker runs them all.
_TAKEN_AT, _MAKER, _MAKER_BY_START = range(3)


def drain(
    run: Run,
    workers: Loop,
    sets: Subgraphs,
    bounds: Array,
    *more: object,
    batch: int = 1,
    tallies: tuple[str, ...] = (),
) -> None:
    """Call `workers(queue, forward, backward, sets, *more)` on every thread, starting with a task for each set.

    A worker takes `batch` tasks from the shared queue at a time.
    """
    tasks = len(bounds) - 1
    shared = np.empty(len(sets.order), np.int64)
    shared[:tasks] = bounds[:-1] << 32 | bounds[1:]
    rows = np.zeros((run.team.threads, 2 * _STACK + 2 * batch), np.int64)  # padded, so rows share no cache line
    log = np.empty((3, len(sets.order) + 1 if run.team.rehearsal else 0), np.int64)
    if run.team.rehearsal:
        log[_MAKER_BY_START, bounds[:-1]] = -1
    control = np.zeros(2 * LINE, np.int64)[LINE:]  # on a cache line of their own
    control[_SIZE] = tasks
    queue = WorkQueue(shared, control, rows, batch, abandoned.word, log)
    workers(run.team, len(rows) if tasks else 0, queue, run.forward, run.backward, sets, *more)
    stop_if_abandoned()
    if run.team.rehearsal and tasks:
        _list_tasks(run.team.rehearsal.regions[-1], queue)
    run.resolved += len(sets.order)
    run.counters["initial_queue_depth"] = tasks
    run.counters["peak_queue_depth"] = max(tasks, int(rows[:, _PEAK].max()))
    run.counters["tasks"] += int(rows[:, _TASKS].sum())
    for column, name in enumerate(tallies, _TALLIES):
        run.counters[name] += int(rows[:, column].sum())


def _list_tasks(region: Region, queue: WorkQueue) -> None:
    """Put the tasks in place of the workers' blocks, which say nothing of how the work divides."""
    started, in_blocks = time.perf_counter(), int(region.times.sum())
    own = queue.rows[queue.rows[:, _TASKS].argmax()]
    tasks = own[_TASKS]
    region.times = np.diff(queue.log[_TAKEN_AT, : tasks + 1])
    region.counts, region.makers = None, queue.log[_MAKER, :tasks]
    region.batch, region.turns = queue.batch, _TURNS_PER_LOCK
    region.bookkeeping += 1e-9 * (in_blocks - int(region.times.sum())) + time.perf_counter() - started


@inline
def tally(queue: WorkQueue, worker: int, which: int, amount: int) -> None:
    """Add to one of the counters that `drain` was given names for."""
    queue.rows[worker, _TALLIES + which] += amount


@inline
def _lock(control: Array) -> None:
    """Waiters only read, so that they do not take the line from the holder."""
    while atomic_load(control, _LOCK) or not compare_and_swap(control, _LOCK, 0, 1):
        pause(0)


@helper
def next_task(queue: WorkQueue, worker: int) -> tuple[int, int]:
    """The worker's next stretch, which is empty when all work is done."""
    own, control, waits = queue.rows[worker], queue.control, 0
    while own[_HELD] == 0 or atomic_load(queue.abandoned, 0):
        if atomic_load(queue.abandoned, 0):
            return 0, 0
        if own[_WORKING] or atomic_load(control, _SIZE) or not atomic_load(control, _BUSY):
            _lock(control)
            taken = min(queue.batch, control[_SIZE])
            for i in range(taken):
                own[_STACK + i] = queue.shared[control[_SIZE] - taken + i]
            control[_SIZE] -= taken
            control[_BUSY] += (taken > 0) - own[_WORKING]
            finished, own[_SEEN] = control[_BUSY] == 0, control[_SIZE]
            atomic_store(control, _LOCK, 0)
            own[_HELD], own[_WORKING] = taken, taken > 0
            if finished:
                if queue.log.size and own[_TASKS]:
                    queue.log[_TAKEN_AT, own[_TASKS]] = nanoseconds()
                return 0, 0
        else:
            waits += 1
            pause(min(max(waits - _SPINS, 0) * 10, _LONGEST_NAP))
    own[_HELD] -= 1
    task = own[_STACK + own[_HELD]]
    if queue.log.size:
        queue.log[_TAKEN_AT, own[_TASKS]] = nanoseconds()
        queue.log[_MAKER, own[_TASKS]] = queue.log[_MAKER_BY_START, task >> 32]
    own[_TASKS] += 1
    return task >> 32, task & 0xFFFFFFFF


@helper
def add_task(queue: WorkQueue, worker: int, start: int, stop: int) -> int:
    """Queue a stretch unless it is empty, and return the number of tasks added."""
    if start == stop:
        return 0
    own, control, batch = queue.rows[worker], queue.control, queue.batch
    own[_STACK + own[_HELD]] = start << 32 | stop
    own[_HELD] += 1
    if queue.log.size:
        queue.log[_MAKER_BY_START, start] = own[_TASKS] - 1
    own[_PEAK] = max(own[_PEAK], own[_HELD] + own[_SEEN])
    if own[_HELD] == 2 * batch:
        _lock(control)
        for i in range(batch):
            queue.shared[control[_SIZE] + i] = own[_STACK + i]
            own[_STACK + i] = own[_STACK + batch + i]
        control[_SIZE] += batch
        own[_SEEN] = control[_SIZE]
        atomic_store(control, _LOCK, 0)
        own[_HELD] = batch
    return 1
