"""Divide-and-conquer strong components (Fleischer, Hendrickson and Pınar; McLendon et al.), with Trim at every level.

This is Algorithm 1 of Ryżko (JTIT 2024), and with `middle` his Algorithm 2. They differ only in the pivot that a task
hands to each child, which it places at the front of the child's set.
"""

import numpy as np

from sccbench.arrays import Csr, Uint32s, Vertices
from sccbench.jit import inline, parallel
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import (
    Subgraphs,
    arrange,
    forward_backward,
    holds,
    move,
    random_position,
    trim_stretch,
)
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task, tally
from sccbench.kernels.trimming.trim import trim

_TALLIES = ("queries", "branching_tasks", "children", "middle_pivots")
_QUERIES, _BRANCHING, _CHILDREN, _MIDDLE = range(4)


def dcsc(run: Run, middle: bool = False) -> None:
    with run.phase("trim"):
        trim(run)
    with run.phase("recursive-fwbw"):
        degrees = np.empty(run.graph.vertices, np.uint32)
        drain(run, _workers, *arrange(run), degrees, middle, tallies=_TALLIES)
    if run.counters["branching_tasks"]:
        run.counters["branching_factor"] = run.counters["children"] / run.counters["branching_tasks"]


@inline
def _offer_middle(sets: Subgraphs, visits: Vertices, first: int, start: int, stop: int) -> bool:
    """Hand on the vertex at index (|closure| - |SCC|) div 2 of the closure's BFS order, unless it is in the SCC."""
    v = visits[first + (stop - start) // 2]
    if holds(sets, start, stop, v):
        move(sets, v, start)
        return True
    return False


@inline
def _offer_random(sets: Subgraphs, start: int, stop: int) -> None:
    if start < stop:
        move(sets, sets.order[random_position(sets, start, stop)], start)


@parallel(1)
def _workers(
    worker: int, _: int, queue: WorkQueue, forward: Csr, backward: Csr, sets: Subgraphs, degrees: Uint32s, middle: bool
) -> None:
    start, stop = next_task(queue, worker)
    while start < stop:
        if stop - start == len(sets.order):  # the first task has no parent, and the whole graph is trimmed already
            pivot = sets.order[random_position(sets, start, stop)]
        else:
            pivot = sets.order[start]
            start = trim_stretch(forward, backward, sets, degrees, start, stop)
        if start < stop:
            if not holds(sets, start, stop, pivot):
                pivot = sets.order[random_position(sets, start, stop)]
            descendants, ancestors, rest = forward_backward(forward, backward, sets, start, stop, pivot, True)
            for visits, first, last in ((sets.work, descendants, ancestors), (sets.spare, ancestors, rest)):
                if middle and _offer_middle(sets, visits, start, first, last):
                    tally(queue, worker, _MIDDLE, 1)
                else:
                    _offer_random(sets, first, last)
            _offer_random(sets, rest, stop)
            children = add_task(queue, worker, rest, stop)
            children += add_task(queue, worker, descendants, ancestors)
            children += add_task(queue, worker, ancestors, rest)
            tally(queue, worker, _QUERIES, 2)
            tally(queue, worker, _BRANCHING, children > 0)
            tally(queue, worker, _CHILDREN, children)
        start, stop = next_task(queue, worker)
