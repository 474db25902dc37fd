"""WebGraph's BV format (Boldi and Vigna, WWW 2004): `NAME.graph`, and `NAME.properties` beside it.

A list is its length, then three ascending runs that are merged: blocks copied from a recent list, intervals of
consecutive vertices, and the residuals as gaps. Each compiled step returns the next bit and how much of the list is
filled, or `_BROKEN`. Bits are read from the highest of each byte. Reading a code gives the next position and a value,
which is `TOO_LARGE` past the end or where the code is absurdly long.
"""

import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bytes, Int64s, Vertices
from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream, check_claim, open_stream
from sccbench.graph import csr, spill
from sccbench.graph.edges import Edges
from sccbench.jit import Team, inline, kernel, leading_zeros, load_word, swap_bytes, view
from sccbench.support.progress import FractionBar

UNARY, GAMMA, DELTA, ZETA = range(4)
_CODES = {"UNARY": UNARY, "GAMMA": GAMMA, "DELTA": DELTA, "ZETA": ZETA}
_FLAG = re.compile(r"(OUTDEGREES|REFERENCES|BLOCK_COUNT|BLOCKS|INTERVALS|RESIDUALS)_(\w+)")
_STEP = 1 << 18  # vertices between looks at the progress bar and at Ctrl-C
_LONGEST_PROPERTIES = 1 << 20
_LARGEST_ZETA = 16
PADDING = 8  # zero bytes after the data
_PEEKED = 56  # bits that one load is sure to give
TOO_LARGE = 1 << _PEEKED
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


@dataclass
class Properties:
    vertices: int
    edges: int
    coding: Coding


def read_properties(path: Path, name: str) -> Properties:
    try:
        with path.open("rb") as file:
            text = file.read(_LONGEST_PROPERTIES).decode("latin-1")
    except OSError as error:
        raise InputError(f"cannot read {path}, which a WebGraph file needs beside it: {error.strerror}.") from error
    found = dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*[=:][ \t]*(.*?)[ \t\r]*$", text))

    def number(key: str, default: str = "") -> int:
        if not re.fullmatch(r"[0-9]{1,18}", found.get(key, default)):
            raise InputError(f"{name} does not give `{key}` as a whole number, as WebGraph's properties do.")
        return int(found.get(key, default))

    if found.get("endianness", "big") != "big":
        raise InputError(f"{name} has the byte order {found['endianness']}; sccbench decodes only big-endian files.")
    codes = _codes_of(found.get("compressionflags", ""), name)
    vertices, edges = number("nodes"), number("arcs")
    for key, supported in {"graphclass": "BVGraph", "version": "0"}.items():
        if found.get(key, supported).rpartition(".")[2] != supported:
            raise InputError(f"{name} has {key}={found[key]}; sccbench reads only {supported}.")
    zeta = number("zetak", "3")
    if not 1 <= zeta <= _LARGEST_ZETA:
        raise InputError(f"{name} has zetak={zeta}; sccbench reads 1 to {_LARGEST_ZETA}.")
    coding = Coding(window=number("windowsize"), shortest_interval=number("minintervallength"), zeta=zeta)
    return Properties(vertices, edges, coding._replace(**codes))


def _codes_of(flags: str, name: str) -> dict[str, int]:
    codes = {}
    for flag in re.findall(r"[^\s|\\]+", flags):
        match = _FLAG.fullmatch(flag)
        if match and match[2] in _CODES:
            codes[match[1].lower()] = _CODES[match[2]]
        elif not flag.startswith("OFFSETS_"):  # those are in a file that is not read
            raise InputError(f"{name} uses the code {flag}; sccbench decodes only {', '.join(_CODES)}.")
    return codes


def read(team: Team, path: Path, name: str, options: ReadOptions) -> Edges:
    graph_file, properties_file = signatures.webgraph_files(path)
    properties = read_properties(properties_file, f"{name}'s .properties")
    with open_stream(team, graph_file, name) as stream:
        return _decode(stream, properties)


def _decode(stream: Stream, properties: Properties) -> Edges:
    vertices, edges, size = properties.vertices, properties.edges, stream.size or 0
    check_claim(stream.name, vertices, edges, vertices // 8, size)
    data = spill.empty(size + PADDING, np.uint8, vertices, edges)
    data[stream.readinto(data.data[:size]) :] = 0
    indptr, indices = np.zeros(vertices + 1, np.int64), spill.empty(edges, np.uint32, vertices)
    spare, bit = np.empty(min(vertices, edges), np.uint32), 0
    with closing(FractionBar(f"reading {stream.name}")) as shown:
        for start in range(0, vertices, _STEP):
            stop = min(start + _STEP, vertices)
            reached, bit = _decode_lists(data, bit, properties.coding, start, stop, indptr, indices, spare)
            if reached < stop:
                raise InputError(
                    f"{stream.name} is damaged or cut short at vertex {reached:,}, or has the wrong .properties."
                )
            shown.reach(stop / vertices)
    if indptr[-1] != edges or data[-(-bit // 8) :].any():
        raise InputError(
            f"{stream.name} does not hold the {vertices:,} vertices and {edges:,} edges of its .properties."
        )
    return Edges.of_rows(stream.team, csr.frozen(indptr, indices))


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


@kernel
def _decode_lists(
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
