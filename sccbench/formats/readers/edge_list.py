"""Edge lists: SNAP's, GAP's, CSV and TSV, with numbers or names for ids."""

import re

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, NoEdges, about
from sccbench.formats.dialect import doubts
from sccbench.formats.dialect.rows import Row
from sccbench.formats.dialect.sniffing import Dialect, sniff
from sccbench.formats.edges import direction, lookalikes
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.text_columns import ScannedColumns, scan_columns
from sccbench.formats.text.lines import Text
from sccbench.formats.text.numbering import mark_numbers
from sccbench.graph import bitmap
from sccbench.graph.strings import PackedStrings
from sccbench.jit import Team
from sccbench.support import system
from sccbench.support.escaping import printable
from sccbench.support.wording import counted

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})\s*$", re.I)
_HEADER_LINES = 20
_CHUNK = 1 << 20  # lines


def read(text: Text, options: ReadOptions) -> Edges:
    counts = next(filter(None, map(_SNAP_COUNTS.match, text.sample()[:_HEADER_LINES])), None)
    dialect = sniff(text, options)
    edges = edges_of(text.name, scan_columns(text, dialect.layout, dialect.comments), dialect, options)
    if counts:
        edges.hold_against_header(lines=int(counts[2]))
        if edges.vertices != int(counts[1]) and not (edges.shortfall or options.vertices):
            edges.notes.append(f"the header says {int(counts[1]):,} vertices, but the edges name {edges.vertices:,}.")
    return edges


def edges_of(name: str, scanned: ScannedColumns, dialect: Dialect, options: ReadOptions) -> Edges:
    notes = dialect.notes
    if not len(scanned.columns[0]):
        raise NoEdges(f"{name} holds no edges.")
    if scanned.comments:
        lines = counted(scanned.comments, "line")
        notes.append(f"comments start with one of {dialect.comments!r}, so that leaves out {lines} among the edges.")
    if scanned.joined:
        were = counted(scanned.joined, "line break inside quotes was", "line breaks inside quotes were")
        notes.append(f"{were} taken for part of a field.")
    with about(name):
        ids = scanned.renumber(notes)
        if dialect.spaces:
            edges = Edges.of_two_spaces(scanned.team, scanned.columns, ids, dialect.spaces, notes)
        else:
            edges = Edges.of_ids(scanned.columns, ids, notes)
            if isinstance(ids, PackedStrings):
                _question_names(scanned.team, edges, ids, dialect, columns_given=options.columns is not None)
            elif dialect.possible_size:
                _question_size(edges, dialect.possible_size)
        if dialect.marks:
            edges.set_directions(_marks(scanned.events[0], dialect.marks), direction.ONE_WAY)
    edges.reading = dialect.reading
    return edges


def _marks(first_words: Array, vocabulary: dict[str, int]) -> Array:
    """The scanner keeps eight bytes of each word."""
    whole = {word[:8]: word for word in vocabulary}
    marks = np.empty(len(first_words), np.uint8)
    for start in range(0, len(marks), _CHUNK):
        distinct, which = np.unique(first_words[start : start + _CHUNK].view(np.uint64), return_inverse=True)
        words = [number.to_bytes(8).lstrip(b"\0").decode(errors="replace") for number in distinct.tolist()]
        meanings = [direction.mark_of(whole.get(word, word), vocabulary) for word in words]
        marks[start : start + _CHUNK] = np.array(meanings)[which]
    return marks


def _cure_for(first_row: Row, columns_given: bool) -> str:
    if columns_given or (len(first_row.fields) == 2 and not doubts.about_header(first_row)):
        return "Pass --header or --no-header."
    example = system.command_line([",".join(first_row.fields[:2])])
    return (
        f"If it is a header, name the source and target, as in --columns {printable(example)}; else pass --no-header."
    )


def _question_names(team: Team, edges: Edges, ids: PackedStrings, dialect: Dialect, columns_given: bool) -> None:
    """Any two fields pass for names, so some mistakes show only in the whole graph."""
    ends = [int(column[0]) for column in edges.columns]
    first = f"{ids[ends[0]]!r} and {ids[ends[1]]!r}"
    if dialect.first_row_in_doubt and len(ids) < 2 * edges.lines and ends[0] != ends[1]:
        later = mark_numbers(team, [column[1:] for column in edges.columns], len(ids))
        if not (later & bitmap.of(len(ids) + 1, np.array(ends, np.uint32))).any():
            raise InputError(
                f"{first} occur only in the first row, which may be a header or an edge. "
                + _cure_for(dialect.first_row_in_doubt, columns_given)
            )
    if not dialect.layout.quoted:
        edges.notes += lookalikes.remark_on_missing(ids)
    if dialect.header and all(name in ids for name in dialect.header):
        edges.notes.append(
            f"the header's words {dialect.header} are also vertices. Is the header repeated further down?"
        )
    if not dialect.header and not columns_given and edges.lines > 1:
        sources, targets = (mark_numbers(team, [column], len(ids)) for column in edges.columns)
        if not (sources & targets).any():
            edges.notes.append(
                f"no name is both a source and a target. If the first edge does not join {first}, "
                "pass --columns or --delimiter."
            )


def _question_size(edges: Edges, first_row: list[int]) -> None:
    """The first row was read as an edge, but it counts the other rows, and bounds their ids."""
    *sizes, entries = first_row
    if entries != edges.lines - 1 or edges.all_ids.dtype != np.int64:
        return
    highest = [int(edges.all_ids[column[1:].max()]) for column in edges.columns]
    if highest[0] > sizes[0] or highest[1] > sizes[-1]:
        return
    doubt = f"the first row, `{' '.join(map(str, first_row))}`, may be the graph's size."
    cure = "--format mtx" if len(sizes) == 2 else "--header"
    if len(sizes) == 2 or entries > sizes[0]:
        raise InputError(f"{doubt} If it is, pass {cure}; if it is an edge, --format edges.")
    edges.notes.append(f"{doubt} It was read as an edge; to skip it, pass {cure}.")
