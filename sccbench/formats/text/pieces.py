"""Scanning one block on all threads. It is cut at line ends, and each piece writes where its lines would go."""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bytes, Flags, Int64s, Rows, Vertices
from sccbench.formats.text import scanner
from sccbench.formats.text.fields import CR, LF, ends_line, past_line_end
from sccbench.formats.text.scanner import AT, COPIED_BYTES, COPIES, EDGES, STATUS, Layout, Sink
from sccbench.graph.edges.names import Names, Table, number_all
from sccbench.graph.edges.numbering import NAMED
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team, inline, inline_view, parallel, view

PIECE_BYTES = 1 << 16
_PROGRESS_WORDS = 16  # two cache lines, so that threads share none
_LONGEST_COPY = 3  # times its field, as `1e10` is spelt out


class Pieces(NamedTuple):
    """Piece i is `data[bounds[i]:bounds[i + 1]]`, and `lines[i]` lines come before it."""

    data: Bytes
    bounds: Int64s
    lines: Int64s

    @classmethod
    def of(cls, team: Team, data: Array, whole: bool = False) -> "Pieces":
        count = 1 if whole else len(data) // PIECE_BYTES + 1
        pieces = cls(data, np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64))
        _cut(team, count, pieces)
        np.cumsum(pieces.lines, out=pieces.lines)
        return pieces


class _Work(NamedTuple):
    """A `Sink` for all pieces."""

    sources: Vertices
    targets: Vertices
    times: Int64s
    events: Int64s
    marks: Int64s
    second_marks: Int64s
    copies: StringSpans
    fields: Rows[Rows[Bytes]]  # for each worker
    comments: Flags
    progress: Rows[Int64s]  # for each piece


class PieceScanner:
    def __init__(self, team: Team, layout: Layout, comments: str) -> None:
        self.names = Names()
        self._team, self._layout, self._comments = team, layout, byte_set(comments)
        self._text, self._fields = np.empty(0, np.uint8), np.empty((0, 3, 0), np.uint8)
        self._places = np.empty((2, 0), np.int64)

    def scan(self, pieces: Pieces, out: list[Array]) -> Array:
        """Put the edges at the front of `out`. Returns the progress of the pieces up to the first that stopped early.

        Those after it may have started inside a quote, so what they found is dropped.
        """
        team = self._team.at_most(len(pieces.bounds) - 1)
        work = self._work(team, pieces, out)
        # Most files have only plain lines, and are spared compiling the scanner for all others.
        if _scan_plain(team, len(work.progress), pieces, self._layout, work.sources, work.targets, work.progress):
            _scan(team, len(work.progress), pieces, self._layout, work)
        stopped = np.flatnonzero(work.progress[:, STATUS])
        progress = work.progress[: stopped[0] + 1] if len(stopped) else work.progress
        if copies := int(progress[:, COPIES].sum()):
            self.names.reserve(self._team, copies, int(progress[:, COPIED_BYTES].sum()))
            _name(team, len(progress), pieces, work, self.names.table, np.empty(2 * pieces.lines[-1], np.uint32))
        _close_gaps(out, pieces.lines[: len(progress)], progress[:, EDGES])
        return progress

    def _work(self, team: Team, pieces: Pieces, out: list[Array]) -> _Work:
        """The same memory serves block after block, since fresh pages are slow."""
        count, longest = len(pieces.bounds) - 1, int(np.diff(pieces.bounds).max()) + 8
        if len(self._fields) < team.threads or self._fields.shape[2] < longest:
            self._fields = np.empty((team.threads, 3, 2 * longest), np.uint8)
        if len(self._text) < _LONGEST_COPY * len(pieces.data) + 8 * count:
            self._text = np.empty((_LONGEST_COPY + 1) * len(pieces.data) + 8 * count, np.uint8)
        if self._places.shape[1] < 2 * pieces.lines[-1]:
            self._places = np.empty((2, 3 * pieces.lines[-1]), np.int64)
        times, events = out[2:] if self._layout.events else np.empty((2, 0), np.int64)
        marks, second_marks = out[2:] if self._layout.mark >= 0 else np.empty((2, 0), np.int64)
        progress = np.zeros((count, _PROGRESS_WORDS), np.int64)
        copies = StringSpans(self._text, *self._places)
        return _Work(out[0], out[1], times, events, marks, second_marks, copies, self._fields, self._comments, progress)


