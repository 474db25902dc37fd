"""The graphs that model checkers explore."""

import numpy as np

from sccbench.generators.building_blocks import assemble, plan, require
from sccbench.graph.edges import Edges


def state_space(rng: np.random.Generator, vertices: int = 1_000_000, automata: int = 6, back: float = 0.3) -> Edges:
    """Small automata that take turns, in breadth-first order. A share `back` of their states can also step back."""
    require(0 < automata <= 31, "automata must be from 1 to 31")
    states = max(round(vertices ** (1 / automata)), 2)
    size = states**automata
    plan(size, 2 * automata * size)
    product, depth, parts = np.arange(size), np.zeros(size, np.int64), []
    for automaton in range(automata):
        stride = states**automaton
        own = product // stride % states
        depth += own
        can_return = (rng.random(states) < back) & (np.arange(states) > 0)
        earlier = (rng.random(states) * np.arange(states)).astype(np.int64)
        onward, returning = product[own < states - 1], product[can_return[own]]
        parts += [
            (onward, onward + stride),
            (returning, returning + (earlier - np.arange(states))[own[returning]] * stride),
        ]
    number = np.argsort(np.argsort(depth, kind="stable"))
    return assemble(size, [(number[sources], number[targets]) for sources, targets in parts])
