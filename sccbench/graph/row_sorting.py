"""Sorting each adjacency list, and dropping its self-loops and repeats."""

import numpy as np

from sccbench.arrays import Array, Csr, Flags, Int64s, Rows, Uint32s, Vertices
from sccbench.graph import csr, spill
from sccbench.jit import Team, helper, inline, parallel, scratch, view

_ROWS = 4096  # in a block
_LANES = 16  # targets that one vector instruction compares
_SHORT = 8 * _LANES  # up to here, comparing every pair of a list is quicker than a radix sort
_NOTHING = 2**32 - 1


def sort_and_deduplicate(
    team: Team, indptr: Array, indices: Vertices, first: int = 0, has_loop: Flags | None = None
) -> tuple[Csr, int, int]:
    """The tidy lists, and how many loops and repeats were dropped. Row 0 is vertex `first`. The arrays are used up.

    `has_loop` is set for each row that had one.
    """
    rows = len(indptr) - 1
    longest = np.zeros(team.threads, np.int64)
    _find_longest(team, rows, indptr, longest)
    workers = max(1, min(team.threads, len(indices) // max(int(longest.max()), 1)))
    has_loop = np.zeros(rows, np.bool_) if has_loop is None else has_loop
    bounds = np.append(indptr[:-1:_ROWS], indptr[-1])
    counts, spare = (
        np.empty((len(bounds) - 1, 2), np.int64),
        spill.rows(workers, int(longest.max()), rows, len(indices)),
    )
    _tidy(team.at_most(workers), len(counts), indptr, indices, bounds, first, spare, counts, has_loop)
    del spare
    kept, loops = counts.sum(axis=0).tolist()
    dropped = len(indices) - kept
    if dropped:
        # Fresh memory is slow, so the blocks move up in place, unless much of the array would then be waste.
        tidy = spill.empty(kept, np.uint32, rows, len(indices)) if dropped > kept // 8 else indices[:kept]
        starts = np.cumsum(counts[:, 0]) - counts[:, 0]
        for old, new, count in zip(bounds.tolist(), starts.tolist(), counts[:, 0].tolist(), strict=False):
            tidy[new : new + count] = indices[old : old + count]
        _shift(team, rows, indptr, bounds[:-1] - starts)
        indptr[-1], indices = kept, tidy
    return csr.frozen(indptr, indices), loops, dropped - loops


@parallel(16 * _ROWS, per_worker=True)
def _find_longest(worker: int, start: int, stop: int, indptr: Int64s, longest: Int64s) -> None:
    most = longest[worker]
    for row in range(np.uint64(start), np.uint64(stop)):
        most = max(most, indptr[row + np.uint64(1)] - indptr[row])
    longest[worker] = most


@parallel(1, per_worker=True)
def _tidy(
    worker: int,
    block: int,
    _: int,
    indptr: Int64s,
    indices: Vertices,
    bounds: Int64s,
    first: int,
    spare: Rows[Uint32s],
    counts: Rows[Int64s],
    has_loop: Flags,
) -> None:
    """Pack what a block keeps at its front, and count that and its loops."""
    stop, end, loops = min((block + 1) * _ROWS, len(indptr) - 1), bounds[block], 0
    ranked, ranks = scratch(_SHORT, np.uint32), scratch(_SHORT, np.uint32)
    for row in range(block * _ROWS, stop):
        start, v = indptr[row], np.uint32(first + row)
        targets = view(indices, start, indptr[row + 1] if row + 1 < stop else bounds[block + 1])
        previous, descents, looped = np.uint32(0), 0, 0
        for w in targets:
            descents += w < previous
            looped += w == v
            previous = w + np.uint32(1)
        if descents and len(targets) <= _SHORT:
            _sort_by_rank(targets, ranks, ranked)
            targets = view(ranked, 0, len(targets))
        elif descents:
            _sort_by_radix(targets, view(spare[worker], 0, len(targets)))
        indptr[row] = end
        if descents or looped or end < start:
            end += _keep_distinct(targets, v, view(indices, end, end + len(targets)))
        else:
            end += len(targets)
        if looped:
            loops, has_loop[row] = loops + looped, True
    counts[block, 0], counts[block, 1] = end - bounds[block], loops


@helper
def sort_in_place(values: Vertices, spare: Vertices) -> None:
    if len(values) > _SHORT // 2:
        _sort_by_radix(values, view(spare, 0, len(values)))
        return
    for end in range(1, len(values)):
        at, value = end, values[end]
        while at and values[at - 1] > value:
            values[at] = values[at - 1]
            at -= 1
        values[at] = value


@inline
def _sort_by_rank(targets: Vertices, ranks: Vertices, out: Vertices) -> None:
    """Put each target after all the smaller ones, with no branch to mispredict. Repeats leave `_NOTHING`."""
    for i in range(np.uint64(len(targets))):
        out[i] = targets[i]
    for chunk in range(np.uint64(0), np.uint64(len(targets)), np.uint64(_LANES)):
        own, smaller = view(out, chunk, chunk + np.uint64(_LANES)), view(ranks, chunk, chunk + np.uint64(_LANES))
        for lane in range(_LANES):
            smaller[lane] = 0
        for w in targets:
            for lane in range(_LANES):
                smaller[lane] += w < own[lane]
    for i in range(np.uint64(len(targets))):
        out[i] = _NOTHING
    for i in range(np.uint64(len(targets))):
        out[ranks[i]] = targets[i]


@helper
def _sort_by_radix(targets: Vertices, spare: Vertices) -> None:
    largest = np.uint32(0)
    for w in targets:
        largest = max(largest, w)
    for shift in range(0, 32, 16):
        _sort_by_byte(targets, shift, spare)
        if largest >> (shift + 8) == 0:
            for i in range(len(targets)):
                targets[i] = spare[i]
            return
        _sort_by_byte(spare, shift + 8, targets)
        if largest >> (shift + 16) == 0:
            return


@helper
def _sort_by_byte(values: Vertices, shift: int, out: Vertices) -> None:
    starts = scratch(256, np.int64)
    for byte in range(256):
        starts[byte] = 0
    for w in values:
        starts[np.uint8(w >> shift)] += 1
    at = 0
    for byte in range(256):
        at, starts[byte] = at + starts[byte], at
    for w in values:
        out[np.uint64(starts[np.uint8(w >> shift)])] = w
        starts[np.uint8(w >> shift)] += 1


@inline
def _keep_distinct(ascending: Vertices, v: int, out: Vertices) -> int:
    kept, previous = 0, np.uint32(_NOTHING)
    for w in ascending:
        out[np.uint64(kept)] = w
        kept += (w != v) & (w != previous) & (w != _NOTHING)
        previous = w
    return kept


@parallel(16 * _ROWS)
def _shift(start: int, stop: int, indptr: Int64s, gaps: Int64s) -> None:
    for row in range(np.uint64(start), np.uint64(stop)):
        indptr[row] -= gaps[row // np.uint64(_ROWS)]
