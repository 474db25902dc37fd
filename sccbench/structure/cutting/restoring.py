"""Putting back the cut edges that close no cycle, for as many steps as are allowed.

The edges that are kept run forward in the order. For a cut edge, a search from its target looks for its source among
the vertices between the two. If it finds none, all that it reached moves behind the source, and the edge runs forward.
"""

import numpy as np

from sccbench.arrays import Array, Csr, Flags, Int64s, Uint32s, Vertices
from sccbench.jit import helper, kernel


def restore(graph: Csr, sources: Vertices, group_of: Array, order: Vertices, steps: int) -> Flags:
    """Whether each edge is still cut. `order` has each group in one stretch, the smallest last, and is changed.

    Small groups and short stretches are the cheapest to search, so they come first.
    """
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    is_cut = places[sources] > places[graph.indices]
    cut = np.flatnonzero(is_cut)
    spans = places[sources[cut]] - places[graph.indices[cut]]
    cut = cut[np.argsort((~group_of[sources[cut]]).astype(np.uint64) << 32 | spans, kind="stable")]
    reached, queue = np.zeros(len(order), np.bool_), np.empty_like(order)
    _restore_each(graph, sources, cut, is_cut, order, places, reached, queue, steps)
    return is_cut


@kernel
def _restore_each(
    graph: Csr,
    sources: Vertices,
    cut: Int64s,
    is_cut: Flags,
    order: Vertices,
    places: Uint32s,
    reached: Flags,
    queue: Vertices,
    steps: int,
) -> None:
    for edge in cut:
        source, target = sources[edge], graph.indices[edge]
        if steps < 0:
            is_cut[edge] = places[source] > places[target]
            continue
        if places[source] < places[target]:
            is_cut[edge] = False
            continue
        queue[0], reached[target], head, tail = target, True, 0, 1
        while head < tail and not reached[source]:
            first, last = graph.indptr[queue[head]], graph.indptr[queue[head] + 1]
            for at in range(first, last):
                w = graph.indices[at]
                if not is_cut[at] and places[w] <= places[source] and not reached[w]:
                    queue[tail], reached[w] = w, True
                    tail += 1
            head, steps = head + 1, steps - (last - first)
        if not reached[source]:
            steps -= _move_behind(np.int64(places[target]), np.int64(places[source]), order, places, reached, queue)
            is_cut[edge] = False
        for i in range(tail):
            reached[queue[i]] = False


@helper
def _move_behind(first: int, last: int, order: Vertices, places: Uint32s, reached: Flags, held: Vertices) -> int:
    """Within the stretch, both kinds of vertex keep their order. The reached ones are left in `held`."""
    moved = 0
    for place in range(first, last + 1):
        v = order[place]
        if reached[v]:
            held[moved] = v
            moved += 1
        else:
            order[place - moved], places[v] = v, place - moved
    for i in range(moved):
        order[last + 1 - moved + i], places[held[i]] = held[i], last + 1 - moved + i
    return last - first
