"""Recursive OBF, of Barnat, Chaloupka and van de Pol (2008).

All that a random vertex reaches is a rooted chunk. It is cut into slices, none of which shares an SCC with another:

O: OWCTY removes the seeds that have no predecessor left, and so on from them. Each is an SCC.
B: All that reaches a vertex at which O stopped is a slice. If it is the whole chunk it is an SCC, or else a new task.
F: The slice's successors are the next seeds.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Csr, Uint32s
from sccbench.graph.csr import neighbours
from sccbench.jit import inline, parallel
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import (
    Subgraphs,
    arrange,
    holds,
    links_within,
    move,
    random_position,
    resolve,
    traverse,
)
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task, tally

_TALLIES = ("queries", "slices", "owcty_vertices")
_QUERIES, _SLICES, _ELIMINATED = range(3)
_SEED = 1 << 31  # in a vertex's count of predecessors


class _Front(NamedTuple):
    """The seeds are listed in `spare`, from `seeds` to the chunk's end. Those with no predecessor wait in `work`."""

    seeds: int
    waiting: int  # where they end


def obf(run: Run) -> None:
    with run.phase("recursive-obf"):
        drain(run, _workers, *arrange(run), np.empty(run.graph.vertices, np.uint32), tallies=_TALLIES)


@parallel(1)
def _workers(
    worker: int, _: int, queue: WorkQueue, forward: Csr, backward: Csr, sets: Subgraphs, counts: Uint32s
) -> None:
    start, stop = next_task(queue, worker)
    while start < stop:
        root = sets.work[start] = sets.order[random_position(sets, start, stop)]
        end = traverse(forward, sets, sets.work, start, stop, stop, np.int64(1), True)[0]
        add_task(queue, worker, end, stop)
        tally(queue, worker, _QUERIES, 1)

        for position in range(start, end):
            counts[sets.order[position]] = links_within(backward, sets, start, end, sets.order[position])
        first, front = start, _seed(sets, counts, root, _Front(end, start))
        while first < end:
            survivors, seeds = _owcty(forward, sets, counts, first, end, front)
            cut = _backward_from_seeds(backward, sets, survivors, end, seeds)
            front = _Front(end, cut)
            if cut < end:
                for position in range(survivors, cut):
                    front = _seed_successors(forward, sets, counts, sets.order[position], cut, end, front)
            tally(queue, worker, _ELIMINATED, survivors - first)
            tally(queue, worker, _QUERIES, cut > survivors)
            if cut - survivors == end - start:
                resolve(sets, start, end)
            else:
                tally(queue, worker, _SLICES, add_task(queue, worker, survivors, cut))
            first = cut
        start, stop = next_task(queue, worker)


@inline
def _seed(sets: Subgraphs, counts: Array, v: int, front: _Front) -> _Front:
    seeds, waiting = front
    if counts[v] < _SEED:
        counts[v] |= _SEED
        seeds -= 1
        sets.spare[seeds] = v
    if counts[v] == _SEED:
        sets.work[waiting] = v
        waiting += 1
    return _Front(seeds, waiting)


@inline
def _seed_successors(
    forward: Csr, sets: Subgraphs, counts: Array, v: int, start: int, end: int, front: _Front
) -> _Front:
    """v has left the chunk, which is now from `start` to `end`."""
    for w in neighbours(forward, v):
        if holds(sets, start, end, w):
            counts[w] -= 1
            front = _seed(sets, counts, w, front)
    return front


@inline
def _owcty(forward: Csr, sets: Subgraphs, counts: Array, start: int, end: int, front: _Front) -> tuple[int, int]:
    """Returns where the survivors begin, and where the seeds do."""
    while start < front.waiting:
        v = sets.work[start]
        move(sets, v, start)
        resolve(sets, start, start + 1)
        start += 1
        front = _seed_successors(forward, sets, counts, v, start, end, front)
    return start, front.seeds


@inline
def _backward_from_seeds(backward: Csr, sets: Subgraphs, start: int, end: int, seeds: int) -> int:
    """Move the slice to the front, and return where it ends."""
    sources = np.int64(0)
    for at in range(seeds, end):
        if holds(sets, start, end, sets.spare[at]):
            sets.work[start + sources] = sets.spare[at]
            sources += 1
    return traverse(backward, sets, sets.work, start, end, end, sources, True)[0]
