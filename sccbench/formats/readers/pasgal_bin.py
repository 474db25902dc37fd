"""The `.bin` files of PASGAL and GBBS: uint64 n, m and file size, n + 1 uint64 offsets, m uint32 targets.

For a directed graph, GBBS needs the same again for the in-edges. PASGAL ignores that part.
"""

import struct

from sccbench.errors import InputError, about
from sccbench.formats.edges.declared_size import check_claim
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.streams.stream import Stream
from sccbench.graph import csr
from sccbench.jit import Team

HEADER = struct.Struct("<3Q")
HEADER_BYTES = HEADER.size


def file_size(vertices: int, edges: int) -> int:
    return HEADER_BYTES + 8 * (vertices + 1) + 4 * edges


def recognises(head: bytes) -> bool:
    """The format has no magic number, but its third word follows from the first two."""
    if len(head) < HEADER_BYTES:
        return False
    vertices, edges, size = HEADER.unpack_from(head)
    return bool(size == file_size(vertices, edges))


def read(stream: Stream) -> Edges:
    head = stream.read(HEADER_BYTES)
    if not recognises(head):
        raise InputError(f"{stream.name} is not a PASGAL or GBBS .bin file: the sizes in its header do not agree.")
    vertices, edges, size = HEADER.unpack(head)
    check_claim(stream.name, vertices, edges, size, stream.size)
    indptr, indices = stream.read_array(vertices + 1, "<i8"), stream.read_array(edges, "<u4")
    if indptr[-1] != edges or not _is_absent_or_whole(stream, head, size):
        raise InputError(f"{stream.name}: its offsets or its length do not match the {edges:,} edges of its header.")
    with about(stream.name):
        return Edges.of_rows(csr.checked(Team.of_all_cores(), indptr, indices))


def _is_absent_or_whole(stream: Stream, head: bytes, size: int) -> bool:
    """Pass the in-edges."""
    again = stream.read(HEADER_BYTES)
    return not again or (again == head and len(again) + stream.drain() == size)
