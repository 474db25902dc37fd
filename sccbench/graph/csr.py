"""Checking and walking adjacency lists."""

import numpy as np

from sccbench.arrays import Array, Csr, Int32s, Int64s, ReadOnly, Vertices, read_only
from sccbench.errors import InputError
from sccbench.graph import spill
from sccbench.jit import Team, inline, inline_view, parallel, prefetch, view

_AHEAD = 16  # list entries between asking for a cache line and needing it
_STREAM_GRAIN = 1 << 16


@inline_view
def neighbours(graph: Csr, v: int) -> Vertices:
    at = np.uint64(v)
    return view(graph.indices, graph.indptr[at], graph.indptr[at + np.uint64(1)])


@inline
def degree(graph: Csr, v: int) -> int:
    return len(neighbours(graph, v))


@inline
def visit(graph: Csr, batch: Vertices, i: int) -> int:
    """`batch[i]`, with the lists of the vertices after it on their way into the cache."""
    if i == 0:  # a sparse bitmap makes short batches, which are all beginning
        for v in view(batch, 0, min(2 * _AHEAD, len(batch))):
            prefetch(graph.indptr, v)
        for v in view(batch, 0, min(_AHEAD, len(batch))):
            prefetch(graph.indices, graph.indptr[v])
    if i + 2 * _AHEAD < len(batch):
        prefetch(graph.indptr, batch[np.uint64(i + 2 * _AHEAD)])
    if i + _AHEAD < len(batch):
        prefetch(graph.indices, graph.indptr[batch[np.uint64(i + _AHEAD)]])
    return batch[np.uint64(i)]


def frozen(indptr: Array, indices: Vertices) -> Csr:
    return Csr(read_only(indptr), read_only(indices))


def checked(team: Team, indptr: Array, indices: Array, columns: int | None = None, are_inside: bool = False) -> Csr:
    """Arrays from outside as a `Csr` that is safe to index with. Nothing is copied that has the right layout.

    `are_inside` says that `any_outside` has been shown all the targets.
    """
    if indptr.ndim != 1 or indices.ndim != 1 or not len(indptr) or {indptr.dtype.kind, indices.dtype.kind} - set("iu"):
        raise InputError("the row offsets and the targets must be one-dimensional integer arrays.")
    columns = len(indptr) - 1 if columns is None else columns
    indptr, bad_rows = _as_offsets(team, indptr)
    if indptr[0] != 0 or indptr[-1] > len(indices) or bad_rows:
        raise InputError(f"the row offsets must rise from 0 to at most the {len(indices):,} stored targets.")
    indices = indices[: indptr[-1]]
    if indices.dtype in (np.int32, np.uint32):
        targets = np.require(indices, requirements=("C", "A")).view(np.uint32)
        bad = not are_inside and any_outside(team, targets, columns)
    else:
        bad = len(indices) > 0 and bool(indices.min() < 0 or indices.max() >= columns)
        targets = indices.astype(np.uint32)
    if bad:
        raise InputError(f"an edge's target is not one of the {columns:,} vertices.")
    return frozen(indptr, targets)


def any_outside(team: Team, targets: Vertices, columns: int) -> bool:
    return _count_outside(team, len(targets), read_only(targets), columns) > 0


def _as_offsets(team: Team, indptr: Array) -> tuple[Array, int]:
    """In 64 bits, and how many rows have a length below 0 or beyond 32 bits."""
    if indptr.dtype != np.int32:
        wide = np.require(indptr, np.int64, ("C", "A"))
        return wide, _count_bad_rows(team, len(wide) - 1, read_only(wide))
    wide = np.empty(len(indptr), np.int64)  # SciPy's usual type, so all threads copy it
    wide[0] = indptr[0]
    return wide, _widen(team, len(wide) - 1, read_only(np.require(indptr, requirements=("C", "A"))), wide)


def sources(team: Team, graph: Csr) -> Vertices:
    """The source of every edge, beside `graph.indices`."""
    out = spill.empty(len(graph.indices), np.uint32, len(graph.indptr) - 1)
    _fill_sources(team, len(graph.indptr) - 1, graph.indptr, out)
    return out


@parallel(_STREAM_GRAIN)
def _widen(start: int, stop: int, narrow: ReadOnly[Int32s], wide: Int64s) -> int:
    bad = np.int32(0)
    for at in range(np.uint64(start + 1), np.uint64(stop + 1)):
        wide[at] = narrow[at]
        bad = np.int32(bad + (narrow[at] < narrow[at - np.uint64(1)]))
    return int(bad)


@parallel(_STREAM_GRAIN)
def _count_bad_rows(start: int, stop: int, indptr: ReadOnly[Int64s]) -> int:
    bad = 0
    for v in range(np.uint64(start), np.uint64(stop)):
        after = indptr[v + np.uint64(1)]
        bad += (after < indptr[v]) | (np.uint64(after) - np.uint64(indptr[v]) >= np.uint64(2**32))
    return bad


@parallel(_STREAM_GRAIN)
def _count_outside(start: int, stop: int, targets: ReadOnly[Vertices], columns: int) -> int:
    largest = np.uint32(0)
    for at in range(np.uint64(start), np.uint64(stop)):
        largest = max(largest, targets[at])
    return int(largest >= columns)


@parallel(_STREAM_GRAIN // 16)
def _fill_sources(start: int, stop: int, indptr: ReadOnly[Int64s], out: Vertices) -> None:
    for v in range(start, stop):
        for at in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
            out[at] = v
