"""Spencer's NSCC, as Algorithm 4 of Tomkins, Smith, Amato and Rauchwerger (2015).

The listing leaves open how the successor sets smaller than rho are found. Spencer keeps rho successors for every
vertex. Here rho is log2 of the set's size, and a vertex is examined by a search that gives up at rho vertices or rho^2
edges. It is examined again when it loses a successor, so a call makes O(n + m) such searches and keeps no lists.

A task's stretch has the examined vertices first. What is removed changes places with the stretch's front, which can
only make an examined vertex wait again.
"""

import numpy as np

from sccbench.arrays import Csr, Vertices
from sccbench.graph.csr import neighbours
from sccbench.jit import inline, leading_zeros, parallel, scratch, view
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import Subgraphs, arrange, holds, move, random_position, resolve, traverse
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task, tally

_TALLIES = ("queries", "bounded_searches", "small_sets")
_QUERIES, _BOUNDED, _SMALL = range(3)
_MOST_RHO = 32
_BATCH = 8  # most of its tasks are tiny, as Method 2's are


def nscc(run: Run) -> None:
    with run.phase("nscc"):
        drain(run, _workers, *arrange(run), batch=_BATCH, tallies=_TALLIES)


@parallel(1)
def _workers(worker: int, _: int, queue: WorkQueue, forward: Csr, backward: Csr, sets: Subgraphs) -> None:
    found, one = scratch(_MOST_RHO, np.uint32), np.int64(1)
    start, stop = next_task(queue, worker)
    while start < stop:
        rho, examined = 63 - leading_zeros(stop - start), start
        while stop - start > rho:
            if examined < stop:  # lines 3 and 4
                size = _small_successors(forward, sets, start, stop, sets.order[examined], rho, found)
                tally(queue, worker, _BOUNDED, 1)
                if size == 0:
                    examined += 1
                    continue
                for i in range(size):
                    move(sets, found[i], start + i)
                end, component = start + size, start + (size == 1)
                tally(queue, worker, _SMALL, 1)
            else:  # lines 5 and 6
                pivot = sets.work[start] = sets.order[random_position(sets, start, stop)]
                end = traverse(forward, sets, sets.work, start, stop, stop, one, True)[0]
                sets.work[start] = pivot
                component = traverse(backward, sets, sets.work, start, end, end, one, True)[0]
                tally(queue, worker, _QUERIES, 2)
            examined = _recall_predecessors(backward, sets, start, end, max(examined, end))
            resolve(sets, start, component)
            add_task(queue, worker, component, end)
            start = end
        add_task(queue, worker, start, stop)
        start, stop = next_task(queue, worker)


@inline
def _small_successors(forward: Csr, sets: Subgraphs, start: int, stop: int, v: int, rho: int, found: Vertices) -> int:
    """How many vertices v reaches, itself included, which are left in `found`; or 0 if the search gave up."""
    found[0], head, size, edges = v, 0, 1, 0
    while head < size:
        for w in neighbours(forward, found[head]):
            edges += 1
            if holds(sets, start, stop, w) and not _is_among(view(found, 0, size), w):
                found[size] = w
                size += 1
            if size >= rho or edges > rho * rho:
                return 0
        head += 1
    return size if size < rho else 0


@inline
def _is_among(vertices: Vertices, w: int) -> bool:
    hits = 0
    for v in vertices:
        hits += v == w
    return hits > 0


@inline
def _recall_predecessors(backward: Csr, sets: Subgraphs, start: int, end: int, examined: int) -> int:
    """Make those of the removed stretch wait again. Returns where the examined vertices now end."""
    for position in range(start, end):
        if examined == end:
            break
        for w in neighbours(backward, sets.order[position]):
            if holds(sets, end, examined, w):
                examined -= 1
                move(sets, w, examined)
    return examined
