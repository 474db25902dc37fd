"""The facts about a graph that Table 1 and Figure 9 of Hong et al. show."""

from typing import Any

import numpy as np

from sccbench.bench.reference import Reference
from sccbench.graph import Graph
from sccbench.jit import Team, wake
from sccbench.kernels.reach import Search
from sccbench.kernels.run import Run
from sccbench.support.host import build_memory, usable_memory

_DIAMETER_SAMPLES = 4  # edges; each costs two searches of the whole graph


def sampled_diameter(graph: Graph, seed: int) -> int:
    """The longest shortest directed path from or to the ends of a few random edges: a lower bound."""
    run, longest = Run(graph, Team.of_all_cores(), seed), 0
    for edges in (run.forward, run.backward) if graph.edges else ():
        for edge in run.rng.integers(graph.edges, size=_DIAMETER_SAMPLES):
            start = np.searchsorted(edges.indptr, [edge], side="right").astype(np.uint32) - 1
            longest = max(longest, Search(run, edges, None, run.alive, start).depth())
    return longest


def reverse_seconds(graph: Graph) -> float:
    """The median of three builds; or, if another copy might not fit in memory, the time from when it was cached."""
    if 2 * build_memory(graph.vertices, graph.edges) > usable_memory():
        return graph.reverse_seconds
    times = []
    for _ in range(3):
        wake(Team.of_all_cores())
        (again := Graph(graph.forward)).reverse()
        times.append(again.reverse_seconds)
    return float(np.median(times))


def describe(graph: Graph, reference: Reference, seed: int) -> tuple[dict[str, Any], list[tuple[int, int]]]:
    """A row of `graphs.csv`, and how many SCCs there are of each size."""
    row = {name: getattr(graph, name) for name in ("vertices", "edges", "self_loops", "repeated_edges")}
    row["reverse_seconds"] = reverse_seconds(graph)
    row |= reference.facts | {"diameter": sampled_diameter(graph, seed)}
    sizes, counts = np.unique(reference.sizes, return_counts=True)
    return row, list(zip(sizes.tolist(), counts.tolist(), strict=True))
