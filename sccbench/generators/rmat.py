"""Recursive-matrix graphs (Chakrabarti, Zhan and Faloutsos, 2004)."""

import numpy as np

from sccbench.arrays import Vertices
from sccbench.generators.building_blocks import assemble, plan, require
from sccbench.graph.edges import Edges
from sccbench.graph.hashing import mix
from sccbench.jit import Team, parallel


def rmat(
    rng: np.random.Generator,
    scale: int = 20,
    degree: int = 10,
    a: float = 0.45,
    b: float = 0.15,
    c: float = 0.15,
    *,
    team: Team,
) -> Edges:
    """R-MAT on 2^scale vertices: each edge picks quadrants with chances a, b, c and the rest."""
    require(scale <= 30, "scale is the logarithm of the vertices, and at most 30")
    require(a + b + c <= 1 + 1e-9, "a + b + c must not exceed 1")
    plan(1 << scale, degree << scale)
    columns = [np.empty(degree << scale, np.uint32) for _ in range(2)]
    limits = (int(chance * 2**32) for chance in (a, a + b, a + b + c))
    _draw(team, degree << scale, int(rng.integers(2**62)), scale, *limits, *columns)
    return Edges(1 << scale, columns)


def graph500(rng: np.random.Generator, scale: int = 20, degree: int = 16, *, team: Team) -> Edges:
    """Graph 500's Kronecker graph: R-MAT at 0.57, 0.19, 0.19, with the vertices shuffled."""
    columns = rmat(rng, scale, degree, 0.57, 0.19, 0.19, team=team).columns
    return assemble(1 << scale, [(columns.pop(0), columns.pop())], rng)


@parallel(1 << 14)
def _draw(
    start: int, stop: int, seed: int, scale: int, a: int, ab: int, abc: int, sources: Vertices, targets: Vertices
) -> None:
    for edge in range(start, stop):
        row = column = 0
        for level in range(scale):
            coin = int(np.uint32(mix(seed + 32 * edge + level)))
            quadrant = (coin >= a) + (coin >= ab) + (coin >= abc)
            row, column = row << 1 | quadrant >> 1, column << 1 | quadrant & 1
        sources[edge], targets[edge] = row, column
