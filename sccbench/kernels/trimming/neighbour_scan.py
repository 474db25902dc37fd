"""The look at a vertex's list with which Trim2 and Trim-3 begin."""

from sccbench.arrays import Array, Bitmap, Csr
from sccbench.graph.csr import neighbours
from sccbench.jit import inline
from sccbench.kernels.state.run import linked


@inline
def few_neighbours(edges: Csr, alive: Bitmap, state: Array, coloured: bool, v: int, most: int) -> tuple[bool, int, int]:
    """Whether v has at most `most` distinct neighbours left, which is 1 or 2; and if so those, padded with v."""
    count, first, second = 0, v, v
    for w in neighbours(edges, v):
        if w != first and w != second and linked(alive, state, coloured, v, w):
            if count == most:
                return False, v, v
            count, first, second = count + 1, w, first
    return True, first, second
