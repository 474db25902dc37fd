"""Small graphs that break SCC codes, and seeded random ones."""

import itertools
from collections.abc import Iterator

import numpy as np

from sccbench.bench.worker.messages import Case

LARGE = 200_000  # deeper than any call stack, and too many for a quadratic scan


def case(name: str, vertices: int, edges: object) -> Case:
    return Case(name, vertices, np.array(edges, np.int64).reshape(-1, 2))


def awkward() -> Iterator[Case]:
    yield case("a single vertex", 1, [])
    yield case("isolated vertices", 5, [])
    yield case("a single edge", 2, [(0, 1)])
    yield case("self-loops and repeats", 3, [(0, 0), (0, 1), (0, 1), (1, 1), (1, 2), (2, 1)])
    yield case("two joined pairs", 4, [(0, 1), (1, 0), (2, 3), (3, 2), (1, 2)])
    yield case("a lone vertex between cycles", 5, [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 3)])
    yield case("a complete graph", 9, list(itertools.permutations(range(9), 2)))
    yield case("a hub with edges both ways", 400, [edge for v in range(1, 400) for edge in ((0, v), (v, 0))])
    chain = np.array([(v, v ^ 1) for v in range(200)] + [(v, v + 1) for v in range(1, 199, 2)])
    yield case("a chain of pairs, ids rising", 200, chain)
    yield case("a chain of pairs, ids falling", 200, 199 - chain)


def large(size: int = LARGE) -> Iterator[Case]:
    ring = np.column_stack([np.arange(size), np.roll(np.arange(size), -1)])
    yield Case("a long ring", size, ring)
    yield Case("a long path", size, ring[:-1])
    yield Case("a large star", size + 1, np.column_stack([np.zeros(size, np.int64), np.arange(1, size + 1)]))


def all_on_four() -> Iterator[Case]:
    """The 4,096 loop-free directed graphs on four vertices."""
    pairs = np.array(list(itertools.permutations(range(4), 2)))
    for mask in range(1 << len(pairs)):
        yield Case(f"graph {mask} on four vertices", 4, pairs[mask >> np.arange(len(pairs)) & 1 == 1])


def side_by_side(name: str, cases: list[Case]) -> Case:
    firsts = np.cumsum([0, *(part.vertices for part in cases)])
    edges = np.concatenate([part.edges + first for part, first in zip(cases, firsts, strict=False)])
    return Case(name, int(firsts[-1]), edges)


def random_cases(seed: int, count: int) -> Iterator[Case]:
    """Sizes from 2 to 2,000, densities around the birth of a giant SCC, and edges both long and short."""
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        vertices = int(2 * 1000 ** rng.random())
        sources = rng.integers(vertices, size=int(vertices * rng.uniform(0.5, 4)))
        reach = rng.choice([3, 20, vertices])
        edges = np.column_stack([sources, (sources + rng.integers(-reach, reach + 1, len(sources))) % vertices])
        if number % 2:
            edges = rng.permutation(vertices)[edges]
        yield Case(f"random graph {number} of seed {seed}", vertices, edges)
