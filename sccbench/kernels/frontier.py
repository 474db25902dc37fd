"""A queue that many threads append to. Each fills an outbox on its stack and reserves room for all of it at once."""

import numpy as np

from sccbench.arrays import Array
from sccbench.jit import atomic_add, inline

OUTBOX = 1024  # one atomic per this many appends
GRAIN = 256  # frontier vertices that a thread claims at a time


@inline
def flush(outbox: Array, held: int, queue: Array, tail: Array) -> None:
    at = atomic_add(tail, 0, held)
    for i in range(held):
        queue[np.uint64(at + i)] = outbox[i]


@inline
def post(outbox: Array, held: int, item: int, queue: Array, tail: Array) -> int:
    """Append `item`, and return how many the outbox then holds. `flush` what is left at the end."""
    outbox[np.uint64(held)] = item
    if held + 1 < len(outbox):
        return held + 1
    flush(outbox, held + 1, queue, tail)
    return 0
