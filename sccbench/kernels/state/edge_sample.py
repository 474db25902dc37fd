"""A few hundred edges and lists, spread evenly over a graph, and what they tell about it and the order of its ids."""

import math
from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Lists, Rows, Vertices
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import random_below
from sccbench.jit import Team, kernel, parallel, scratch

CACHED = 1 << 17  # vertices whose words and offsets fit a core's own cache

_FEWEST, _MOST = 128, 1024  # edges; a share then has a standard error of at most 0.045 and 0.016
_EDGES_PER_SAMPLE = 16384  # finding an edge's source misses the cache a few times, and this keeps that negligible
_ORDERED = 0.85  # the share of edges that run one way; circuits and citations have more, and other graphs about half
_DISTANT = 0.2  # with a smaller share between nearby ids, a depth-first search of a large graph waits for memory
_LOCAL = 0.5  # with this share of its edges between nearby ids, a depth-first search mostly stays in cache
_LISTS = 256  # a share of them has a standard error of at most 0.03
_PERIODS = 8  # a product of graphs repeats its lists after as many ids as its innermost factor has vertices
_USUAL = 8  # edges; a longer list counts as no longer, so that a hub counts for little
_ALIKE = 16  # targets this close share a cache line of words


class ListSample(NamedTuple):
    usual_degree: float
    links: float  # the share of the vertices whose only edge leads to the next id
    alike: float  # the share of the lists that the next one nearly repeats, or one a period later exactly

    @classmethod
    def of(cls, graph: Lists) -> "ListSample":
        return cls(*_compare_lists(graph))


class EdgeSample:
    """`pairs` holds a source and a target in each row: all of `drawn` edges, or those among them that remain."""

    def __init__(self, pairs: Array, drawn: int, vertices: int) -> None:
        self.pairs, self._drawn, self._vertices = pairs, drawn, vertices
        # Nearby ids lie within a page of words or two rows of a square lattice, and in a small part of the graph.
        rising, nearby, far = _tally(pairs, min(max(1024, 2 * math.isqrt(vertices)), vertices // 16))
        self.remaining = len(pairs) / max(drawn, 1)  # the share of the graph's edges that these stand for
        self.upward = rising / len(pairs) if len(pairs) else 0.5  # the share that lead to a higher id
        self._far = far / max(len(pairs), 1)  # the share that span more ids than the cache holds
        self._near = nearby / max(len(pairs), 1)  # the share that join nearby ids

    @classmethod
    def of(cls, team: Team, graph: Lists) -> "EdgeSample":
        edges = len(graph.indices)
        pairs = np.empty((min(max(edges // _EDGES_PER_SAMPLE, _FEWEST), _MOST, edges), 2), np.int64)
        _draw(team, len(pairs), graph, pairs)
        return cls(pairs, len(pairs), len(graph.indptr) - 1)

    def among(self, vertices: Bitmap) -> "EdgeSample":
        kept = np.empty_like(self.pairs)
        return EdgeSample(kept[: _keep(self.pairs, vertices, kept)], self._drawn, self._vertices)

    @property
    def local(self) -> bool:
        return self._near > _LOCAL

    @property
    def ordered(self) -> bool:
        """Whether the ids are nearly a topological order, in either direction."""
        return max(self.upward, 1 - self.upward) > _ORDERED

    @property
    def descending(self) -> bool:
        """Whether a pass meets a vertex's successors before it by starting from the highest id."""
        return self.upward > _ORDERED

    @property
    def misses_cache(self) -> bool:
        """Whether a depth-first search often waits for memory, so that it pays to prefetch."""
        return self._vertices > CACHED and self._near < _DISTANT

    @property
    def scattered(self) -> bool:
        """Whether most edges join ids so far apart that a depth-first search misses the cache at each."""
        return self._far > 1 / 2

    def likely_pivot(self, forward: Csr, backward: Csr) -> Vertices:
        """The end with the most edges in times out; or none, if each lacks one kind."""
        ends = self.pairs.ravel()
        out, into = (np.float64(lists.indptr[ends + 1] - lists.indptr[ends]) for lists in (forward, backward))
        return ends[[np.argmax(out * into)] if np.any(out * into) else []].astype(np.uint32)


@parallel(_FEWEST // 2)
def _draw(start: int, stop: int, graph: Lists, pairs: Rows[Int64s]) -> None:
    """One edge from each of `len(pairs)` equal stretches, at random so that no period in the lists can match."""
    edges, count = len(graph.indices), len(pairs)
    for i in range(start, stop):
        edge = i * edges // count + random_below(1, i, edges // count)
        low, high = 0, len(graph.indptr) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if graph.indptr[middle] <= edge else (low, middle)
        pairs[i, 0], pairs[i, 1] = low, graph.indices[edge]


@kernel
def _compare_lists(graph: Lists) -> tuple[float, float, float]:
    size = len(graph.indptr) - 1 - _PERIODS
    count, edges, links, filled, alike = min(_LISTS, size), 0, 0, 0, scratch(_PERIODS, np.int64)
    alike[:] = 0
    for i in range(count):
        v = i * size // count + random_below(1, i, size // count)
        own = neighbours(graph, v)
        if len(own):
            edges, filled = edges + min(len(own), _USUAL), filled + 1
            links += (len(own) == 1) & (own[0] == v + 1)
            for period in range(_PERIODS):
                later, slack = neighbours(graph, v + 1 + period), 0 if period else _ALIKE
                if len(later) == len(own):
                    first, last = np.int64(later[0]) - own[0], np.int64(later[-1]) - own[-1]
                    alike[period] += max(abs(first - 1 - period), abs(last - 1 - period)) <= slack
    return edges / max(count, 1), links / max(count, 1), max(alike) / max(filled, 1)


@kernel
def _keep(pairs: Rows[Int64s], vertices: Bitmap, kept: Rows[Int64s]) -> int:
    size = 0
    for i in range(len(pairs)):
        kept[size, 0], kept[size, 1] = pairs[i, 0], pairs[i, 1]
        size += has(vertices, pairs[i, 0]) & has(vertices, pairs[i, 1])
    return size


@kernel
def _tally(pairs: Rows[Int64s], near: int) -> tuple[int, int, int]:
    rising = nearby = far = 0
    for i in range(len(pairs)):
        span = pairs[i, 1] - pairs[i, 0]
        rising += span > 0
        nearby += abs(span) <= near
        far += abs(span) > CACHED
    return rising, nearby, far
