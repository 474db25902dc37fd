"""Driving the scanner over whole files, and wording its complaints."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import Aside, CutShort, InputError
from sccbench.formats.options import Cure
from sccbench.formats.streams.stream import check_claim
from sccbench.formats.text import scanner
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.formats.text.lines import Text, split
from sccbench.formats.text.pieces import Pieces, PieceScanner
from sccbench.formats.text.scanner import AT, COMMENTS, EDGES, JOINED, LINE, OPENING, PADDED, STATUS, Layout
from sccbench.graph import spill
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import EdgeBuffer
from sccbench.graph.edges.numbering import renumber, renumber_names
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team

AS_LISTS = Cure("a line is a vertex and its successors", format="adjlist")
AS_NAMES = Cure("the ids are names", names=True)
LONE = Cure("such a row stands for a vertex without an edge", allow_empty=True)
FILL_IN = "Remove the rows that have missing values, or fill them in."
TOO_WIDE = "more fields than the first rows have. Quote a name that holds the delimiter."
PADDED_NUMBERS = Aside(
    "some ids have leading zeros, and were read as numbers, so that 007 would be 7. "
    "Pass --names to keep them as they are written, or else --numbers."
)
UNCALCULATED = "#UNCALCULATED!"  # what the reader of workbooks puts for a formula that has no result
ERROR_VALUES = {
    "#VALUE!",
    "#REF!",
    "#NAME?",
    "#DIV/0!",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#ERROR!",
    UNCALCULATED,
}
_NUMBER_LIST = re.compile(r"\[?\d+(([,;| ]) ?\d+)+\]?")


@dataclass(kw_only=True)
class ScannedColumns:
    team: Team
    columns: list[Vertices]  # of codes
    copies: StringSpans  # what the named codes stand for
    named: bool
    extras: list[Array]  # the two arrays of `scanner.Sink` for events or for marks, if the layout has either
    comments: int  # comment lines after the first edge
    joined: int  # line ends inside quotes
    is_padded: bool  # whether a number had leading zeros

    def edges(self) -> Edges:
        """Call it once: the codes become the vertices."""
        notes: list[str] = []
        if self.named:
            return Edges.of_ids(self.columns, renumber_names(self.team, self.columns, self.copies, notes), notes)
        spelt = self.copies.packed().strings
        try:
            large = spelt.astype(np.int64)
        except OverflowError:
            large = np.fromiter(map(int, spelt), object, len(spelt))
        return Edges.of_ids(self.columns, renumber(self.team, self.columns, large))


def scan_columns(text: Text, layout: Layout, comments: str) -> ScannedColumns:
    """The codes of every edge from the next line on."""
    return scan_texts(text.team, [text], text.name, text.stream.done, layout, comments)


def scan_texts(
    team: Team, texts: Iterable[Text], name: str, done: Callable[[], float], layout: Layout, comments: str
) -> ScannedColumns:
    """`scan_columns` for the parts of one list."""
    comment_lines = joined = padded = 0
    piece_scanner = PieceScanner(team, layout, comments)
    with EdgeBuffer(name, done, extras=2 if layout.events or layout.mark >= 0 else 0) as found:
        for text in texts:
            first_edge, whole = found.size, False
            while True:
                pieces = Pieces.of(team, text.block[text.at :], whole)
                progress = piece_scanner.scan(pieces, found.room(int(pieces.lines[-1])))
                edges_before = found.size - first_edge + np.cumsum(progress[:, EDGES]) - progress[:, EDGES]
                totals, status = progress.sum(axis=0).tolist(), int(progress[-1, STATUS])
                comment_lines += totals[COMMENTS] + int(progress[edges_before > 0, OPENING].sum())
                joined, padded = joined + totals[JOINED], padded + totals[PADDED]
                text.at += totals[AT]
                text.line += totals[LINE]
                found.advance(totals[EDGES], len(piece_scanner.names))
                # A quote that runs past the end of a piece may close in the next.
                whole = status == scanner.OPEN_QUOTE and pieces.bounds[len(progress)] < len(pieces.data)
                if status > scanner.OPEN_QUOTE or not (whole or text.refill()):
                    break
            if status != scanner.FINISHED:
                raise _complaint(text, status, layout, is_first=not found.size)
        arrays = found.take()
    return ScannedColumns(
        team=team,
        columns=arrays[:2],
        copies=piece_scanner.names.strings(),
        named=layout.named,
        extras=arrays[2:],
        comments=comment_lines,
        joined=joined,
        is_padded=padded > 0,
    )


def read_entries(text: Text, vertices: int, entries: int, comments: str, tag: int = 0) -> Edges:
    """Exactly `entries` lines of one-based ids."""
    check_claim(text.name, vertices, entries, len("1 2\n") * entries, text.stream.size)
    columns = scan_columns(text, Layout(lowest=1, highest=vertices, bounded=True, tag=tag), comments).columns
    if len(columns[0]) != entries:
        kind = CutShort if len(columns[0]) < entries else InputError
        raise kind(f"{text.name}: the header says {entries:,} entries, but the file has {len(columns[0]):,}.")
    for column in columns:
        column -= 1
    return Edges(vertices, columns, first_id=1)


def scan_integers(text: Text, count: int, dtype: type) -> Array:
    """The next `count` numbers, or as many as there are."""
    out = spill.empty(count, dtype)
    progress = np.zeros(4, np.int64)
    while True:
        progress[[AT, LINE]] = text.at, text.line
        status = scanner.scan_integers(text.block, out, progress)
        text.at, text.line = int(progress[AT]), int(progress[LINE])
        if status != scanner.FINISHED:
            raise text.error("expected a whole number that is not negative and not too large.")
        if progress[EDGES] == count or not text.refill():
            return out[: progress[EDGES]]


def about_error_value(value: str) -> str:
    if value == UNCALCULATED:
        return "an id is a formula whose result is not stored. Open the workbook in a spreadsheet, and save it."
    return f"an id is {value}, which is a spreadsheet's error value. Mend or remove the rows that have it."


def _complaint(text: Text, status: int, layout: Layout, is_first: bool) -> InputError:
    fields = split(text.peek_line() or "", chr(layout.delimiter))
    ids = [fields[at].lower() for at in (layout.source, layout.target) if at < len(fields)]
    title = [Cure("that line is a title", skip_lines=text.line)] if is_first else []
    if status == scanner.MISSING:
        return text.error(f"an id is missing, or is a name that needs quotes. {FILL_IN}", LONE)
    if status in (scanner.NOT_A_NUMBER, scanner.TOO_FEW) and {"", *MISSING_WORDS}.intersection(ids):
        return text.error(f"an id is missing. {FILL_IN}", LONE)
    if status == scanner.NOT_A_NUMBER and (error := ERROR_VALUES.intersection(map(str.upper, ids))):
        return text.error(about_error_value(error.pop()))
    if status == scanner.NOT_A_NUMBER and any(re.fullmatch(r"\d[.,]\d+e\+\d\d", own) for own in ids):
        return text.error("an id is not exact, as a spreadsheet has rounded it. Export the ids as text.")
    if status == scanner.NOT_A_NUMBER and (listed := next(filter(None, map(_NUMBER_LIST.fullmatch, ids)), None)):
        return text.error("an id looks like a list.", AS_LISTS, Cure("a cell lists several ids", split=listed[2]))
    lists = [AS_LISTS] if layout.named else []
    problems: dict[int, list[Any]] = {  # each with its cures
        scanner.STRAY_QUOTE: ["a quote runs over line ends and closes in the middle of a field."],
        scanner.OPEN_QUOTE: ["a quote is never closed."],
        scanner.OUT_OF_RANGE: [f"an id is outside the range {layout.lowest} to {layout.highest}."],
        scanner.WRONG_TAG: [f"expected a line that starts with {chr(layout.tag)!r}."],
        scanner.BAD_EVENT: ["the time in field 4 is not a number, or is too large."],
        scanner.TOO_FEW: [
            f"expected a source and a target, in fields {layout.source + 1} and {layout.target + 1}.",
            *lists,
            *title,
        ],
        scanner.TOO_MANY: [TOO_WIDE, *lists],
        scanner.NOT_A_NUMBER: ["an id is not an exact whole number.", AS_NAMES, *title],
        scanner.MAYBE_COMMENT: [
            "this may be a comment or an edge.",
            Cure("it is a comment", comments="#%"),
            Cure("it is an edge", comments=""),
        ],
        scanner.MAYBE_THOUSANDS: [
            "a point before three zeros may mark decimals or thousands.",
            Cure("it marks decimals", names=False),
            Cure("it marks thousands", names=True),
        ],
    }
    return text.error(*problems[status])
