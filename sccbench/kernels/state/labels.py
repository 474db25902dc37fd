"""From one representative per SCC to labels in `range(count)`, numbered by each SCC's smallest vertex.

The numbering depends on the partition alone, so every algorithm and thread count gives the same array.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Uint32s
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS
from sccbench.jit import Team, atomic_min, inline, parallel, view
from sccbench.kernels.state.run import DONE


def dense_labels(team: Team, state: Array) -> tuple[int, Array]:
    """The number of SCCs and int32 labels, from resolved words. They take the place of `state`."""
    firsts = bitmap.empty(len(state))
    if _find_representatives(team, len(firsts), state, firsts):
        _tell_representatives(team, len(state), state)
        _follow_representatives(team, len(state), state)
        _find_representatives(team, len(firsts), state, firsts)
    ranks = bitmap.ranks(firsts)
    if ranks[-1] == 1:
        state.fill(0)
    else:
        _number(team, len(state), firsts, ranks, state)
    return int(ranks[-1]), state.view(np.int32)


@inline
def _vertex(word: int) -> np.uint32:
    return np.uint32(word & (DONE - 1))


@parallel(4 * BLOCK_WORDS)
def _find_representatives(start: int, stop: int, state: Uint32s, found: Bitmap) -> int:
    """Counts the vertices that are below their representative. With none, each is its SCC's smallest vertex."""
    below = np.uint32(0)
    for word in range(start, stop):
        words, bits = view(state, 64 * word, min(64 * word + 64, len(state))), np.uint64(0)
        for i in range(np.uint64(len(words))):
            own = np.uint32(np.uint32(DONE + 64 * word) + i)
            bits |= np.uint64(words[i] == own) << i
            below = np.uint32(below + (words[i] > own))
        found[word] = bits
    return int(below)


@parallel(4 * BLOCK)
def _tell_representatives(start: int, stop: int, state: Uint32s) -> None:
    """Each representative's word becomes its SCC's smallest vertex. It only falls, so it tells no one itself."""
    for v in range(np.uint32(start), np.uint32(stop)):
        representative = _vertex(state[v])
        if v < min(representative, _vertex(state[representative])):
            atomic_min(state, representative, DONE | v)


@parallel(4 * BLOCK)
def _follow_representatives(start: int, stop: int, state: Uint32s) -> None:
    # A word that another thread has rewritten already holds the very minimum that is sought.
    for v in range(np.uint32(start), np.uint32(stop)):
        state[v] = min(state[v], state[_vertex(state[v])])


@parallel(4 * BLOCK)
def _number(start: int, stop: int, firsts: Bitmap, ranks: Uint32s, labels: Uint32s) -> None:
    for v in range(np.uint64(start), np.uint64(stop)):
        labels[v] = bitmap.rank(firsts, ranks, _vertex(labels[v]))