def byte_set(characters: str) -> Array:
    members = np.zeros(256, np.bool_)
    members[list(characters.encode())] = True
    return members


def _close_gaps(out: list[Array], starts: Array, counts: Array) -> None:
    """A line that was no edge left one."""
    ends = np.cumsum(counts)
    for piece in np.flatnonzero(ends - counts != starts):
        for array in out:
            array[ends[piece] - counts[piece] : ends[piece]] = array[starts[piece] : starts[piece] + counts[piece]]


@inline
def _line_start(data: Array, at: int) -> int:
    """The first that is at or after `at`."""
    if at == 0:
        return 0
    while not ends_line(data[at - 1]):
        at += 1
    return past_line_end(data, at - 1)


@parallel(1)
def _cut(piece: int, _: int, pieces: Pieces) -> None:
    data, count = pieces.data, len(pieces.bounds) - 1
    start, stop = _line_start(data, len(data) * piece // count), _line_start(data, len(data) * (piece + 1) // count)
    lines = np.int32(stop > start)
    for at in range(np.uint64(start), np.uint64(max(stop - 1, 0))):
        lines = np.int32(lines + ((data[at] == LF) | ((data[at] == CR) & (data[at + np.uint64(1)] != LF))))
    pieces.bounds[piece + 1], pieces.lines[piece + 1] = stop, lines


@inline_view
def _copies_of(pieces: Pieces, piece: int, copies: StringSpans) -> StringSpans:
    first, last = 2 * pieces.lines[piece], 2 * pieces.lines[piece + 1]
    text = view(copies.text, _LONGEST_COPY * pieces.bounds[piece] + 8 * piece, len(copies.text))
    return StringSpans(text, view(copies.starts, first, last), view(copies.stops, first, last))


@parallel(1)
def _scan_plain(
    piece: int, _: int, pieces: Pieces, layout: Layout, sources: Vertices, targets: Vertices, progress: Rows[Int64s]
) -> int:
    """Counts the pieces that have lines left."""
    first, last = pieces.lines[piece], pieces.lines[piece + 1]
    data = view(pieces.data, pieces.bounds[piece], pieces.bounds[piece + 1])
    if scanner.may_be_plain(layout):
        scanner.scan_plain(data, layout, view(sources, first, last), view(targets, first, last), progress[piece])
    return 1 if progress[piece, AT] < len(data) else 0


@parallel(1, per_worker=True)
def _scan(worker: int, piece: int, _: int, pieces: Pieces, layout: Layout, work: _Work) -> None:
    first, last = pieces.lines[piece], pieces.lines[piece + 1]
    first_event, last_event = (first, last) if layout.events else (0, 0)
    first_mark, last_mark = (first, last) if layout.mark >= 0 else (0, 0)
    sink = Sink(
        view(work.sources, first, last),
        view(work.targets, first, last),
        view(work.times, first_event, last_event),
        view(work.events, first_event, last_event),
        view(work.marks, first_mark, last_mark),
        view(work.second_marks, first_mark, last_mark),
        _copies_of(pieces, piece, work.copies),
        work.fields[worker],
        work.comments,
        work.progress[piece],
    )
    sink.progress[STATUS] = scanner.scan(
        view(pieces.data, pieces.bounds[piece], pieces.bounds[piece + 1]), layout, sink
    )


@parallel(1)
def _name(piece: int, _: int, pieces: Pieces, work: _Work, table: Table, numbers: Vertices) -> None:
    """Change each copy's code to `NAMED` plus its number in the table."""
    first = pieces.lines[piece]
    own = view(numbers, 2 * first, 2 * first + work.progress[piece, COPIES])
    number_all(table, _copies_of(pieces, piece, work.copies), own)
    for edge in range(first, first + work.progress[piece, EDGES]):
        if work.sources[edge] >= NAMED:
            work.sources[edge] = NAMED + own[work.sources[edge] - NAMED]
        if work.targets[edge] >= NAMED:
            work.targets[edge] = NAMED + own[work.targets[edge] - NAMED]
