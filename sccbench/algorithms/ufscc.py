"""UFSCC, of Bloemen, Laarman and van de Pol (PPoPP 2016, Algorithm 3).

Each worker runs a path-based depth-first search in an order of its own. They share the parts of SCCs that they have
found, so that one who meets another's part takes over some of its unexplored vertices.
"""

import numpy as np

from sccbench.arrays import Csr, Rows, Uint32s
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import mix
from sccbench.jit import helper, inline, parallel
from sccbench.kernels.depth_first import union_find
from sccbench.kernels.depth_first.union_find import FOUND, MOST_WORKERS, NEW, NONE, UnionFind, find, same_set
from sccbench.kernels.state.run import DONE, Run
from sccbench.support import memory

_STRETCHES = 8  # of the start vertices, for each worker
_FRAME = 3  # words of a call: its vertex, the one that it picked, and how many of that one's edges it has followed
_LOOK_AHEAD = 16  # edges


def ufscc(run: Run) -> None:
    with run.phase("ufscc"):
        vertices = run.graph.vertices
        stack_bytes = 4 * (_FRAME + 1) * max(vertices, 1)  # each call sets its worker's bit at another vertex
        team = run.team.at_most(max(min(MOST_WORKERS, memory.budget() // 2 // stack_bytes), 1))
        sets = UnionFind.of_singletons(team, vertices)
        calls = np.empty((team.threads, _FRAME * vertices), np.uint32)
        roots = np.empty((team.threads, vertices), np.uint32)
        explored = _search_stretch(team, _STRETCHES * team.threads, run.forward, sets, calls, roots, run.seed)
        _label(team, vertices, sets, run.state)
        run.resolved = vertices
    run.counters["workers"], run.counters["explored_vertices"] = team.threads, explored


@parallel(1, per_worker=True)
def _search_stretch(
    worker: int, turn: int, _: int, graph: Csr, sets: UnionFind, calls: Rows[Uint32s], roots: Rows[Uint32s], seed: int
) -> int:
    """Stretches that are taken at the same time lie far apart."""
    workers, vertices, explored = len(roots), len(graph.indptr) - 1, 0
    stretch, stretches = turn % workers * _STRETCHES + turn // workers, workers * _STRETCHES
    bit, order = np.uint64(1) << np.uint64(worker), mix(seed << 6 | worker) if worker else np.uint64(0)
    for v in range(vertices * stretch // stretches, vertices * (stretch + 1) // stretches):
        if not union_find.is_done(sets, v) and union_find.claim(sets, find(sets, v), bit) == NEW:
            explored += _search(graph, sets, calls[worker], roots[worker], np.int64(v), bit, order)
    return explored


@inline
def _first_edge(v: int, edges: int, order: np.uint64) -> np.int64:
    """Where this worker starts in v's list."""
    return np.int64((order * np.uint64(v + 1) >> np.uint64(32)) * np.uint64(edges) >> np.uint64(32))


@helper
def _search(
    graph: Csr, sets: UnionFind, calls: Uint32s, roots: Uint32s, v: np.int64, bit: np.uint64, order: np.uint64
) -> int:
    """The listing's recursion, on `calls`. Returns how many vertices it picked."""
    roots[0], height, depth, explored = v, 1, 0, 0
    picked, followed = np.int64(NONE), np.int64(0)
    while True:
        if picked == NONE:
            # A call whose set has joined its caller's leaves the picking to that one, which keeps the stack shallow.
            if not (depth and same_set(sets, calls[np.uint64(depth - _FRAME)], v)):
                picked, followed = union_find.pick(sets, v), np.int64(0)
            if picked == NONE:
                height -= roots[np.uint64(height - 1)] == v
                if not depth:
                    return explored
                depth -= _FRAME
                at = np.uint64(depth)
                v, picked = np.int64(calls[at]), np.int64(calls[at + np.uint64(1)])
                followed = np.int64(calls[at + np.uint64(2)])
                continue
            explored += 1
        successors = neighbours(graph, picked)
        first, own, claim = _first_edge(picked, len(successors), order), find(sets, v), FOUND
        if not followed:
            for w in successors[first : first + _LOOK_AHEAD]:
                union_find.look_ahead(sets, w)
        while followed < len(successors) and claim != NEW:
            place, followed = first + followed, followed + 1
            w = np.int64(successors[np.uint64(place - len(successors) if place >= len(successors) else place)])
            root = find(sets, w)
            if root == own:
                continue
            claim = union_find.claim(sets, root, bit)
            if claim == FOUND:
                while not same_set(sets, w, v):
                    height -= 1
                    union_find.unite(sets, np.int64(roots[np.uint64(height - 1)]), np.int64(roots[np.uint64(height)]))
                own = find(sets, v)
        if claim == NEW:
            at = np.uint64(depth)
            calls[at], calls[at + np.uint64(1)], calls[at + np.uint64(2)] = v, picked, followed
            v, roots[np.uint64(height)], depth, height = w, w, depth + _FRAME, height + 1
        else:
            union_find.mark_done(sets, picked)
        picked = np.int64(NONE)


@parallel(1 << 13)
def _label(start: int, stop: int, sets: UnionFind, state: Uint32s) -> None:
    for v in range(start, stop):
        state[v] = DONE | find(sets, v)
