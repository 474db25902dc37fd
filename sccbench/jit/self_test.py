"""A loop that uses each of the package's own instructions, to try a numba that is newer than the package."""

import numpy as np

from sccbench.arrays import Uint64s
from sccbench.jit.intrinsics import (
    atomic_add,
    atomic_load,
    compare_and_swap,
    popcount,
    prefetch,
    scratch,
    trailing_zeros,
    view,
)
from sccbench.jit.team import Team, parallel


@parallel(2)
def _exercise(start: int, stop: int, words: Uint64s) -> int:
    room = scratch(2, np.uint64)
    own = view(words, start, stop)
    total = 0
    for i in range(len(own)):
        prefetch(own, i)
        atomic_add(own, i, 5)
        compare_and_swap(own, i, 5, 12)
        room[i] = atomic_load(own, i)
        total += popcount(room[i]) + trailing_zeros(room[i])
    return total


def run() -> None:
    words = np.zeros(5, np.uint64)
    if _exercise(Team(1), len(words), words) != 4 * len(words) or (words != 12).any():
        raise RuntimeError("a compiled loop gave a wrong result")
