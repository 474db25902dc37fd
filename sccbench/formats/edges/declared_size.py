"""What the formats that declare their size have in common."""

from sccbench.arrays import MAX_VERTICES
from sccbench.errors import InputError
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.text_columns import scan_columns
from sccbench.formats.text.lines import Text
from sccbench.formats.text.scanner import Layout
from sccbench.graph import spill


def check_claim(name: str, vertices: int, edges: int, least_bytes: int, size: int | None) -> None:
    """Refuse a header that the file or the machine cannot live up to, before anything is allocated."""
    claim = f"{name}: the header claims {vertices:,} vertices and {edges:,} edges"
    if size is not None and least_bytes > size:
        raise InputError(f"{claim}, more than a file of {size:,} bytes can hold.")
    if vertices > MAX_VERTICES:
        raise InputError(f"{claim}; sccbench can number {MAX_VERTICES:,} vertices.")
    spill.require_room(name, vertices, edges)


def read_entries(text: Text, vertices: int, entries: int, comments: str, tag: int = 0) -> Edges:
    """Exactly `entries` lines of one-based ids."""
    check_claim(text.name, vertices, entries, len("1 2\n") * entries, text.stream.size)
    columns = scan_columns(text, Layout(lowest=1, highest=vertices, bounded=True, tag=tag), comments).columns
    if len(columns[0]) != entries:
        raise InputError(f"{text.name}: the header says {entries:,} entries, but the file has {len(columns[0]):,}.")
    for column in columns:
        column -= 1
    return Edges(vertices, columns, first_id=1)
