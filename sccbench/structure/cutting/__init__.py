"""Few edges whose removal leaves no cycle. Finding the fewest is NP-hard.

The vertices are put in an order, and the edges that run backward in it are cut. A greedy rule gives the first order,
sifting improves it, and a search then puts back each edge that closes no cycle. Every step is serial, and the effort is
counted in steps, so the answer depends on neither the threads nor the clock.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Csr, Vertices
from sccbench.graph import building, csr
from sccbench.jit import stop_if_abandoned
from sccbench.kernels.state.components import Components
from sccbench.structure.cutting.greedy_order import greedy_order
from sccbench.structure.cutting.restoring import restore
from sccbench.structure.cutting.sifting import sift
from sccbench.structure.inner_edges import inner_edges

_SIFTED_EDGES = 1 << 24  # over all rounds; about a second
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 24  # of sifting; the first two gain most, and later ones next to nothing
_SEARCH_STEPS = 1 << 28  # about a second too
_SEARCH_STEPS_PER_EDGE = 4  # more, so that a large graph still gets some searching
_MOST_PASSES = 4  # what is put back frees the order to be sifted again


class Cut(NamedTuple):
    sources: Vertices
    targets: Vertices


def edges_to_cut(components: Components) -> Cut:
    """By source, and then by target."""
    team, groups = components.team, components.members(components.cyclic)
    graph = inner_edges(components, groups)
    edges = len(graph.indices)
    if not edges:
        return Cut(graph.indices, graph.indices)
    reverse, sources = building.transpose(team, graph), csr.sources(team, graph)
    group_of = np.repeat(np.arange(len(groups.indptr) - 1, dtype=np.uint32), np.diff(groups.indptr))
    rounds = max(_SIFTED_EDGES // edges, _FEWEST_ROUNDS)
    passes = min(max(rounds // _MOST_ROUNDS, 1), _MOST_PASSES)
    order = greedy_order(graph, reverse)
    for _ in range(passes):
        for turn in range(min(rounds, _MOST_ROUNDS)):
            stop_if_abandoned()
            order = sift(graph, reverse, order, leftwards=turn % 2 == 0)
        order = order[np.argsort(group_of[order], kind="stable")]
        is_cut = restore(graph, sources, group_of, order, _SEARCH_STEPS // passes + _SEARCH_STEPS_PER_EDGE * edges)
    return _in_the_whole_graph(groups, sources[is_cut], graph.indices[is_cut])


def _in_the_whole_graph(groups: Csr, sources: Array, targets: Array) -> Cut:
    sources, targets = groups.indices[sources], groups.indices[targets]
    order = np.argsort(sources, kind="stable")
    return Cut(sources[order], targets[order])
