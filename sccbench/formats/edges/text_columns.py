"""Driving the scanner over whole files, and wording its complaints."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import InputError
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.text import scanner
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.formats.text.lines import Text, split
from sccbench.formats.text.numbering import renumber, renumber_names, whole_numbers
from sccbench.formats.text.pieces import Pieces, PieceScanner
from sccbench.formats.text.scanner import AT, COMMENTS, EDGES, JOINED, LINE, OPENING, STATUS, Layout
from sccbench.graph import spill
from sccbench.graph.strings import Ids, StringSpans
from sccbench.jit import Team

_NUMBER_LIST = re.compile(r"\[?\d+([,;|] ?\d+)+\]?")


@dataclass(kw_only=True)
class ScannedColumns:
    team: Team
    columns: list[Vertices]
    copies: StringSpans  # what the named codes stand for
    named: bool
    events: list[Array]  # as in `scanner.Sink`
    comments: int  # comment lines after the first edge
    joined: int  # line ends inside quotes

    def renumber(self, notes: list[str]) -> Ids:
        """Turn the codes into vertices, and return each one's id."""
        if self.named:
            return renumber_names(self.team, self.columns, self.copies, notes)
        return renumber(self.team, self.columns, whole_numbers(self.copies))


def scan_columns(text: Text, layout: Layout, comments: str) -> ScannedColumns:
    """The codes of every edge from the next line on."""
    return scan_texts(text.team, [text], text.name, text.stream.done, layout, comments)


def scan_texts(
    team: Team, texts: Iterable[Text], name: str, done: Callable[[], float], layout: Layout, comments: str
) -> ScannedColumns:
    """`scan_columns` for the parts of one list."""
    comment_lines = joined = 0
    piece_scanner = PieceScanner(team, layout, comments)
    with EdgeBuffer(name, done, extras=2 if layout.events else 0) as found:
        for text in texts:
            first_edge, whole = found.size, False
            while True:
                pieces = Pieces.of(team, text.block[text.at :], whole)
                progress = piece_scanner.scan(pieces, found.room(int(pieces.lines[-1])))
                edges_before = found.size - first_edge + np.cumsum(progress[:, EDGES]) - progress[:, EDGES]
                totals, status = progress.sum(axis=0).tolist(), int(progress[-1, STATUS])
                comment_lines += totals[COMMENTS] + int(progress[edges_before > 0, OPENING].sum())
                joined += totals[JOINED]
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
        events=arrays[2:],
        comments=comment_lines,
        joined=joined,
    )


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


def _complaint(text: Text, status: int, layout: Layout, is_first: bool) -> InputError:
    fields = split(text.peek_line() or "", chr(layout.delimiter))
    ids = [fields[at].lower() for at in (layout.source, layout.target) if at < len(fields)]
    if status in (scanner.NOT_A_NUMBER, scanner.TOO_FEW) and {"", *MISSING_WORDS}.intersection(ids):
        return text.error("an id is missing. Remove the rows that have missing values, or fill them in.")
    if status == scanner.NOT_A_NUMBER and not layout.bounded and any(map(_NUMBER_LIST.fullmatch, ids)):
        return text.error(
            "an id looks like a list. If each line is a vertex and its successors, pass --format adjlist."
        )
    problem = _problem(status, layout)
    if status in (scanner.TOO_FEW, scanner.TOO_MANY) and layout.named:
        problem += " If each line is a vertex and its successors, pass --format adjlist."
    if status in (scanner.TOO_FEW, scanner.NOT_A_NUMBER) and is_first and not layout.bounded:
        problem += f" If it is a title or header, pass --skip-lines {text.line}, and --columns if need be."
    return text.error(problem)


def _problem(status: int, layout: Layout) -> str:
    hint = "" if layout.bounded else " If the ids are names, pass --names."
    return {
        scanner.STRAY_QUOTE: "a quote runs over line ends and closes in the middle of a field.",
        scanner.OPEN_QUOTE: "a quote is never closed.",
        scanner.TOO_FEW: f"expected a source and a target, in fields {layout.source + 1} and {layout.target + 1}.",
        scanner.NOT_A_NUMBER: f"an id is not an exact whole number.{hint}",
        scanner.OUT_OF_RANGE: f"an id is outside the range {layout.lowest} to {layout.highest}.",
        scanner.MAYBE_COMMENT: "this may be a comment or an edge. Pass --comments '#%' or --comments '' to say which.",
        scanner.WRONG_TAG: f"expected a line that starts with {chr(layout.tag)!r}.",
        scanner.TOO_MANY: (
            "more fields than the first rows have. Quote a name that holds the delimiter, or pass --columns."
        ),
        scanner.MAYBE_THOUSANDS: (
            "a point before three zeros may mark decimals or thousands. Pass --numbers if it marks decimals, "
            "or else --names."
        ),
        scanner.BAD_EVENT: "the time in field 4 is not a number, or is too large.",
        scanner.MISSING: (
            "an id is missing. Remove the rows that have missing values, or if it is a name, put it in quotes."
        ),
    }[status]
