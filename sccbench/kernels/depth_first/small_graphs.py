"""A small graph in one compiled call: checking it, Tarjan's search, and the labels. Python would take far longer."""

import numpy as np

from sccbench.arrays import Array, Csr, Int32s, Int64s, ReadOnly, Uint32s
from sccbench.jit import call_kernel, keep_loops_rolled, kernel, view
from sccbench.kernels.depth_first.dfs import from_every_root
from sccbench.kernels.state.run import DONE, VERTEX_COST

_MOST_WORK = 1 << 17  # in edges followed; beyond it, copying the graph takes longer than the general way's Python
_OFFSET_TYPES = {np.dtype(np.int32), np.dtype(np.int64)}
_TARGET_TYPES = {*_OFFSET_TYPES, np.dtype(np.uint32)}


def solve_if_small(vertices: int, indptr: Array, indices: Array) -> tuple[int, Array] | None:
    """The number of SCCs and the labels. None if the graph is large or its arrays are unusual or unsound."""
    if indptr.shape != (vertices + 1,) or indices.ndim != 1 or VERTEX_COST * vertices + len(indices) > _MOST_WORK:
        return None
    if indptr.dtype not in _OFFSET_TYPES or indices.dtype not in _TARGET_TYPES:
        return None
    if not (indptr.flags.contiguous and indices.flags.contiguous):
        return None
    labels = np.empty(vertices, np.uint32)
    room = np.empty(2 * vertices + len(indices), np.uint32)
    count = _check_and_solve(indptr, indices, np.empty(vertices + 1, np.int64), room, labels, _solve.address)
    return None if count < 0 else (count, labels.view(np.int32))


@kernel
def _check_and_solve(
    indptr: ReadOnly[Int32s] | ReadOnly[Int64s],
    indices: ReadOnly[Int32s] | ReadOnly[Uint32s] | ReadOnly[Int64s],
    offsets: Int64s,
    room: Uint32s,
    labels: Uint32s,
    solve: int,
) -> int:
    """Compiled for each type of the caller's arrays. They are copied, so that the search is compiled only once."""
    vertices, edges, bad = len(labels), np.int64(indptr[len(labels)]), indptr[0] != 0
    offsets[0] = 0
    for v in range(np.uint64(1), np.uint64(len(indptr))):
        offsets[v] = indptr[v]
        bad |= indptr[v] < indptr[v - np.uint64(1)]
    if bad or edges > len(indices):
        return -1
    for at in range(np.uint64(edges)):
        room[at] = indices[at]
        bad |= np.uint64(indices[at]) >= np.uint64(vertices)
    if bad:
        return -1
    return call_kernel(solve, (offsets, view(room, 0, edges), view(room, edges, len(room)), labels))


@kernel
def _solve(offsets: Int64s, targets: Uint32s, room: Uint32s, state: Uint32s) -> int:
    keep_loops_rolled()
    size, count = len(state), 0
    for v in range(size):
        state[v] = 0
    from_every_root(Csr(offsets, targets), state, view(room, 0, size), view(room, size, len(room)), size, False, False)
    for v in range(len(state)):  # each word names its SCC's smallest vertex, which has its label by now
        smallest = np.int64(state[v]) - DONE
        state[v] = count if smallest == v else np.int64(state[smallest])
        count += smallest == v
    return count
