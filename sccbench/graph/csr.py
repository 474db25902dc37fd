"""Building, reversing, checking and walking adjacency lists.

All building is one stable grouping of values by key. It first splits the input into buckets of neighbouring keys
and then sorts each bucket while it is in cache, because writing edges straight to their rows misses on every one.
"""

import numpy as np

from sccbench.arrays import Array, Csr, Vertices, read_only
from sccbench.errors import InputError
from sccbench.jit import Team, inline, inline_view, kernel, parallel, prefetch, view

_BUCKET_BITS = 9  # 512 open write streams still fit the first-level cache
_AHEAD = 16  # list entries between asking for a cache line and needing it
_STREAM_GRAIN = 1 << 16
_LEAST_SHARE = 1 << 12  # items; with fewer, adding up a share's buckets takes longer than filling them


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


def checked(team: Team, indptr: Array, indices: Array, columns: int | None = None) -> Csr:
    """Arrays from outside as a `Csr` that is safe to index with. Nothing is copied that has the right layout."""
    if indptr.ndim != 1 or indices.ndim != 1 or not len(indptr) or {indptr.dtype.kind, indices.dtype.kind} - set("iu"):
        raise InputError("the row offsets and the targets must be one-dimensional integer arrays.")
    columns = len(indptr) - 1 if columns is None else columns
    indptr = _as_offsets(team, indptr)
    if indptr[0] != 0 or indptr[-1] > len(indices) or _count_bad_rows(team, len(indptr) - 1, read_only(indptr)):
        raise InputError(f"the row offsets must rise from 0 to at most the {len(indices):,} stored targets.")
    indices = indices[: indptr[-1]]
    if indices.dtype in (np.int32, np.uint32):
        targets = np.require(indices, requirements=("C", "A")).view(np.uint32)
        bad = _count_outside(team, len(targets), read_only(targets), columns) > 0
    else:
        bad = len(indices) > 0 and bool(indices.min() < 0 or indices.max() >= columns)
        targets = indices.astype(np.uint32)
    if bad:
        raise InputError(f"an edge's target is not one of the {columns:,} vertices.")
    return frozen(indptr, targets)


def _as_offsets(team: Team, indptr: Array) -> Array:
    if indptr.dtype != np.int32:
        return np.require(indptr, np.int64, ("C", "A"))
    wide = np.empty(len(indptr), np.int64)  # SciPy's usual type, so all threads copy it
    _widen(team, len(wide), read_only(np.require(indptr, requirements=("C", "A"))), wide)
    return wide


def group(team: Team, rows: int, columns: list[Vertices]) -> tuple[Array, Vertices]:
    """Stably group `columns = [keys, values]` by key, as offsets and values.

    The list is emptied so that each input is freed once used: the peak is 12 bytes per item.
    """
    keys = read_only(columns.pop(0))
    shift = min(max(rows.bit_length() - _BUCKET_BITS, 0), 16)
    buckets = (rows >> shift) + 1
    shares = min(team.threads, len(keys) // _LEAST_SHARE + 1)
    sizes = np.zeros((shares, buckets), np.int64)
    _count_buckets(team, shares, keys, shift, sizes)
    ends = np.cumsum(sizes.T).reshape(buckets, shares)
    cursors = np.ascontiguousarray(ends.T - sizes)
    bounds = np.append(0, ends[:, -1])

    values = np.empty(len(keys), np.uint32)
    _scatter(team, shares, keys, shift, cursors.copy(), read_only(columns.pop()), values)
    low_bits = np.empty(len(keys), np.uint16)
    _scatter(team, shares, keys, shift, cursors, keys, low_bits)
    del keys

    indptr = np.zeros(rows + 1, np.int64)
    largest = int(np.diff(bounds).max())
    workers = max(1, min(shares, len(values) // max(largest, 1)))
    spare = np.empty((workers, largest), np.uint32)
    _sort_buckets(team.at_most(workers), buckets, bounds, shift, low_bits, spare, indptr, values)
    return indptr, values


def sources(team: Team, graph: Csr) -> Vertices:
    """The source of every edge, beside `graph.indices`."""
    out = np.empty(len(graph.indices), np.uint32)
    _fill_sources(team, len(graph.indptr) - 1, graph.indptr, out)
    return out


def transpose(team: Team, graph: Csr) -> Csr:
    """The reverse graph, with each list ascending."""
    return frozen(*group(team, len(graph.indptr) - 1, [graph.indices, sources(team, graph)]))


def from_edges(team: Team, vertices: int, columns: list[Vertices]) -> tuple[Csr, int, int]:
    """Ascending lists from `columns = [sources, targets]`, which is emptied, and the loops and repeats dropped."""
    columns.reverse()
    by_target = frozen(*group(team, vertices, columns))
    columns += [by_target.indices, sources(team, by_target)]
    del by_target
    indptr, indices = group(team, vertices, columns)
    loops, repeats = drop_loops_and_repeats(indptr, indices, 0)
    indices.resize(indptr[-1], refcheck=False)
    return frozen(indptr, indices), loops, repeats


@kernel
def drop_loops_and_repeats(indptr: Array, indices: Vertices, first: int) -> tuple[int, int]:
    """Compact ascending lists in place, row 0 being vertex `first`. Returns how many of each were dropped."""
    kept = loops = start = 0
    for row in range(len(indptr) - 1):
        previous = -1
        for w in view(indices, start, indptr[row + 1]):
            indices[np.uint64(kept)] = w
            loops += w == first + row
            kept += (w != first + row) & (w != previous)
            previous = w
        start = indptr[row + 1]
        indptr[row + 1] = kept
    return loops, start - kept - loops


@parallel(_STREAM_GRAIN)
def _widen(start: int, stop: int, narrow: Array, wide: Array) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        wide[at] = narrow[at]


@parallel(_STREAM_GRAIN)
def _count_bad_rows(start: int, stop: int, indptr: Array) -> int:
    bad = 0
    for v in range(np.uint64(start), np.uint64(stop)):
        after = indptr[v + np.uint64(1)]
        bad += (after < indptr[v]) | (np.uint64(after) - np.uint64(indptr[v]) >= np.uint64(2**32))
    return bad


@parallel(_STREAM_GRAIN)
def _count_outside(start: int, stop: int, targets: Vertices, columns: int) -> int:
    largest = np.uint32(0)
    for at in range(np.uint64(start), np.uint64(stop)):
        largest = max(largest, targets[at])
    return int(largest >= columns)


@parallel(_STREAM_GRAIN // 16)
def _fill_sources(start: int, stop: int, indptr: Array, out: Vertices) -> None:
    for v in range(start, stop):
        for at in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
            out[at] = v


@inline_view
def _share_of(items: Array, share: int, shares: int) -> Array:
    return view(items, len(items) * share // shares, len(items) * (share + 1) // shares)


@parallel(1)
def _count_buckets(share: int, _: int, keys: Vertices, shift: int, sizes: Array) -> None:
    own = sizes[share]
    for key in _share_of(keys, share, len(sizes)):
        own[np.uint64(key >> shift)] += 1


@parallel(1)
def _scatter(share: int, _: int, keys: Vertices, shift: int, cursors: Array, values: Vertices, out: Array) -> None:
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
    bounds: Array,
    shift: int,
    low_bits: Array,
    spare: Array,
    indptr: Array,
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
