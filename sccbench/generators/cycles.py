"""Graphs made of cycles: the cases that Tomkins et al. chose to be hard for reachability-based algorithms."""

import numpy as np

from sccbench.generators.building_blocks import assemble, cycles_of, plan
from sccbench.graph.edges import Edges


def separable_cycles(rng: np.random.Generator, cycles: int = 1_000_000, length: int = 2, shuffle: int = 1) -> Edges:
    """Cycles with no edges between them."""
    plan(cycles * length, cycles * length)
    return assemble(cycles * length, [cycles_of(np.full(cycles, length))], rng if shuffle else None)


def chained_cycles(rng: np.random.Generator, cycles: int = 700_000, length: int = 3, shuffle: int = 1) -> Edges:
    """Cycles in a row, each with one edge to the next."""
    plan(cycles * length, cycles * (length + 1))
    entries = np.arange(1, cycles) * length
    return assemble(
        cycles * length, [cycles_of(np.full(cycles, length)), (entries - 1, entries)], rng if shuffle else None
    )
