"""Tarjan's search on several threads side by side, for many SCCs in any order of ids.

A thread claims each vertex that it enters, and waits at one that another holds. Two threads in one SCC would wait
for each other, so all but the leader soon give back what they hold and go on elsewhere. The leader gives up only
when its path is full. It is then in a large SCC, which is work for one thread, and all stop.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand_in_order
from sccbench.jit import atomic_add, atomic_load, claim, compare_and_swap, parallel, scratch, view
from sccbench.kernels import dfs
from sccbench.kernels.dfs import FIRST_INDEX, FRAME, TOGETHER, Path, Territory, explore, next_root
from sccbench.kernels.run import Run

_PATH_SHARE = 16  # the leader may hold one vertex in this many, and so may the others together
_EVERYTHING = 2**62
_ROUNDS = 4  # the roots that were passed over get this many tries in all
_WASTE_SHARE = 4  # all stop once they have given back one in this many of the graph's vertices and edges


def search_together(run: Run) -> None:
    """Resolve what the threads can. The rest keep the word 0, and `run.alive` is not brought up to date."""
    workers, look_ahead, descending = run.team.threads, dfs.looks_ahead(run), run.sample.descending
    size = max(run.graph.vertices // _PATH_SHARE, run.team.serial_below, workers)
    path = dfs.path_in(np.empty(2 * size, np.uint32))
    allowance = np.array([(run.graph.vertices + run.graph.edges) // _WASTE_SHARE])
    for _ in range(_ROUNDS):
        cursor = np.zeros(1, np.int64)
        run.resolved += _search(
            run.team,
            workers,
            workers,
            cursor,
            allowance,
            run.forward,
            run.state,
            run.alive,
            path,
            look_ahead,
            descending,
        )
        if run.remaining <= run.team.serial_below or allowance[0] < 0:
            return


@parallel(1)
def _search(
    worker: int,
    _: int,
    workers: int,
    cursor: Array,
    allowance: Array,
    graph: Csr,
    state: Array,
    roots: Bitmap,
    shared: Path,
    look_ahead: bool,
    descending: bool,
) -> int:
    # Each worker has its own stretch of the path, and as many indices. Worker 0 leads.
    half = len(shared.vertices) // 2
    size = half // (workers - 1) if worker else half
    offset = half + (worker - 1) * size if worker else 0
    path = Path(
        view(shared.vertices, offset, offset + size), view(shared.frames, FRAME * offset, FRAME * (offset + size))
    )
    first, unused = FIRST_INDEX + offset, Territory(0, 0, 0, roots, roots)
    room, resolved = scratch(BLOCK, np.uint32), 0
    stripe = -(-len(roots) // (BLOCK_WORDS * workers))  # blocks that are claimed in turn lie this many apart
    while atomic_load(allowance, 0) >= 0:
        turn, after = claim(cursor, 1, stripe * workers)
        if turn == after:
            break
        start = min((turn % workers * stripe + turn // workers) * BLOCK_WORDS, len(roots))
        batch = expand_in_order(roots, start, min(start + BLOCK_WORDS, len(roots)), room, descending)
        for i in range(len(batch)):
            root = next_root(graph, state, batch, i, look_ahead)
            if state[root] == 0 and compare_and_swap(state, root, 0, first):
                done, wasted = explore(graph, state, root, first, path, look_ahead, TOGETHER, unused)
                resolved += done
                if wasted:  # the next roots probably lead to the same place
                    atomic_add(allowance, 0, -wasted if worker else -_EVERYTHING)
                    break
    return resolved
