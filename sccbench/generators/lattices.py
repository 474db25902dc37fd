"""Graphs laid out in space."""

import numpy as np

from sccbench.generators.building_blocks import Pairs, assemble, cycles_of, plan, require, reverse_some
from sccbench.graph.edges import Edges


def _grid(side: int, dimensions: int) -> Pairs:
    """An edge from each point to the next along each axis."""
    points = np.arange(side**dimensions, dtype=np.uint32)
    strides = [side**axis for axis in range(dimensions)]
    starts = [points[points // stride % side < side - 1] for stride in strides]
    return np.concatenate(starts), np.concatenate(
        [start + stride for start, stride in zip(starts, strides, strict=True)]
    )


def road_lattice(rng: np.random.Generator, side: int = 1400, streets: float = 0.7) -> Edges:
    """A square lattice with a share of its streets, each of which is two lanes that point at random."""
    plan(side**2, 4 * side**2)
    here, there = _grid(side, 2)
    built = rng.random(len(here)) < streets
    return assemble(side**2, [reverse_some(rng, (here[built], there[built]), 0.5) for _lane in range(2)])


def mesh(rng: np.random.Generator, side: int = 100, reverse: float = 0.4) -> Edges:
    """A cubic mesh whose edges point along the axes, with a share of them reversed."""
    plan(side**3, 3 * side**3)
    return assemble(side**3, [reverse_some(rng, _grid(side, 3), reverse)])


def mesh_sweep(rng: np.random.Generator, side: int = 116, curved: float = 0.002) -> Edges:
    """A transport sweep of a warped cubic mesh in refinement order. A share `curved` of the faces leads both ways."""
    plan(side**3, 4 * side**3)
    cells = np.arange(side**3)
    places = [cells // side**axis % side for axis in range(3)]
    phases = 2 * np.pi * rng.random(3)
    downwind = np.sin(2 * np.pi * np.array(places) / side + phases[:, None]).sum(axis=0)
    octants = np.zeros_like(cells)
    for axis, place in enumerate(places):
        for bit in range(side.bit_length()):
            octants |= (place >> bit & 1) << 3 * bit + axis
    number = np.argsort(np.argsort(octants))
    here, there = _grid(side, 3)
    forward, both = downwind[here] <= downwind[there], rng.random(len(here)) < curved
    here, there = number[here], number[there]
    return assemble(
        side**3, [(here[forward | both], there[forward | both]), (there[~forward | both], here[~forward | both])]
    )


def watts_strogatz(rng: np.random.Generator, vertices: int = 1_000_000, degree: int = 10, rewire: float = 0.1) -> Edges:
    """A ring with edges to the nearest vertices on both sides, a share of them sent anywhere instead."""
    plan(vertices, vertices * degree)
    require(0 < degree < vertices, "degree must be at least 1 and below vertices")
    ring, parts = np.arange(vertices), []
    for k in range(degree):
        steps = np.full(vertices, (k // 2 + 1) * (-1) ** k)
        rewired = rng.random(vertices) < rewire
        steps[rewired] = rng.integers(1, vertices, rewired.sum())
        parts.append((ring, (ring + steps) % vertices))
    return assemble(vertices, parts)


def two_planes(rng: np.random.Generator, side: int = 400, length: int = 3) -> Edges:
    """Two square planes of cycles, each lower one pointing at the five nearest above it."""
    plane = side**2
    plan(2 * plane * length, plane * (2 * length + 5))
    here, there = _grid(side, 2)
    lower, upper = np.r_[np.arange(plane), here, there], np.r_[np.arange(plane), there, here] + plane
    return assemble(2 * plane * length, [cycles_of(np.full(2 * plane, length)), (lower * length, upper * length)])
