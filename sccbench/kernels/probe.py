"""Cheap looks at a graph, which read about the square root of its vertices."""

import math

import numpy as np

from sccbench import bitmap
from sccbench.arrays import Bitmap, Csr, Vertices
from sccbench.bitmap import has
from sccbench.csr import neighbours
from sccbench.hashing import mix, random_below
from sccbench.jit import kernel, prefetch
from sccbench.kernels.run import Run

_SAMPLES = 256  # edges; the share that is local then has a standard error of 0.03
_FAN = 32  # neighbours that the walk looks at, so that a hub costs no more than any vertex


def local_share(run: Run) -> float:
    """The share of edges that join nearby numbers: within a page of words, or two rows of a square lattice."""
    near = max(1024, 2 * math.isqrt(run.graph.vertices))
    edges = np.linspace(0, run.graph.edges - 1, _SAMPLES).astype(np.int64)
    sources = np.searchsorted(run.forward.indptr, edges, side="right") - 1
    return float(np.mean(np.abs(sources - run.forward.indices[edges]) <= near))


def long_cycle(run: Run, length: int, steps: int) -> Vertices:
    """A cycle of over `length` vertices that a depth-first walk of `steps` steps closes, or nothing.

    By the birthday paradox, a walk in a well-mixed giant SCC meets itself after about the square root of its size.
    """
    visited, far = bitmap.empty(run.graph.vertices), bitmap.empty(run.graph.vertices)
    path = np.empty(steps, np.uint32)
    start, stop = _walk(run.forward, length, run.seed, path, visited, far)
    return path[start:stop]


@kernel
def _walk(graph: Csr, length: int, seed: int, path: Vertices, visited: Bitmap, far: Bitmap) -> tuple[int, int]:
    """`far` holds the vertices of the path that are at least `length` steps behind its end."""
    depth = 0
    for step in range(len(path)):
        onward = -1
        if depth == 0:
            onward = graph.indices[random_below(seed, step, len(graph.indices))]
        else:
            others = neighbours(graph, path[depth - 1])
            first = random_below(seed, step, max(len(others) - _FAN, 0) + 1)
            for w in others[first : first + _FAN]:
                if has(far, w):
                    start = 0
                    while path[start] != w:
                        start += 1
                    return start, depth
                if not has(visited, w) and (onward < 0 or mix(w) < mix(onward)):
                    onward = w
                    prefetch(graph.indptr, w)
        if onward >= 0:
            bitmap.add(visited, onward)
            path[depth] = onward
            depth += 1
            if depth > length:
                bitmap.add(far, path[depth - length - 1])
        else:
            if depth > length:
                bitmap.discard(far, path[depth - length - 1])
            depth -= 1
    return 0, 0
