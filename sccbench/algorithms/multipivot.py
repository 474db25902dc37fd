"""Schudy's MultiPivot, as Algorithm 3 of Tomkins, Smith, Amato and Rauchwerger (2015), with Trim at every level."""

import numpy as np

from sccbench.arrays import Csr, Uint32s
from sccbench.jit import inline, parallel
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import Subgraphs, arrange, random_position, resolve, traverse, trim_stretch
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task, tally
from sccbench.kernels.trimming.trim import trim

_TALLIES = ("queries",)
_QUERIES = 0


def multipivot(run: Run) -> None:
    with run.phase("trim"):
        trim(run)
    with run.phase("recursive-fwbw"):
        drain(run, _workers, *arrange(run), np.empty(run.graph.vertices, np.uint32), tallies=_TALLIES)


@inline
def _permute(sets: Subgraphs, start: int, stop: int) -> None:
    """Put a random permutation of the set in `spare`."""
    for at in range(start, stop):
        other = random_position(sets, start, at + 1)
        sets.spare[at] = sets.spare[other]
        sets.spare[other] = sets.order[at]


@inline
def _reach_of_first(forward: Csr, sets: Subgraphs, start: int, stop: int, k: int) -> int:
    """MPCounter: move what the permutation's first k vertices reach to the front, and return where it ends."""
    for at in range(start, start + k):
        sets.work[at] = sets.spare[at]
    return traverse(forward, sets, sets.work, start, stop, stop, k, True)[0]


@parallel(1)
def _workers(
    worker: int, _: int, queue: WorkQueue, forward: Csr, backward: Csr, sets: Subgraphs, degrees: Uint32s
) -> None:
    start, stop = next_task(queue, worker)
    while start < stop:
        if stop - start < len(sets.order):  # the whole graph is trimmed already
            start = trim_stretch(forward, backward, sets, degrees, start, stop)
        if start < stop:
            _permute(sets, start, stop)
            too_few, enough = np.int64(0), (stop - start + 1) // 2
            while enough - too_few > 1:
                k = (too_few + enough) // 2
                if 2 * (_reach_of_first(forward, sets, start, stop, k) - start) < stop - start:
                    too_few = k
                else:
                    enough = k
                tally(queue, worker, _QUERIES, 1)
            # The pivot adds to A, so neither it nor its SCC is in A. The set becomes: A and B, A, SCC, B, neither.
            pivot, one = sets.spare[start + too_few], np.int64(1)
            a = _reach_of_first(forward, sets, start, stop, too_few)
            sets.work[start] = pivot
            a_and_b, b = traverse(forward, sets, sets.work, start, a, stop, one, True)
            sets.work[a] = pivot
            component = traverse(backward, sets, sets.work, a, b, b, one, True)[0]
            resolve(sets, a, component)
            tally(queue, worker, _QUERIES, 3)
            for first, last in ((start, a_and_b), (a_and_b, a), (component, b), (b, stop)):
                add_task(queue, worker, first, last)
        start, stop = next_task(queue, worker)
