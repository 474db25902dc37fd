"""The graph of a graph's SCCs, and its topological order by Kahn's algorithm, the same on any number of threads.

One thread appends a vertex to its queue when it takes the vertex's last predecessor. A large team takes a whole
level at once, and sorts what it found by where those last predecessors stand. That is about five times the work.
"""

import numpy as np

from sccbench.arrays import Array, Csr, Int64s, ReadOnly, Uint32s, Vertices
from sccbench.graph import Graph
from sccbench.graph.condensation import Condensation
from sccbench.graph.csr import neighbours, visit
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.jit import Team, atomic_add, atomic_min, kernel, parallel, prefetch, scratch, view
from sccbench.kernels.contraction.contracted_edges import ContractedEdges
from sccbench.kernels.state.components import Components
from sccbench.kernels.state.frontier import GRAIN, OUTBOX, UNLIMITED, flush, post
from sccbench.kernels.state.run import zeros

_AHEAD = 16  # edges between a prefetch and its use
_WORD = 2**32 - 1
_MANY_THREADS = 8  # from here on, even a little serial work outweighs much that is shared


def condense(components: Components) -> Condensation:
    team, edges = components.team, ContractedEdges(components)
    rows = sort_and_deduplicate(team, edges.indptr, edges.indices())[0]
    dag = Graph(rows, f"condensation of {components.graph.name}")
    return Condensation(dag, components.labels, topological_order(team, rows))


def topological_order(team: Team, dag: Csr) -> Array:
    """Of int32. The lists must ascend."""
    vertices, shared = len(dag.indptr) - 1, team.threads >= _MANY_THREADS
    waiting = zeros(team, vertices)  # for how many predecessors
    if shared:
        _count_predecessors(team, len(dag.indices), dag.indices, waiting)
    else:
        _count_predecessors_alone(dag.indices, waiting)
    sources, order = np.flatnonzero(waiting == 0), np.empty(vertices, np.uint32)
    head, tail, wide = 0, len(sources), max(team.serial_below, 1) if shared else UNLIMITED
    order[:tail] = sources
    del sources
    last = np.full(vertices if shared else 0, _WORD, np.uint32)  # the last predecessor's place, with its bits flipped
    while head < tail:
        if tail - head < wide:
            head, tail = _take_narrow_levels(dag, waiting, order, head, tail, wide)
        else:
            end = np.array([tail])
            _take_level(team, tail - head, dag, waiting, last, order, head, end)
            found = order[tail : end[0]]
            found[:] = np.sort((~last[found]).astype(np.uint64) << 32 | found)
            head, tail = tail, int(end[0])
    return order.view(np.int32)


@parallel(1 << 16)
def _count_predecessors(start: int, stop: int, targets: ReadOnly[Vertices], waiting: Uint32s) -> None:
    for at in range(start, stop):
        prefetch(waiting, targets[min(at + _AHEAD, stop - 1)])
        atomic_add(waiting, targets[at], 1)


@kernel
def _count_predecessors_alone(targets: ReadOnly[Vertices], waiting: Uint32s) -> None:
    for w in targets:
        waiting[w] += 1


@kernel
def _take_narrow_levels(
    dag: Csr, waiting: Uint32s, order: Vertices, head: int, tail: int, wide: int
) -> tuple[int, int]:
    while 0 < tail - head < wide:
        level, head = view(order, head, tail), tail
        for i in range(len(level)):
            for w in neighbours(dag, visit(dag, level, i)):
                waiting[w] -= 1
                if waiting[w] == 0:
                    order[tail] = w
                    tail += 1
    return head, tail


@parallel(GRAIN)
def _take_level(
    start: int, stop: int, dag: Csr, waiting: Uint32s, last: Uint32s, order: Vertices, head: int, end: Int64s
) -> None:
    outbox, held, batch = scratch(OUTBOX, np.uint32), 0, view(order, head + start, head + stop)
    for i in range(len(batch)):
        for w in neighbours(dag, visit(dag, batch, i)):
            atomic_min(last, w, _WORD - (head + start + i))
            if atomic_add(waiting, w, -1) == 1:
                held = post(outbox, held, w, order, end)
    flush(outbox, held, order, end)
