"""Getting each rank its shard, without any of them reading the whole graph."""

from pathlib import Path

import numpy as np

from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.algorithms.mpi.shard import Partition, Shard
from sccbench.arrays import Array, Csr, Vertices
from sccbench.datasets.stored_graph import StoredGraph
from sccbench.errors import InputError
from sccbench.formats import byte_ranges
from sccbench.formats.edges.edge_arrays import flip_at_random
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.text.numbering import mark_numbers, rank_codes
from sccbench.graph import bitmap, csr
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.graph.strings import as_array
from sccbench.jit import Team

_CHUNK_EDGES = 1 << 22  # sent at a time, so that the copies for sending stay small


def from_stored(ranks: Ranks, path: Path) -> Shard:
    stored = StoredGraph(path)
    part, header = Partition(ranks, stored.header.vertices), stored.header
    forward, backward = (stored.rows(prefix, part.first, part.stop, Team(1)) for prefix in ("", "reverse_"))
    # No rank reads a whole array, so its checksum is of no use. The two directions vouch for each other instead.
    mine = byte_ranges.edge_digest(forward, part.first, False) - byte_ranges.edge_digest(backward, part.first, True)
    if sum(ranks.gather(mine % 2**62).ravel().tolist()) % 2**62:
        raise InputError(
            f"{path} is damaged: its edges and their reverse disagree. Remove it with `sccbench cache remove`."
        )

    def ids() -> Array:
        own = stored.ids(part.first, part.stop)
        return np.arange(part.first, part.stop) + header.first_id if own is None else as_array(own)

    return Shard(part, forward, backward, ids, header.self_loops, header.repeated_edges)


def from_shares(ranks: Ranks, path: Path, options: ReadOptions) -> Shard | None:
    """Each rank reads a share of a `.bin` file or a plain edge list. None if any of them cannot."""
    try:
        share = byte_ranges.read_share(path, options, ranks.rank, ranks.size)
    except InputError:
        share = None
    if ranks.total(int(share is None)) or share is None:
        return None
    columns, declared = share
    lines = ranks.gather(len(columns[0])).ravel()
    if declared is None and not lines.sum():
        return None
    part, own_ids = _number(ranks, columns) if declared is None else (Partition(ranks, declared), None)
    if options.orient is not None:
        flip_at_random(Team(1), len(columns[0]), *columns, options.orient, int(lines[: ranks.rank].sum()))
    pairs = [columns, columns[::-1]] if options.undirected else [columns]
    forward, loops, repeats = _distribute(part, pairs)
    del share, columns, pairs
    if options.undirected:
        loops //= 2
    sources = csr.sources(Team(1), forward) + np.uint32(part.first)
    backward = _distribute(part, [[forward.indices, sources]])[0]
    ids = np.arange(part.first, part.stop) if own_ids is None else own_ids
    return Shard(
        part, forward, backward, lambda: ids, self_loops=ranks.total(loops), repeated_edges=ranks.total(repeats)
    )


def _number(ranks: Ranks, columns: list[Vertices]) -> tuple[Partition, Array]:
    """Renumber the ids that occur on any rank, and return those of this rank's vertices."""
    seen = mark_numbers(
        Team(1), columns, int(ranks.gather(max(int(column.max(initial=0)) for column in columns)).max())
    )
    ranks.union(seen)
    rank_codes(Team(1), columns, seen, 0, np.empty(0, np.uint32))
    before = bitmap.ranks(seen).astype(np.int64)
    part = Partition(ranks, int(before[-1]))
    low, high = np.searchsorted(before, [part.first, part.stop], side="right") - 1
    ids = bitmap.members(Team(1), seen[low : high + 1]).astype(np.int64) + 64 * low
    return part, ids[part.first - before[low] : part.stop - before[low]]


def _distribute(part: Partition, pairs: list[list[Vertices]]) -> tuple[Csr, int, int]:
    """Send each (row, column) to the row's owner, and build ascending lists there. Counts loops and repeats."""
    received: list[Array] = []
    for rows, columns in pairs:
        for start in range(0, int(part.ranks.gather(len(rows)).max()), _CHUNK_EDGES):
            chunk = slice(start, start + _CHUNK_EDGES)
            keys = rows[chunk].astype(np.int64) << 32 | columns[chunk]
            received.append(part.ranks.exchange(keys, part.owners(rows[chunk]))[0])
    keys, end = np.empty(sum(map(len, received)), np.int64), 0
    while received:  # each piece is freed as it is copied
        piece = received.pop()
        keys[end : end + len(piece)] = piece
        end += len(piece)
    keys.sort()
    indptr, indices = np.searchsorted(keys, np.arange(part.first, part.stop + 1) << 32), keys.astype(np.uint32)
    del keys
    return sort_and_deduplicate(Team(1), indptr, indices, part.first)
