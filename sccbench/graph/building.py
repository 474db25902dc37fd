"""Building and reversing adjacency lists.

Both are a stable grouping of values by key. It first splits the input into buckets of neighbouring keys and then sorts
each bucket while it is in cache, because writing edges straight to their rows misses on every one. The same
order suits arrays that are on disk: a few hundred streams, and then one range of rows at a time.
"""

from collections.abc import Callable

import numpy as np

from sccbench.arrays import LINE, Array, Csr, Int64s, ReadOnly, Rows, Uint16s, Uint32s, Vertices, read_only
from sccbench.graph import csr, spill
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.jit import Team, inline_view, parallel, prefetch, view

_BUCKET_BITS = 9  # 512 open write streams still fit the first-level cache
_LEAST_SHARE = 1 << 12  # items; with fewer, adding up a share's buckets takes longer than filling them
_STREAM_GRAIN = 1 << 16
_PASSES = 4  # of `group`


def from_edges(
    team: Team, vertices: int, columns: list[Vertices], has_loop: Array | None = None
) -> tuple[Csr, int, int]:
    """Ascending lists from `columns = [sources, targets]`, which are used up, and the loops and repeats dropped."""
    with spill.steps("sorting the edges", _PASSES + 1, spill.is_mapped(columns[1])) as step:
        if _count_descents(team, len(columns[0]), read_only(columns[0])):
            return sort_and_deduplicate(team, *group(team, vertices, columns, step), has_loop=has_loop)
        indptr = np.empty(vertices + 1, np.int64)
        _find_starts(team, len(columns[0]) + 1, read_only(columns.pop(0)), indptr)
        step()
        return sort_and_deduplicate(team, indptr, spill.writable(columns.pop(), vertices), has_loop=has_loop)


def transpose(team: Team, graph: Csr) -> Csr:
    """The reverse graph, with each list ascending."""
    with spill.steps("reversing the edges", _PASSES, spill.is_mapped(graph.indices)) as step:
        return csr.frozen(*group(team, len(graph.indptr) - 1, [graph.indices, csr.sources(team, graph)], step))


def group(
    team: Team, rows: int, columns: list[Vertices], step: Callable[[], object] = lambda: None
) -> tuple[Array, Vertices]:
    """Stably group `columns = [keys, values]` by key, as offsets and values.

    The list is emptied so that each input is freed once used: the peak is 12 bytes per item. `step` is called after
    each of its passes.
    """
    keys = read_only(columns.pop(0))
    shift = min(max(rows.bit_length() - _BUCKET_BITS, 0), 16)
    buckets = (rows >> shift) + 1
    shares = min(team.threads, len(keys) // _LEAST_SHARE + 1)
    sizes = np.zeros((shares, buckets + LINE), np.int64)  # with few buckets, the rows would share cache lines
    _count_buckets(team, shares, keys, shift, sizes)
    step()
    ends = np.cumsum(sizes.T).reshape(-1, shares)
    cursors = np.ascontiguousarray(ends.T - sizes)
    bounds = np.append(0, ends[:buckets, -1])

    values = spill.empty(len(keys), np.uint32, rows)
    _scatter(team, shares, keys, shift, cursors.copy(), read_only(columns.pop()), values)
    step()
    if shift == 0:  # each bucket is one row already, and sorting a large one would be one thread's work
        return bounds[: rows + 1], values
    low_bits = spill.empty(len(keys), np.uint16, rows)
    _scatter(team, shares, keys, shift, cursors, keys, low_bits)
    del keys
    step()

    indptr = np.zeros(rows + 1, np.int64)
    largest = int(np.diff(bounds).max())
    workers = max(1, min(shares, len(values) // max(largest, 1)))
    spare = spill.rows(workers, largest, rows, len(values))
    _sort_buckets(team.at_most(workers), buckets, bounds, shift, low_bits, spare, indptr, values)
    step()
    return indptr, values


@parallel(_STREAM_GRAIN)
def _count_descents(start: int, stop: int, keys: ReadOnly[Vertices]) -> int:
    descents = 0
    for at in range(np.uint64(max(start, 1)), np.uint64(stop)):
        descents += keys[at] < keys[at - np.uint64(1)]
    return descents


@parallel(_STREAM_GRAIN)
def _find_starts(start: int, stop: int, keys: ReadOnly[Vertices], indptr: Int64s) -> None:
    """The offsets of ascending keys. The loop's last item stands for the end."""
    row = np.int64(keys[start - 1]) if start else -1
    for at in range(start, stop):
        key = np.int64(keys[np.uint64(at)]) if at < len(keys) else len(indptr) - 1
        while row < key:
            row += 1
            indptr[np.uint64(row)] = at


@inline_view
def _share_of(items: Array, share: int, shares: int) -> Array:
    return view(items, len(items) * share // shares, len(items) * (share + 1) // shares)


@parallel(1)
def _count_buckets(share: int, _: int, keys: ReadOnly[Vertices], shift: int, sizes: Rows[Int64s]) -> None:
    own = sizes[share]
    for key in _share_of(keys, share, len(sizes)):
        own[np.uint64(key >> shift)] += 1


@parallel(1)
def _scatter(
    share: int,
    _: int,
    keys: ReadOnly[Vertices],
    shift: int,
    cursors: Rows[Int64s],
    values: ReadOnly[Vertices],
    out: Uint32s | Uint16s,
) -> None:
    own = cursors[share]
    own_keys, own_values = _share_of(keys, share, len(cursors)), _share_of(values, share, len(cursors))
    for i in range(len(own_keys)):
        bucket = np.uint64(own_keys[i] >> shift)
        at = own[bucket]
        own[bucket] = at + 1
        out[np.uint64(at)] = own_values[i]
        prefetch(out, at + 32)


@parallel(1, per_worker=True)
def _sort_buckets(
    worker: int,
    bucket: int,
    stop: int,
    bounds: Int64s,
    shift: int,
    low_bits: Uint16s,
    spare: Rows[Uint32s],
    indptr: Int64s,
    values: Vertices,
) -> None:
    mask = (1 << shift) - 1
    # Each row's end is first its size, then its start, and reaches its end as the row is filled.
    ends = indptr[(bucket << shift) + 1 : (stop << shift) + 1]
    keys, unsorted = view(low_bits, bounds[bucket], bounds[stop]), spare[worker]
    own = view(values, bounds[bucket], bounds[stop])
    for i in range(len(keys)):
        ends[np.uint64(keys[i] & mask)] += 1
        unsorted[i] = own[i]
    at = bounds[bucket]
    for row in range(len(ends)):
        at, ends[row] = at + ends[row], at
    for i in range(len(keys)):
        key = np.uint64(keys[i] & mask)
        values[np.uint64(ends[key])] = unsorted[i]
        ends[key] += 1
