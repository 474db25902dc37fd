"""Peeling the SCC of a pivot with no reverse graph.

Its ancestors are found by pulls while those find many, and then by depth-first searches that end at the first known
ancestor. Those searches resolve whatever does not reach the pivot, so their work is never lost.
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
from sccbench.kernels.depth_first.concurrent_tarjan import search_concurrently
from sccbench.kernels.reachability import levels
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run

_MOST_PULLS = 24  # keeps their work linear
_PULL_GAIN = 8  # a pull reads a list about this many times as quickly as a depth-first search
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
    if run.sample.local or run.sample.ordered or not run.graph.edges:
        return None
    path = np.empty(_WALK * math.isqrt(size), np.uint32)
    start, stop = _walk(run.forward, math.isqrt(size) // 2, run.seed, path, bitmap.empty(size), bitmap.empty(size))
    search = Search(run, run.forward, None, run.alive, path[start:stop])
    wide = max(size / _SPREAD, _GROWTH * search.width)
    while not search.finished and search.levels < _LEVELS and search.width < wide:
        search.advance(2 * search.work + 1)
    return path[start:stop] if search.width >= wide and search.levels <= _LEVELS else None


def peel_small_world(run: Run, cycle: Vertices) -> None:
    """Resolve the cycle's SCC. Pulls will do nearly all here, and they read less among its descendants alone."""
    descendants = Search(run, run.forward, None, run.alive, cycle).finish()
    component = bitmap.of(run.graph.vertices, cycle)
    if not _pull_ancestors(run, component, descendants):
        component = _search_ancestors(run, component) & descendants
    run.resolve(component, bitmap.first(component))


def peel_around(run: Run, pivot: int, known: Bitmap) -> None:
    """Resolve the pivot's SCC. `known` holds the pivot and any more of its ancestors, and is used up."""
    pulls_pay = (
        run.sample.scattered or run.sample.ordered
    )  # a search would miss the cache, or a pull covers many levels
    if not (pulls_pay and _pull_ancestors(run, known, run.alive)):
        known = _search_ancestors(run, known)
    component = Search(run, run.forward, None, known, np.array([pivot], np.uint32)).finish()
    run.resolve(component, bitmap.first(component))


def _search_ancestors(run: Run, known: Bitmap) -> Bitmap:
    run.paint(known, dfs.STUCK)
    return search_concurrently(run, run.graph.vertices)[0]


def _pull_ancestors(run: Run, reached: Bitmap, within: Bitmap) -> bool:
    """Add to `reached` for as long as the pulls pay, in either order of ids by turns. Says whether it has them all."""
    unreached, found = np.empty((2, len(reached)), np.uint64)
    left, last = bitmap.subtract(run.team, within, reached, unreached), 0
    descending, wasted = run.sample.descending, 0
    for _ in range(_MOST_PULLS):
        moved, work = levels.pull(run.team, run.forward, unreached, reached, found, descending)
        run.counters["bfs_levels"] += 1
        if moved in (0, left):
            return True
        wasted += work if moved * _PULL_GAIN < left and moved < 2 * last else 0
        if wasted * _PULL_GAIN > run.graph.vertices + run.graph.edges:
            break
        left, last, descending = left - moved, moved, not descending
    return False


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
