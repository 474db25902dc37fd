"""Nearest-neighbour graphs: deep, like a mesh, but with ids that say nothing of where a vertex lies."""

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import require_module
from sccbench.generators.building_blocks import assemble, plan, require
from sccbench.graph.edges import Edges
from sccbench.jit import Team

_CLUSTER = 1000  # points on average
_SPREAD = 0.25  # a cluster's standard deviation over the spacing of the centres, at which most clusters touch
_MOST_DIMENSIONS = 16  # beyond this a k-d tree is no faster than comparing all pairs


def require_scipy() -> None:
    require_module("scipy", "peers", "the generator knn")


def clustered_points(rng: np.random.Generator, count: int, dimensions: int) -> Array:
    centres = rng.random((-(-count // _CLUSTER), dimensions))
    return rng.normal(rng.choice(centres, count), _SPREAD * len(centres) ** (-1 / dimensions))


def knn(rng: np.random.Generator, vertices: int = 2_000_000, k: int = 5, dimensions: int = 3, *, team: Team) -> Edges:
    """Clustered points in space, in no order, each with edges to the `k` nearest others. It needs SciPy."""
    require(0 < k < vertices, "k must be at least 1 and below vertices")
    require(0 < dimensions <= _MOST_DIMENSIONS, f"dimensions must be from 1 to {_MOST_DIMENSIONS}")
    plan(vertices, vertices * (2 * k + 2 * dimensions))  # distances and coordinates take room too
    require_scipy()
    from scipy.spatial import KDTree

    points = clustered_points(rng, vertices, dimensions)
    nearest = KDTree(points).query(points, k + 1, workers=team.threads)[1][
        :, 1:
    ]  # the very nearest is the point itself
    return assemble(vertices, [(np.arange(vertices).repeat(k), nearest.ravel())])
