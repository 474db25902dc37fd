"""Reading one of several equal shares of a file, for graphs that no single machine can hold."""

import re
from pathlib import Path
from typing import IO

import numpy as np

from sccbench.arrays import MAX_VERTICES, Csr, Vertices
from sccbench.errors import InputError
from sccbench.formats import registry
from sccbench.formats.detection import text_format
from sccbench.formats.dialect.sniffing import sniff
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.edges.text_columns import scan_columns
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.blocks import detect_encoding
from sccbench.formats.text.lines import MAX_LINE_BYTES, open_text
from sccbench.graph import require_size
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import mix
from sccbench.jit import Team, kernel


class _Window:
    """A file that ends at `stop`."""

    def __init__(self, file: IO[bytes], stop: int) -> None:
        self._file, self._stop = file, stop

    def read(self, count: int) -> bytes:
        return self._file.read(max(min(count, self._stop - self._file.tell()), 0))


def read_share(path: Path, options: ReadOptions, share: int, shares: int) -> tuple[list[Vertices], int | None]:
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
    """Of a file that `read_share` takes."""
    with path.open("rb") as file:
        stream = Stream(Team(1), file, str(path))
        if signatures.is_bin(stream.peek(4096)):
            reading = Reading(registry.get("bin").label)
        else:
            with open_text(stream, None) as text:
                text_format(text, options)
                reading = sniff(text, options).reading
    return reading.line(False, options.direction("directed"))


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
        if text_format(text, options).name != "edges" or (dialect := sniff(text, options)).layout.named:
            raise InputError(f"{name} is not an edge list of numbers.")
        if dialect.spaces or dialect.possible_size or dialect.rewriting or dialect.marks:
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
        layout = dialect.layout._replace(highest=MAX_VERTICES, bounded=True)
        return scan_columns(text, layout, dialect.comments).columns


@kernel
def edge_digest(rows: Csr, first: int, reverse: bool) -> np.int64:
    """A sum over the edges of rows `first` on, the same in whatever order and on whichever side they are listed."""
    total = np.uint64(0)
    for row in range(len(rows.indptr) - 1):
        for w in neighbours(rows, row):
            total += mix(np.int64(w) << 32 | first + row if reverse else (first + row) << 32 | w)
    return np.int64(total)
