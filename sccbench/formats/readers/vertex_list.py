"""A list of vertices beside the edges: one on each line, perhaps under a header and with further columns."""

import re

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import about
from sccbench.formats.dialect.header import id_column
from sccbench.formats.dialect.rows import NUMBER, TITLE_ROWS
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.text_columns import scan_columns
from sccbench.formats.streams import signatures
from sccbench.formats.streams.compression import unpacked
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.lines import Text, open_text, split
from sccbench.formats.text.scanner import Layout
from sccbench.graph.strings import STRINGS, as_array

_SAMPLE_LINES = 100


def add_to(edges: Edges, stream: Stream, options: ReadOptions) -> Edges:
    known = edges.all_ids if edges.vertices else None
    named = options.names if known is None else known.dtype == STRINGS
    with unpacked(stream) as plain:
        if signatures.is_parquet_or_arrow(plain.peek(16)):
            from sccbench.formats.readers import arrow

            listed = arrow.read_vertices(plain, named, edges.notes)
        else:
            with open_text(plain, options.encoding) as text:
                comments = "#%" if options.comments is None else options.comments
                listed = _read_text(text, known, named, comments, edges.notes)
    return edges.with_vertices(listed, stream.name)


def _read_text(text: Text, known: Array | None, named: bool | None, comments: str, notes: list[str]) -> Array:
    """`known` has the edges' ids, if there are any. They tell a header from a vertex."""
    if _past_comments(text, comments) is None:
        return np.empty(0, np.int64 if known is None else known.dtype)
    lines = [line for line in text.sample()[:_SAMPLE_LINES] if line.strip() and line.lstrip()[0] not in comments]
    if named is None:
        named = not re.match(r'\s*"?[-+\d]', lines[-1])
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    marks = (mark for mark in "\t,;|" if 2 * sum(mark in line for line in bare) > len(bare))
    delimiter = next(marks, "\t" if named else " ")
    column = _pass_header(text, [split(line, delimiter) for line in lines], known, named, comments)
    scanned = scan_columns(text, Layout(ord(delimiter), source=column, target=column, named=named), comments)
    del scanned.columns[1]
    with about(text.name):
        return as_array(scanned.renumber(notes))


def _past_comments(text: Text, comments: str) -> str | None:
    while (line := text.skip_while(r"\s*$")) and line.lstrip()[0] in comments:
        text.skip()
    return line


def _pass_header(text: Text, rows: list[list[str]], known: Array | None, named: bool, comments: str) -> int:
    """Returns the column of ids. Among numbers, a header may have titles above it, or unknown words."""
    if named:
        column = id_column(rows[0])
        above = int(column is not None and not (known is not None and (known == rows[0][column]).any()))
    else:
        has_number = [any(map(NUMBER.fullmatch, row)) for row in rows]
        headers = [i for i, row in enumerate(rows[:TITLE_ROWS]) if id_column(row) is not None and not has_number[i]]
        above = headers[0] + 1 if headers else int(not has_number[0])
    for _ in range(above):
        _past_comments(text, comments)
        text.skip()
    return id_column(rows[above - 1]) or 0 if above else 0
