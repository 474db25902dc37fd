"""Checking and walking adjacency lists."""

import numpy as np

from sccbench.arrays import ONE, Array, Csr, Int32s, Int64s, Lists, ReadOnly, Uint32s, Vertices, read_only
from sccbench.errors import InputError
from sccbench.graph import spill
from sccbench.jit import Team, inline, inline_view, parallel, prefetch, view

_AHEAD = 16  # list entries between asking for a cache line and needing it
_STREAM_GRAIN = 1 << 16


@inline_view
def neighbours(graph: Csr | Lists, v: int) -> Vertices:
    at = np.uint64(v)
    return view(graph.indices, graph.indptr[at], graph.indptr[at + np.uint64(1)])


@inline
def degree(graph: Csr | Lists, v: int) -> int:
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
    return widened(team, checked_lists(team, indptr, indices, columns, are_inside))


def checked_lists(
    team: Team, indptr: Array, indices: Array, columns: int | None = None, are_inside: bool = False
) -> Lists:
    """`checked`, but offsets of 32 bits stay as they are."""
    if indptr.ndim != 1 or indices.ndim != 1 or not len(indptr) or {indptr.dtype.kind, indices.dtype.kind} - set("iu"):
        raise InputError("the row offsets and the targets must be one-dimensional integer arrays.")
    columns, is_narrow = len(indptr) - 1 if columns is None else columns, indptr.dtype == np.int32
    indptr = read_only(np.require(indptr, np.int32 if is_narrow else np.int64, ("C", "A")))
    if indptr[0] != 0 or indptr[-1] > len(indices) or _count_bad_rows(team, len(indptr) - 1, indptr):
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
    return Lists(indptr.view(np.uint32) if is_narrow else indptr, read_only(targets))


def widened(team: Team, lists: Lists) -> Csr:
    if lists.indptr.dtype == np.int64:
        return Csr(*lists)
    wide = np.empty(len(lists.indptr), np.int64)
    _widen(team, len(wide), lists.indptr, wide)
    return frozen(wide, lists.indices)


def any_outside(team: Team, targets: Vertices, columns: int) -> bool:
    return _count_outside(team, len(targets), read_only(targets), columns) > 0


def sources(team: Team, graph: Csr) -> Vertices:
    """The source of every edge, beside `graph.indices`."""
    out = spill.empty(len(graph.indices), np.uint32, len(graph.indptr) - 1)
    _fill_sources(team, len(graph.indptr) - 1, graph.indptr, out)
    return out


@parallel(_STREAM_GRAIN)
def _widen(start: int, stop: int, narrow: ReadOnly[Uint32s], wide: Int64s) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        wide[at] = narrow[at]


@parallel(_STREAM_GRAIN)
def _count_bad_rows(start: int, stop: int, indptr: ReadOnly[Int32s] | ReadOnly[Int64s]) -> int:
    """At least one, if a row has a length below 0 or beyond 32 bits."""
    is_bad = False
    for v in range(np.uint64(start), np.uint64(stop)):
        before, after = indptr[v], indptr[v + ONE]
        is_bad |= after < before
        if indptr.itemsize > 4:
            is_bad |= np.uint64(after) - np.uint64(before) >= np.uint64(2**32)
    return int(is_bad)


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
