"""The facts about a graph that Table 1 and Figure 9 of Hong et al. show."""

from dataclasses import replace

import numpy as np

from sccbench.bench.store.rows import ORIENTED, GraphRow, SizeRow
from sccbench.bench.worker.reference import Reference
from sccbench.datasets.registry import Dataset
from sccbench.datasets.sources import Source
from sccbench.graph import Graph
from sccbench.jit import Team, wake
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run
from sccbench.support import memory

_DIAMETER_SAMPLES = 4  # edges; each costs two searches of the whole graph
_LONG_BUILD = 5  # seconds


def sampled_diameter(team: Team, graph: Graph, seed: int) -> int:
    """The longest shortest directed path from or to the ends of a few random edges: a lower bound."""
    if not graph.edges:
        return 0
    run, longest = Run(graph, team, seed), 0
    for edges in (run.forward, run.backward):
        for edge in run.rng.integers(graph.edges, size=_DIAMETER_SAMPLES):
            start = np.searchsorted(edges.indptr, [edge], side="right").astype(np.uint32) - 1
            longest = max(longest, Search(run, edges, None, run.alive, start).depth())
    return longest


def reverse_seconds(graph: Graph, team: Team) -> float | None:
    """The median of three builds, or one long one. None if another copy might not fit in memory."""
    if not memory.fits(2 * graph.vertices, 2 * graph.edges):
        return None
    times: list[float] = []
    while len(times) < 3 and max(times, default=0) < _LONG_BUILD:
        wake(team)
        again = Graph(graph.forward)
        again.reverse(team)
        times.append(again.reverse_seconds)
    return float(np.median(times))


def describe(team: Team, source: Source, graph: Graph, reference: Reference, seed: int) -> GraphRow:
    row = GraphRow(
        graph=source.name,
        kind=source.kind,
        vertices=graph.vertices,
        edges=graph.edges,
        self_loops=graph.self_loops,
        repeated_edges=graph.repeated_edges,
        sccs=len(reference.sizes),
        largest_scc=int(reference.sizes.max(initial=0)),
        reverse_seconds=reverse_seconds(graph, team) or graph.reverse_seconds,
        diameter=sampled_diameter(team, graph, seed),
        fingerprint=graph.fingerprint(),
        read_as=graph.read_as or "",
    )
    return _with_published(row, source.dataset) if source.dataset else row


def sizes(source: Source, reference: Reference) -> list[SizeRow]:
    """How many SCCs there are of each size."""
    distinct, counts = np.unique(reference.sizes, return_counts=True)
    pairs = zip(distinct.tolist(), counts.tolist(), strict=True)
    return [SizeRow(graph=source.name, size=size, count=count) for size, count in pairs]


def _with_published(row: GraphRow, dataset: Dataset) -> GraphRow:
    note = dataset.note
    if dataset.options.orient is not None:
        note += f" {ORIENTED}"
    return replace(
        row,
        published_vertices=dataset.vertices,
        published_lines=dataset.line_counts[0] if dataset.line_counts else None,
        published_largest_scc=dataset.largest_scc,
        published_sccs=dataset.sccs,
        published_diameter=dataset.diameter,
        note=note.strip(),
        citation=dataset.citation,
    )
