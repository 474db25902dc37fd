"""Arrays that all threads clear, so that the time is shared and the pages lie on every socket."""

import numpy as np

from sccbench.arrays import Array, Uint32s
from sccbench.jit import Team, parallel

_GRAIN = 1 << 15


def zeros(team: Team, size: int) -> Array:
    """Of uint32."""
    if team.threads == 1:
        return np.zeros(size, np.uint32)
    words = np.empty(size, np.uint32)
    _clear(team, size, words)
    return words


@parallel(_GRAIN)
def _clear(start: int, stop: int, words: Uint32s) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        words[at] = 0
