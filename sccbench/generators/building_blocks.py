"""Pieces that generators share."""

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import UsageError
from sccbench.graph import require_size
from sccbench.graph.edges import Edges
from sccbench.support import memory

Pairs = tuple[Array, Array]


def require(condition: bool, rule: str) -> None:
    if not condition:
        raise UsageError(f"cannot generate this graph: {rule}.")


def plan(vertices: int, edges: int) -> None:
    """Refuse a size that cannot work before drawing anything."""
    require(vertices > 0, "it would have no vertices")
    require_size(vertices)
    memory.require_for_all("the generated graph", vertices, edges)


def cycles_of(sizes: Array) -> Pairs:
    """Directed cycles over consecutive vertices. One of size 1 is a lone vertex, and has no edge."""
    size_of = np.repeat(sizes, sizes)
    first = np.repeat(np.cumsum(sizes) - sizes, sizes)
    vertices = np.flatnonzero(size_of > 1)
    return vertices, first[vertices] + (vertices - first[vertices] + 1) % size_of[vertices]


def reverse_some(rng: np.random.Generator, pairs: Pairs, share: float) -> Pairs:
    turned = rng.random(len(pairs[0])) < share
    return np.where(turned, pairs[1], pairs[0]), np.where(turned, pairs[0], pairs[1])


def assemble(vertices: int, parts: list[Pairs], shuffle: np.random.Generator | None = None) -> Edges:
    """Join lists of edges. With `shuffle`, the vertices are renumbered at random, so that ids have no locality."""
    columns = [np.concatenate([part[side] for part in parts], dtype=np.uint32, casting="unsafe") for side in (0, 1)]
    parts.clear()
    if shuffle:
        numbers = shuffle.permutation(vertices).astype(np.uint32)
        for side in (0, 1):
            columns[side] = numbers[columns[side]]
    return Edges(vertices, columns)
