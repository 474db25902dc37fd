"""The compiled decoder of BV's lists.

A list is its length, then three ascending runs that are merged: blocks copied from a recent list, intervals of
consecutive vertices, and the residuals as gaps. Each step returns the next bit and how much of the list is filled, or
`_BROKEN`.
"""

from typing import NamedTuple

from sccbench.arrays import Array, Bytes, Int64s, Vertices
from sccbench.formats.readers.webgraph.codes import GAMMA, PADDING, UNARY, ZETA, read_code
from sccbench.jit import inline, kernel, view

_BROKEN = -1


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
