"""Graphs that are made to defeat each step of `auto`."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

import sccbench
from sccbench.arrays import Array

Pairs = tuple[Array, Array]


def shuffled_path(rng: np.random.Generator, size: int) -> Pairs:
    """Each sweep of a trim removes only its ends."""
    order = rng.permutation(size)
    return order[:-1], order[1:]


def path_with_a_pair(rng: np.random.Generator, size: int) -> Pairs:
    """It looks like a topological order, until the check meets the one edge back."""
    return np.r_[np.arange(size - 1), size // 2], np.r_[np.arange(1, size), size // 2 - 1]


def chained_pairs(rng: np.random.Generator, size: int) -> Pairs:
    """Every pivot reaches half of the graph, and resolves two vertices."""
    order = rng.permutation(size)
    return np.r_[order[:-1], order[1::2]], np.r_[order[1:], order[::2]]


def giant_with_a_tail(rng: np.random.Generator, size: int) -> Pairs:
    """A small world whose SCC includes a long path, of which each pull finds only a few vertices."""
    order, core = rng.permutation(size), size // 2
    sources, targets = rng.integers(core, size=(2, 8 * core))
    tail = np.arange(core - 1, size)
    return order[np.r_[sources, tail]], order[np.r_[targets, (tail + 1) % size]]


def locally_shuffled_ring(rng: np.random.Generator, size: int) -> Pairs:
    """Local edges that all lead up, and one that closes the cycle: no run to contract, and nothing to share."""
    order = rng.permuted(np.arange(size).reshape(-1, 16), axis=1).ravel()
    return order, np.roll(order, -1)


def ring_with_a_hub(rng: np.random.Generator, size: int) -> Pairs:
    """A hub joined both ways to a quarter of a ring. It looks like a small world, and the rest is one long path."""
    ring, spokes = np.arange(size), np.arange(1, size // 4)
    return np.r_[ring, spokes, 0 * spokes], np.r_[np.roll(ring, -1), 0 * spokes, spokes]


def many_large_sccs(rng: np.random.Generator, size: int, each: int = 0) -> Pairs:
    """A chain of √n small worlds, in which threads that search side by side keep meeting."""
    order, each = rng.permutation(size), each or math.isqrt(size)
    sources = np.arange(size).repeat(4)
    targets = np.minimum(sources // each * each + rng.integers(each + 1, size=len(sources)), size - 1)
    return order[sources], order[targets]


def several_giants(rng: np.random.Generator, size: int) -> Pairs:
    """A chain of eight small worlds. While one is the core, the next is searched with none."""
    return many_large_sccs(rng, size, size // 8)


def counter_with_a_reset(rng: np.random.Generator, size: int) -> Pairs:
    """Each vertex leads to the next and to the first, so a core grows by one vertex at a time."""
    later = np.arange(1, size)
    return np.r_[later - 1, later], np.r_[later, 0 * later]


def _both_ways(parents: Array) -> Pairs:
    children = np.arange(1, len(parents) + 1)
    return np.r_[parents, children], np.r_[children, parents]


def binary_tree_both_ways(rng: np.random.Generator, size: int) -> Pairs:
    return _both_ways(np.arange(size - 1) // 2)


def random_tree_both_ways(rng: np.random.Generator, size: int) -> Pairs:
    return _both_ways(rng.integers(np.arange(1, size)))


def star(rng: np.random.Generator, size: int) -> Pairs:
    """One list holds half of the edges."""
    return _both_ways(np.zeros(size - 1, np.int64))


FAMILIES: list[Callable[[np.random.Generator, int], Pairs]] = [
    shuffled_path,
    path_with_a_pair,
    chained_pairs,
    giant_with_a_tail,
    locally_shuffled_ring,
    ring_with_a_hub,
    many_large_sccs,
    several_giants,
    counter_with_a_reset,
    binary_tree_both_ways,
    random_tree_both_ways,
    star,
]


def graph_of(family: Callable[[np.random.Generator, int], Pairs], size: int) -> sccbench.Graph:
    pairs = family(np.random.default_rng(1), size)
    graph = sccbench.load(csr_array((np.ones(len(pairs[0]), bool), pairs), shape=(size, size)))
    graph.name = family.__name__.replace("_", " ")
    return graph


def products() -> Iterator[sccbench.Graph]:
    """Those of Bloemen, Laarman and van de Pol (PPoPP 2016), with the ids running through the factors either way."""
    for name, spec, sizes in (
        ("L351L351T4", "product", (31, 351, 351)),
        ("Li10Lo200", "product:cycle=200,paths=2,path=10,depth=0", (10, 10, 200, 200)),
        ("Li200Lo10", "product:cycle=10,paths=2,path=200,depth=0", (200, 200, 10, 10)),
    ):
        matrix = sccbench.load(spec).to_scipy()
        turned = np.arange(matrix.shape[0]).reshape(sizes).T.ravel()
        for suffix, own in (("", matrix), (", cycles outermost", matrix[turned][:, turned])):
            graph = sccbench.load(own)
            graph.name = name + suffix
            yield graph


def citations_with_one_edge_back() -> sccbench.Graph:
    """Without that edge, checking that the ids are in order is all the work."""
    matrix = sccbench.load("citation-dag").to_scipy()
    citing, cited = (ends[matrix.nnz // 2] for ends in matrix.nonzero())
    graph = sccbench.load(matrix + csr_array(([1.0], ([cited], [citing])), shape=matrix.shape))
    graph.name = "citations with one edge back"
    return graph


def beside_the_generated() -> Iterator[sccbench.Graph]:
    """What keeps the table of generated graphs from flattering."""
    yield citations_with_one_edge_back()
    yield graph_of(locally_shuffled_ring, 2**21)
