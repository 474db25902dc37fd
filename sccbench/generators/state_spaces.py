"""The graphs that model checkers explore."""

import math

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


def product(
    rng: np.random.Generator, cycles: int = 2, cycle: int = 351, paths: int = 0, path: int = 10, depth: int = 4
) -> Edges:
    """The product of some cycles and paths of these lengths and a binary tree, as in Bloemen et al."""
    require(min(cycle, path) > 0 and max(cycles, paths, depth) <= 31, "a length is 0, or a count is over 31")
    factors = [("cycle", cycle)] * cycles + [("path", path)] * paths + [("tree", 2 ** (depth + 1) - 1)]
    size, stride, parts = math.prod(states for _, states in factors), 1, []
    plan(size, sum(size // states * (states - (kind != "cycle")) for kind, states in factors))
    vertices = np.arange(size, dtype=np.int32)
    for kind, states in factors:  # the first one's state changes quickest with the ids
        own = vertices // stride % states
        before = (own - 1) // 2 if kind == "tree" else (own - 1) % states
        has_edge = (own > 0) | (kind == "cycle" and states > 1)
        parts.append(((vertices + (before - own) * stride)[has_edge], vertices[has_edge]))
        stride *= states
    return assemble(size, parts)


def scaled_product(given: dict[str, float], factor: float) -> dict[str, float]:
    """The parameters that change. The tree grows if it is most of the graph, and else the cycles and paths do."""
    if 2 ** given["depth"] > given["cycle"] ** given["cycles"] * given["path"] ** given["paths"]:
        return {"depth": max(given["depth"] + round(math.log2(factor)), 0)}
    each = factor ** (1 / max(given["cycles"] + given["paths"], 1))
    return {name: max(round(given[name] * each), 2) for name in ("cycle", "path") if given[f"{name}s"]}
