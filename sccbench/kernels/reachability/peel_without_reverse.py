"""Peeling the giant SCC of a small-world graph that has no reverse: the forward search pushes, the backward one pulls.

Pulls alone are quick only in a well-mixed SCC, so a probe that reads about the square root of the vertices first
looks for one.
"""

import math

import numpy as np

from sccbench.arrays import Bitmap, Csr, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import mix, random_below
from sccbench.jit import kernel, prefetch
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.reachability.reach import Search, pull_only
from sccbench.kernels.state.run import Run

_WALK = 8  # steps of the probe per square root of n; enough to close a cycle even at two edges per vertex
_FAN = 32  # neighbours that the walk looks at, so that a hub costs no more than any vertex
_LEVELS = 16  # a search that has not reached one vertex in `_SPREAD` after this many levels is in a deep graph
_SPREAD = 128
_GROWTH = 16  # nor is it shallow unless it has grown this much: in a small graph, the cycle alone is a good share


def well_mixed_cycle(run: Run) -> Vertices | None:
    """A long cycle that a short depth-first walk closes, and from which a search spreads quickly.

    By the birthday paradox, a walk in a well-mixed giant SCC meets itself after about the square root of its size.
    """
    size = run.graph.vertices
    if not run.graph.edges:
        return None
    path = np.empty(_WALK * math.isqrt(size), np.uint32)
    start, stop = _walk(run.forward, math.isqrt(size) // 2, run.seed, path, bitmap.empty(size), bitmap.empty(size))
    search = Search(run, run.forward, None, run.alive, path[start:stop])
    wide = max(size / _SPREAD, _GROWTH * search.width)
    while not search.finished and search.levels < _LEVELS and search.width < wide:
        search.step(search.work + 1)
    return path[start:stop] if search.width >= wide else None


def peel_along(run: Run, cycle: Vertices) -> None:
    """Resolve the SCC that `cycle` lies in."""
    descendants = Search(run, run.forward, None, run.alive, cycle).finish()
    component, finished = pull_only(run, run.forward, descendants, cycle)
    if not finished:
        component = _complete(run, component, descendants)
    run.resolve(component, bitmap.first(component))


def _complete(run: Run, part: Bitmap, descendants: Bitmap) -> Bitmap:
    """Resolve the descendants that cannot reach `part` of the SCC. The others are the whole of it."""
    run.paint(part, dfs.STUCK)
    dfs.search(run, descendants & ~part)
    dfs.release(run)
    return descendants & run.alive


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
