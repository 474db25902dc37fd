"""The order of Eades, Lin and Smyth, "A fast and effective heuristic for the feedback arc set problem" (1993).

Sinks go to the back and sources to the front. When there are none, the vertex whose successors most outnumber its
predecessors goes to the front. The vertices wait in circular lists, one for each kind and surplus, so it is linear.
"""

import numpy as np

from sccbench.arrays import Csr, Int32s, Rows, Uint32s, Vertices
from sccbench.graph.csr import neighbours
from sccbench.jit import inline, kernel

_SINKS, _SOURCES, _BY_SURPLUS = range(3)  # the lists, whose heads follow the vertices in `links`
_OUT, _IN = range(2)
_NEXT, _PREVIOUS = range(2)
_PLACED = -1


def greedy_order(graph: Csr, reverse: Csr) -> Vertices:
    degrees = np.column_stack([np.diff(graph.indptr), np.diff(reverse.indptr)]).astype(np.int32)
    most_out, most_in = degrees.max(axis=0).tolist()
    links = np.repeat(np.arange(len(degrees) + _BY_SURPLUS + most_in + most_out + 1, dtype=np.uint32), 2).reshape(-1, 2)
    order = np.empty(len(degrees), np.uint32)
    _place_all(graph, reverse, degrees, links, most_in, order)
    return order


@kernel
def _place_all(
    graph: Csr, reverse: Csr, degrees: Rows[Int32s], links: Rows[Uint32s], most_in: int, order: Vertices
) -> None:
    heads, front, back, highest = len(order), 0, len(order) - 1, len(links) - 1
    for v in range(len(order)):
        _enlist(links, v, _list_for(degrees, v, most_in))
    while front <= back:
        while links[highest, _NEXT] == highest and highest > heads + _BY_SURPLUS:
            highest -= 1
        if links[heads + _SINKS, _NEXT] < heads:
            v = order[back] = links[heads + _SINKS, _NEXT]
            back -= 1
        else:
            head = heads + _SOURCES if links[heads + _SOURCES, _NEXT] < heads else highest
            v = order[front] = links[head, _NEXT]
            front += 1
        _unlist(links, v)
        degrees[v, _OUT] = _PLACED
        for side in (_IN, _OUT):
            for w in neighbours(graph if side == _IN else reverse, v):
                if degrees[w, _OUT] != _PLACED:
                    degrees[w, side] -= 1
                    head = _list_for(degrees, w, most_in)
                    _unlist(links, w)
                    _enlist(links, w, head)
                    highest = max(highest, head)


@inline
def _list_for(degrees: Rows[Int32s], v: int, most_in: int) -> int:
    successors, predecessors = np.int64(degrees[v, _OUT]), np.int64(degrees[v, _IN])
    if successors and predecessors:
        return int(len(degrees) + _BY_SURPLUS + most_in + successors - predecessors)
    return len(degrees) + (_SOURCES if successors else _SINKS)


@inline
def _enlist(links: Rows[Uint32s], v: int, head: int) -> None:
    first = links[head, _NEXT]
    links[v, _NEXT], links[v, _PREVIOUS] = first, head
    links[head, _NEXT] = links[first, _PREVIOUS] = v


@inline
def _unlist(links: Rows[Uint32s], v: int) -> None:
    after, before = links[v, _NEXT], links[v, _PREVIOUS]
    links[before, _NEXT], links[after, _PREVIOUS] = after, before
