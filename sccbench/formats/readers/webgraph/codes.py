"""Reading whole numbers from a stream of bits, the highest bit of each byte first.

Each function takes a position in bits, and returns the next position and a value. Past the end, or where a code is
absurdly long, the value is `TOO_LARGE`, which no count or vertex can be.
"""

import numpy as np

from sccbench.arrays import Array
from sccbench.jit import inline, leading_zeros, load_word, swap_bytes

UNARY, GAMMA, DELTA, ZETA = range(4)
PADDING = 8  # zero bytes after the data
_PEEKED = 56  # bits that one load is sure to give
TOO_LARGE = 1 << _PEEKED


@inline
def _peek(data: Array, at: int) -> np.uint64:
    return np.uint64(swap_bytes(load_word(data, min(at >> 3, len(data) - PADDING))) << np.uint64(at & 7))


@inline
def _bits(data: Array, at: int, count: int) -> tuple[int, int]:
    return at + count, np.int64(_peek(data, at) >> np.uint64(1) >> np.uint64(63 - count))  # type: ignore[return-value]


@inline
def _unary(data: Array, at: int) -> tuple[int, int]:
    """Zeros up to a one."""
    start = at
    while at < 8 * (len(data) - PADDING):
        zeros = leading_zeros(_peek(data, at))
        if zeros < _PEEKED:
            return at + zeros + 1, at + zeros - start
        at += _PEEKED
    return at, TOO_LARGE


@inline
def _after_top_bit(data: Array, at: int, count: int) -> tuple[int, int]:
    if count >= _PEEKED:
        return at, TOO_LARGE
    at, low = _bits(data, at, count)
    return at, (1 << count | low) - 1


@inline
def _zeta(data: Array, at: int, k: int) -> tuple[int, int]:
    at, steps = _unary(data, at)
    if (steps + 1) * k >= _PEEKED:
        return at, TOO_LARGE
    least = 1 << steps * k
    at, value = _bits(data, at, steps * k + k - 1)
    if value < least:
        return at, value + least - 1
    at, last = _bits(data, at, 1)
    return at, 2 * value + last - 1


@inline
def read_code(data: Array, at: int, code: int, k: int) -> tuple[int, int]:
    if code == ZETA:
        return _zeta(data, at, k)
    at, value = _unary(data, at)
    if code != UNARY:
        at, value = _after_top_bit(data, at, value)
    if code == DELTA:
        at, value = _after_top_bit(data, at, value)
    return at, value
