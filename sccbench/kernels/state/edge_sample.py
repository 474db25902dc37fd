"""A few hundred edges, spread evenly over a graph, and what they tell about the order of its ids."""

import math

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Rows
from sccbench.graph.bitmap import has
from sccbench.graph.csr import degree
from sccbench.graph.hashing import random_below
from sccbench.jit import Team, kernel, parallel

CACHED = 1 << 17  # vertices whose words and offsets fit a core's own cache

_FEWEST, _MOST = 128, 1024  # edges; a share then has a standard error of at most 0.045 and 0.016
_EDGES_PER_SAMPLE = 16384  # finding an edge's source misses the cache a few times, and this keeps that negligible
_ORDERED = 0.85  # the share of edges that run one way; circuits and citations have more, and other graphs about half
_DISTANT = 0.2  # with a smaller share between nearby ids, a depth-first search of a large graph waits for memory
_LOCAL = 0.5  # with this share of its edges between nearby ids, a depth-first search mostly stays in cache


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
    def of(cls, team: Team, graph: Csr) -> "EdgeSample":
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

    def crossing(self, bounds: Array) -> float:
        """The share that leave their range, if the ids are cut before each of `bounds`."""
        ranges = bounds.searchsorted(self.pairs, "right")
        return np.count_nonzero(ranges[:, 0] != ranges[:, 1]) / max(len(ranges), 1)

    def likely_pivot(self, forward: Csr, backward: Csr) -> int:
        """The end with the most edges in times out. Among local ids long edges count for more: short ones often lie
        in a clique."""
        return int(_best_end(self.pairs, forward, backward, self.local))


@parallel(_FEWEST // 2)
def _draw(start: int, stop: int, graph: Csr, pairs: Rows[Int64s]) -> None:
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


@kernel
def _best_end(pairs: Rows[Int64s], forward: Csr, backward: Csr, by_span: bool) -> int:
    best, highest = pairs[0, 0], 0.0
    for i in range(len(pairs)):
        weight = float(abs(pairs[i, 1] - pairs[i, 0])) if by_span else 1.0
        for v in (pairs[i, 0], pairs[i, 1]):
            score = weight * degree(forward, v) * degree(backward, v)
            if score > highest:
                best, highest = v, score
    return best
