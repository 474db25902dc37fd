"""A list of vertices beside the edges: one on each line, perhaps under a header and with further columns."""

import re
from pathlib import PurePath

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, about, require_module
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.compression import unpacked
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables.header import NUMBER, TITLE_ROWS, id_column
from sccbench.formats.text.columns import scan_columns
from sccbench.formats.text.lines import Text, open_text, split
from sccbench.formats.text.scanner import Layout
from sccbench.graph.edges import Edges
from sccbench.graph.strings import STRINGS
from sccbench.support.wording import counted

_SAMPLE_LINES = 1000


def add_to(edges: Edges, stream: Stream, options: ReadOptions) -> Edges:
    known = edges.all_ids if edges.vertices else None
    named = options.names if known is None else known.dtype == STRINGS
    choice = _Choice(known, options.vertex_column, edges.notes)
    with unpacked(stream) as plain:
        if signatures.is_parquet_or_arrow(plain.peek(16)):
            require_module("pyarrow", "formats", f"{stream.name}, a table of vertices,")
            from sccbench.formats.readers import arrow

            listed = arrow.read_vertices(plain, named, choice.column, edges.notes)
        elif plain.peek(4) == b"PK\x03\x04":
            raise InputError(f"{stream.name} is a workbook or an archive; save the list of vertices as CSV.")
        else:
            with open_text(plain, options.encoding) as text:
                comments = "#%" if options.comments is None else options.comments
                listed = _read_text(text, choice, named, comments, edges.notes)
    own = edges.vertices
    edges, unlisted = edges.with_vertices(listed)
    if 2 * unlisted > own and not options.vertex_column:
        raise InputError(
            f"{stream.name} lacks {unlisted:,} of the edges' {own:,} ids in its column {choice.title}. "
            "Name the column of ids with --vertex-column, or pass that one if the list holds only further vertices."
        )
    if unlisted:
        edges.notes.append(f"{counted(unlisted, 'id of the edges is', 'ids of the edges are')} not in {stream.name}.")
    edges.reading.vertices = f"column {choice.title} of {PurePath(stream.name).name}"
    return edges


class _Choice:
    """Which column has the ids, and whether a header stands above them. `known` has the edges' ids, which tell."""

    def __init__(self, known: Array | None, given: str | None, notes: list[str]) -> None:
        self.known, self.title, self._given, self._notes = known, "1", (given or "").strip(), notes

    def _count_known(self, names: set[str]) -> int:
        if self.known is None:
            return 0
        if self.known.dtype == STRINGS:
            return sum(map(names.__contains__, self.known.tolist()))
        numbers = [int(match[1]) for name in names if (match := re.fullmatch(r"([-+]?[0-9]{1,18})(\.0*)?", name))]
        return int(np.isin(numbers, self.known).sum())

    def column(self, header: list[str], rows: list[list[str]]) -> int:
        column = self._given_column(header) if self._given else self._likely_column(header, rows)
        self.title = header[column] if column < len(header) and header[column] else str(column + 1)
        return column

    def _given_column(self, header: list[str]) -> int:
        folded = [name.lower() for name in header]
        if self._given.lower() in folded:
            return header.index(self._given) if self._given in header else folded.index(self._given.lower())
        if not re.fullmatch("[1-9][0-9]{0,5}", self._given) or int(self._given) > len(header) > 0:
            raise InputError(f"it has no column {self._given!r} (positions count from 1).")
        return int(self._given) - 1

    def _likely_column(self, header: list[str], rows: list[list[str]]) -> int:
        """The one that the header calls the ids, unless it has none of the edges'; then the one that has the most."""
        by_word, scores = id_column(header), dict[int, int]()
        width = max(map(len, rows), default=1)
        for column in dict.fromkeys([by_word or 0, *range(width)]) if width > 1 else ():
            names = [row[column] for row in rows if column < len(row)]
            if not scores or len(set(names)) == len(rows):
                scores[column] = self._count_known(set(names))
            if by_word is not None and scores[by_word]:
                break
        return max(scores, key=scores.__getitem__, default=0)

    def header_rows(self, rows: list[list[str]], named: bool) -> int:
        """Among numbers, a header may have titles above it, or unknown words."""
        has_number = [any(map(NUMBER.fullmatch, row)) for row in rows]
        for index, row in enumerate(rows[: 1 if named else TITLE_ROWS]):
            if not self._given.isdecimal() and self._given.lower() in (name.lower() for name in row if name):
                return index + 1
            if id_column(row) is not None and not (self._count_known(set(row)) if named else has_number[index]):
                return index + 1
        if not named:
            return int(not has_number[0])
        if self.known is None or self._count_known(set(rows[0])) or has_number[0] or len(rows) == 1:
            return 0
        return 1 if all(has_number[1:]) and len(rows[0]) > 1 else self._settle_first_row(rows)

    def _settle_first_row(self, rows: list[list[str]]) -> int:
        """It is no end of any edge. It is a vertex all the same if it is numbered or sorted like the rest."""
        firsts = [row[0] for row in rows]
        if self._given or re.search(r"\d", firsts[0]):
            return 0
        cure = (
            "If it is a header, pass the name of the column of ids as --vertex-column; "
            "if it is a vertex, that column's position, as in --vertex-column 1."
        )
        if len(firsts) < 3 or firsts not in (sorted(firsts), sorted(firsts, key=str.lower)):
            raise InputError(f"its first row, {', '.join(rows[0])[:80]!r}, is in no edge. {cure}")
        self._notes.append(f"{firsts[0]!r} heads the list of vertices, is in no edge, and was read as a vertex. {cure}")
        return 0


def _read_text(text: Text, choice: _Choice, named: bool | None, comments: str, notes: list[str]) -> Array:
    if text.skip_comments(comments) is None:
        return np.empty(0, np.int64 if choice.known is None else choice.known.dtype)
    lines = [line for line in text.sample()[:_SAMPLE_LINES] if line.strip() and line.lstrip()[0] not in comments]
    if named is None:
        named = not re.match(r'\s*"?[-+\d]', lines[-1])
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    marks = (mark for mark in "\t,;|" if 2 * sum(mark in line for line in bare) > len(bare))
    delimiter = next(marks, "\t" if named else " ")
    rows = [split(line, delimiter) or [""] for line in lines]
    with about(text.name):
        above = choice.header_rows(rows, named)
        column = choice.column(rows[above - 1] if above else [], rows[above:])
    for _ in range(above):
        text.skip_comments(comments)
        text.skip()
    scanned = scan_columns(text, Layout(ord(delimiter), source=column, target=column, named=named), comments)
    del scanned.columns[1]
    with about(text.name):
        listed = scanned.edges()
    notes += listed.notes
    return listed.all_ids
