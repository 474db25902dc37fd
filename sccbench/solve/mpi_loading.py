"""Getting each rank its shard, without any of them reading the whole graph."""

import re
from pathlib import Path
from typing import IO

import numpy as np

from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.algorithms.mpi.shard import Partition, Shard
from sccbench.arrays import MAX_VERTICES, Array, Csr, Vertices
from sccbench.datasets.stored_graph import StoredGraph
from sccbench.errors import InputError
from sccbench.formats import registry
from sccbench.formats.detection import text_format
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables.choosing import plan_for
from sccbench.formats.tables.delimited import TextTable
from sccbench.formats.text.columns import scan_columns
from sccbench.formats.text.lines import MAX_LINE_BYTES, detect_encoding, open_text
from sccbench.graph import bitmap, csr, require_size
from sccbench.graph.csr import neighbours
from sccbench.graph.edges import Reading, flip_at_random
from sccbench.graph.edges.numbering import mark_numbers, rank_codes
from sccbench.graph.hashing import mix
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.graph.strings import as_array
from sccbench.jit import Team, kernel

_CHUNK_EDGES = 1 << 22  # sent at a time, so that the copies for sending stay small


def from_stored(ranks: Ranks, path: Path) -> Shard:
    stored = StoredGraph(path)
    part, header = Partition(ranks, stored.header.vertices), stored.header
    forward, backward = (stored.rows(prefix, part.first, part.stop, Team(1)) for prefix in ("", "reverse_"))
    # No rank reads a whole array, so its checksum is of no use. The two directions vouch for each other instead.
    mine = _edge_digest(forward, part.first, False) - _edge_digest(backward, part.first, True)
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
        share = _read_share(path, options, ranks.rank, ranks.size)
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


class _Window:
    """A file that ends at `stop`."""

    def __init__(self, file: IO[bytes], stop: int) -> None:
        self._file, self._stop = file, stop

    def read(self, count: int) -> bytes:
        return self._file.read(max(min(count, self._stop - self._file.tell()), 0))


def _read_share(path: Path, options: ReadOptions, share: int, shares: int) -> tuple[list[Vertices], int | None]:
    """The edges of one share, and the vertex count if the file declares one.

    Raises `InputError` unless it is a sound `.bin` file, or a plain edge list of numbers below 2^31.
    """
    with path.open("rb") as file:
        head = file.read(4096)
        if options.format in (None, "bin") and signatures.is_bin(head):
            return _of_bin(path, head, share, shares)
        if options.encoding or options.vertices or detect_encoding(head):
            raise InputError(f"{path} is not plain text.")
        return _of_edge_list(file, str(path), path.stat().st_size, options, share, shares), None


def read_as(path: Path, options: ReadOptions) -> str:
    """Of a file that `_read_share` takes."""
    with path.open("rb") as file:
        stream = Stream(Team(1), file, str(path))
        if signatures.is_bin(stream.peek(4096)):
            reading = Reading(registry.get("bin").label)
        else:
            with open_text(stream, None) as text:
                text_format(text, options)
                reading = plan_for(TextTable(text, options), options).reading
    return reading.line(False, "directed", options)


def _of_bin(path: Path, head: bytes, share: int, shares: int) -> tuple[list[Vertices], int]:
    vertices, edges, size = signatures.BIN_HEADER.unpack_from(head)
    require_size(vertices)
    if path.stat().st_size not in (size, 2 * size):
        raise InputError(f"{path} is not as long as its header says.")
    first, stop = (vertices * k // shares for k in (share, share + 1))
    indptr = np.fromfile(path, "<i8", stop - first + 1, offset=signatures.BIN_HEADER.size + 8 * first)
    ends_fit = (first > 0 or indptr[0] == 0) and (stop < vertices or indptr[-1] == edges)
    if not ends_fit or indptr.min() < 0 or indptr.max() > edges or (np.diff(indptr) < 0).any():
        raise InputError(f"{path} has offsets that do not rise from 0 to its edges.")
    targets = np.fromfile(path, "<u4", indptr[-1] - indptr[0], offset=signatures.bin_size(vertices, int(indptr[0])))
    if len(targets) and targets.max() >= vertices:
        raise InputError(f"{path} has a target that is not a vertex.")
    return [np.repeat(np.arange(first, stop, dtype=np.uint32), np.diff(indptr)), targets], vertices


def _of_edge_list(
    file: IO[bytes], name: str, size: int, options: ReadOptions, share: int, shares: int
) -> list[Vertices]:
    file.seek(0)
    with open_text(Stream(Team(1), file, name), None) as text:
        if text_format(text, options).name != "edges" or (table := TextTable(text, options)).named:
            raise InputError(f"{name} is not an edge list of numbers.")
        plan = plan_for(table, options)
        is_unusual = plan.spaces or plan.ways or table.possible_size() or table.rewriting
        if is_unusual or options.strict or not plan.is_plain:
            raise InputError(f"{name} can be understood only as a whole.")
        first_edge = text.offset

    def boundary(k: int) -> int:
        """The start of the first line at or after k shares of the edges' bytes."""
        at = first_edge + (size - first_edge) * k // shares
        file.seek(max(at - 1, 0))
        line_end = re.search(rb"[\r\n]|$", file.read(MAX_LINE_BYTES))
        return at - 1 + line_end.end() if line_end and at > first_edge else at

    start, stop = boundary(share), boundary(share + 1)
    file.seek(start)
    with open_text(Stream(Team(1), _Window(file, stop), name), None) as text:
        scanned = scan_columns(text, table.layout(plan)._replace(highest=MAX_VERTICES, bounded=True), table.comments)
    options.heed((table.notes + plan.notes) * (share == 0) + table.remarks_on(scanned), name)
    return scanned.columns


@kernel
def _edge_digest(rows: Csr, first: int, reverse: bool) -> np.int64:
    """A sum over the edges of rows `first` on, the same in whatever order and on whichever side they are listed."""
    total = np.uint64(0)
    for row in range(len(rows.indptr) - 1):
        for w in neighbours(rows, row):
            total += mix(np.int64(w) << 32 | first + row if reverse else (first + row) << 32 | w)
    return np.int64(total)
