"""The `.bin` files of PASGAL and GBBS: uint64 n, m and file size, n + 1 uint64 offsets, m uint32 targets.

For a directed graph, GBBS needs the same again for the in-edges. PASGAL ignores that part.
"""

from sccbench.errors import InputError, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.signatures import BIN_HEADER, is_bin
from sccbench.formats.streams.stream import Stream, check_claim
from sccbench.graph import csr
from sccbench.graph.edges import Edges


def read(stream: Stream, options: ReadOptions) -> Edges:
    head = stream.read(BIN_HEADER.size)
    if not is_bin(head):
        raise InputError(f"{stream.name} is not a PASGAL or GBBS .bin file: the sizes in its header do not agree.")
    vertices, edges, size = BIN_HEADER.unpack(head)
    check_claim(stream.name, vertices, edges, size, stream.size)
    indptr, indices = stream.read_array(vertices + 1, "<i8"), stream.read_array(edges, "<u4", vertices)
    if indptr[-1] != edges or not _is_absent_or_whole(stream, head, size):
        raise InputError(f"{stream.name}: its offsets or its length do not match the {edges:,} edges of its header.")
    with about(stream.name):
        return Edges.of_rows(stream.team, csr.checked(stream.team, indptr, indices))


def _is_absent_or_whole(stream: Stream, head: bytes, size: int) -> bool:
    """Pass the in-edges."""
    again = stream.read(BIN_HEADER.size)
    return not again or (again == head and len(again) + stream.drain() == size)
