"""Copying a small remainder into a graph of its own, where a depth-first search stays in cache."""

from collections.abc import Iterator
from contextlib import contextmanager

from sccbench.arrays import Uint32s, Vertices
from sccbench.graph import Graph, bitmap, induced
from sccbench.jit import parallel
from sccbench.kernels.state.run import DONE, Run

_SHARE = 4  # a remainder over n / 4 vertices or n edges would take too much memory, and miss the cache anyway


@contextmanager
def compacted(run: Run) -> Iterator[Run]:
    """A run on the unresolved vertices alone, which the block must finish; or `run` itself, if they are many."""
    if (
        run.remaining * _SHARE <= run.graph.vertices
        and run.live_sample().remaining * run.graph.edges <= run.graph.vertices
    ):
        vertices = bitmap.members(run.team, run.alive)
        indptr = induced.offsets(run.team, run.forward, run.alive, vertices)
        if indptr[-1] <= run.graph.vertices:
            graph = Graph(induced.subgraph(run.team, run.forward, run.alive, vertices, indptr))
            rest = Run(graph, run.team, run.seed, counters=run.counters)
            yield rest
            _copy_back(run.team, len(vertices), vertices, rest.state, run.state)
            run.resolved += rest.resolved
            return
    yield run


@parallel(bitmap.BLOCK)
def _copy_back(start: int, stop: int, vertices: Vertices, words: Uint32s, state: Uint32s) -> None:
    for i in range(start, stop):
        state[vertices[i]] = DONE | vertices[words[i] - DONE]
