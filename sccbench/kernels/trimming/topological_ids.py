"""A graph whose ids are a topological order has no cycle. Checking that needs no search, however deep the graph is."""

import numpy as np

from sccbench.arrays import Int64s, Lists, Uint32s
from sccbench.graph.bitmap import BLOCK
from sccbench.graph.csr import neighbours
from sccbench.jit import atomic_load, atomic_store, parallel
from sccbench.kernels.state.run import DONE, Run


def ids_are_in_order(run: Run) -> bool:
    """Whether every edge leads to a higher id, or every edge to a lower one."""
    upward, refuted = run.sample.upward, np.zeros(1, np.int64)
    if not run.sample.ordered:
        return False
    _check(run.team, run.graph.vertices, run.graph.lists, upward > 0.5, refuted)
    return not refuted[0]


def resolve_each_alone(run: Run) -> None:
    _resolve_alone(run.team, run.graph.vertices, run.state)
    run.resolved = run.graph.vertices


@parallel(BLOCK)
def _check(start: int, stop: int, graph: Lists, upward: bool, refuted: Int64s) -> None:
    if atomic_load(refuted, 0):
        return
    flip = np.uint32(2**32 - 1 if upward else 0)  # flipping every bit reverses the order
    against, size = False, len(graph.indptr) - 1
    for v in range(size - stop, size - start) if upward else range(start, stop):  # the end that must be sinks first
        highest = np.uint32(0)
        for w in neighbours(graph, v):
            highest = max(highest, np.uint32(w ^ flip))
        against |= bool(highest > np.uint32(v ^ flip))
    if against:
        atomic_store(refuted, 0, 1)


@parallel(4 * BLOCK)
def _resolve_alone(start: int, stop: int, state: Uint32s) -> None:
    for v in range(np.uint64(start), np.uint64(stop)):
        state[v] = v | np.uint64(DONE)
