"""The compiled decoder of BV's lists.

A list is its length, then three ascending runs that are merged: blocks copied from a recent list, intervals of
consecutive vertices, and the residuals as gaps. Each step returns the next bit and how much of the list is filled, or
`_BROKEN`. Bits are read from the highest of each byte. Reading a code gives the next position and a value, which is
`TOO_LARGE` past the end or where the code is absurdly long.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bytes, Int64s, Vertices
from sccbench.jit import inline, kernel, leading_zeros, load_word, swap_bytes, view

UNARY, GAMMA, DELTA, ZETA = range(4)
PADDING = 8  # zero bytes after the data
_PEEKED = 56  # bits that one load is sure to give
TOO_LARGE = 1 << _PEEKED
_BROKEN = -1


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


class Coding(NamedTuple):
    window: int  # how far back a list may copy from
    shortest_interval: int  # 0 if there are no intervals
    zeta: int
    outdegrees: int = GAMMA
    references: int = UNARY
    block_count: int = GAMMA
    blocks: int = GAMMA
    intervals: int = GAMMA
    residuals: int = ZETA


@kernel
def decode(
    data: Bytes, at: int, coding: Coding, start: int, stop: int, indptr: Int64s, indices: Vertices, spare: Vertices
) -> tuple[int, int]:
    """The lists of `start` to `stop`, from bit `at`. Returns the first vertex not decoded, and the next bit."""
    vertices = len(indptr) - 1
    for v in range(start, stop):
        at, degree = read_code(data, at, coding.outdegrees, coding.zeta)
        if degree > min(len(spare), len(indices) - indptr[v]):
            return v, at
        indptr[v + 1] = indptr[v] + degree
        out, runs = view(indices, indptr[v], indptr[v + 1]), view(spare, 0, degree)
        copied = back = 0
        if degree and coding.window:
            at, back = read_code(data, at, coding.references, coding.zeta)
        if back > min(coding.window, v):
            return v, at
        if back:
            at, copied = _copy_blocks(data, at, coding, view(indices, indptr[v - back], indptr[v - back + 1]), runs)
        filled = copied
        if _BROKEN < filled < degree and coding.shortest_interval:
            at, filled = _intervals(data, at, coding, v, vertices, runs, filled)
        if filled == _BROKEN:
            return v, at
        at, last = _residuals(data, at, coding, v, vertices, runs, filled)
        if last == _BROKEN or at > 8 * (len(data) - PADDING) or not _merge(runs, copied, filled, out):
            return v, at
    return stop, at


@inline
def _signed(value: int) -> int:
    """0, -1, 1, -2 and so on."""
    return (value >> 1) ^ -(value & 1)


@inline
def _copy_blocks(data: Array, at: int, coding: Coding, model: Vertices, out: Vertices) -> tuple[int, int]:
    """Blocks are copied and skipped by turns. The last has no length of its own, and is whatever is left."""
    at, blocks = read_code(data, at, coding.block_count, coding.zeta)
    place = filled = 0
    for block in range(blocks + 1):
        length = len(model) - place
        if block < blocks:
            at, length = read_code(data, at, coding.blocks, coding.zeta)
            length += block > 0
        copying = block % 2 == 0
        if place + length > len(model) or (copying and filled + length > len(out)):
            return at, _BROKEN
        if copying:
            for i in range(length):
                out[filled + i] = model[place + i]
            filled += length
        place += length
    return at, filled


@inline
def _intervals(
    data: Array, at: int, coding: Coding, v: int, vertices: int, out: Vertices, filled: int
) -> tuple[int, int]:
    at, count = read_code(data, at, coding.intervals, coding.zeta)
    end = 0
    for interval in range(count):
        at, gap = read_code(data, at, coding.intervals, coding.zeta)
        at, length = read_code(data, at, coding.intervals, coding.zeta)
        first, length = end + gap + 1 if interval else v + _signed(gap), length + coding.shortest_interval
        end = first + length
        if first < 0 or end > vertices or filled + length > len(out):
            return at, _BROKEN
        for i in range(length):
            out[filled + i] = first + i
        filled += length
    return at, filled


@inline
def _residuals(
    data: Array, at: int, coding: Coding, v: int, vertices: int, out: Vertices, filled: int
) -> tuple[int, int]:
    w = 0
    for place in range(filled, len(out)):
        at, gap = read_code(data, at, coding.residuals, coding.zeta)
        w = w + gap + 1 if place > filled else v + _signed(gap)
        if not 0 <= w < vertices:
            return at, _BROKEN
        out[place] = w
    return at, len(out)


@inline
def _merge(runs: Vertices, second: int, third: int, out: Vertices) -> bool:
    """Merge the runs that start at 0, `second` and `third`. False if a vertex is in two of them."""
    a, b, c, previous, beyond = 0, second, third, -1, 1 << 32
    for place in range(len(out)):
        x = runs[a] if a < second else beyond
        y = runs[b] if b < third else beyond
        z = runs[c] if c < len(runs) else beyond
        least = min(x, y, z)
        if least == previous:
            return False
        out[place] = previous = least
        a, b, c = a + (x == least), b + (y == least and x != least), c + (x != least and y != least)
    return True
