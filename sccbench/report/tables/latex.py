"""A table as LaTeX that fits the `article` class, needs no package, and is right after one pass.

One that fits a column of two is a `table`, and a wider one a `table*`, which fits a page of either kind. Long words are
wrapped. What is still too wide or too tall goes on in further floats under the same number.
"""

import functools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from sccbench.report.numbers.formatting import is_best
from sccbench.report.tables.table import Table
from sccbench.report.tables.wrapping import column_groups, lines_of
from sccbench.support import escaping

# In points, with `\footnotesize` type. A page of one column is 345 by 550, and a column of two is 229 wide.
_COLUMN, _WIDTH, _HEIGHT, _LINE = 229, 335, 500, 9.5
_CAPTION_LINE, _CAPTION_LETTER = 12, 5.5
_BOLD = 1.15  # times as wide
_HEADING_WIDTH = 44
_FLOATS_AT_ONCE = 8  # LaTeX holds only so many
_MOST_LINES = 30  # of one cell; a longer one would not fit a page

Cell = list[str]  # its lines


class _Fit(NamedTuple):
    width: int
    words: int  # the most for a column of words
    gap: int  # between columns
    head: int = 0  # if set, a wider head is broken even at a name's hyphens


# Tried in turn until the table fits.
_FITS = [_Fit(_COLUMN, words, gap) for words in (_COLUMN, 120, 90) for gap in (8, 4)]
_FITS += [_Fit(_WIDTH, words, gap) for words in (_WIDTH, 220, 160, 120, 100, 80) for gap in (8, 4)]
_FITS += [_Fit(_WIDTH, words, 4, head=36) for words in (80, 52, 44)]
_FITS += [_Fit(_WIDTH, 80, 4)]  # it goes on in further floats


class _Row(NamedTuple):
    heading: Cell
    cells: list[Cell]


def tables(table: Table) -> str:
    floats = [text for shown in table.in_print or [table] for text in _floats(shown)]
    for place in range(_FLOATS_AT_ONCE, len(floats), _FLOATS_AT_ONCE):
        floats[place] = "\\clearpage\n" + floats[place]
    return "\n".join(floats)


def _points(text: str) -> float:
    return _plain_points(str(text)) * (_BOLD if is_best(text) else 1)


@functools.lru_cache(10_000)  # each fit measures the same words again
def _plain_points(text: str) -> float:
    """An upper estimate of its width in Computer Modern."""
    widths = {" ,.:;'!il[]": 2.9, "()-fjrtI_": 3.5, "0123456789abcdeghknopqsuvxyz/–†": 4.8}
    shown = escaping.typesettable(text)
    return sum(next((width for kind, width in widths.items() if letter in kind), _wide(letter)) for letter in shown)


def _wide(letter: str) -> float:
    return 8.8 if letter in "MW—" else 7.1


def _floats(table: Table) -> Iterator[str]:
    """With several keys, the first is no column, but a heading over its rows."""
    first = int(table.keys > 1)
    for fit in _FITS:
        width, (head, *cells) = fit.width, _wrapped(table, fit)
        columns = list(zip(head, *cells, strict=True))
        widths = {
            i: fit.gap + max(_points(line) for cell in columns[i] for line in cell) for i in range(first, len(head))
        }
        if sum(widths.values()) <= width:
            break
    headings = [lines_of(row[0], width - 3 * fit.gap, _points) if first else [] for row in table.rows]
    rows = [_Row(heading, row) for heading, row in zip(headings, cells, strict=True)]
    note_lines = sum(len(lines_of(note, width, _points)) for note in table.notes)
    notes_fit = _LINE * note_lines <= _HEIGHT / 3
    caption_height = _CAPTION_LINE * (2 + math.ceil(len(table.title) * _CAPTION_LETTER / width))
    room = (_HEIGHT - caption_height) / _LINE - max(map(len, head)) - notes_fit * note_lines
    parts = [(group, page) for group in column_groups(widths, table.keys, width) for page in _pages(rows, room, first)]
    for number, (group, page) in enumerate(parts, 1):
        body = _tabular(table, group, head, page) + _notes(table.notes if notes_fit and number == len(parts) else [])
        yield _float(table, number, body, fit)
    if not notes_fit:
        yield "\n".join([*_notes(table.notes), ""])


def _wrapped(table: Table, fit: _Fit) -> list[list[Cell]]:
    def lines(column: int, cell: str) -> Cell:
        found = lines_of(cell, fit.words, _points) if column in table.left else [cell]
        return found if len(found) <= _MOST_LINES else [*found[:_MOST_LINES], "..."]

    rows, head = [[lines(i, cell) for i, cell in enumerate(row)] for row in table.rows], []
    for i, name in enumerate(table.heads):
        below = max(_points(line) for row in rows for line in row[i])
        words = re.split("(?<=-)| " if fit.head else " ", name)
        longest_word = min(max(map(_points, words)), 2 * _HEADING_WIDTH)
        head.append(lines_of(name, max(below, longest_word, fit.head or _HEADING_WIDTH), _points))
    return [head, *rows]


def _pages(rows: list[_Row], most_lines: float, first_column: int) -> list[list[_Row]]:
    """A heading stands where it changes, and at the top of each page."""
    pages: list[list[_Row]] = [[]]
    heading: Cell = []
    for row in rows:
        shown = _Row([], row.cells) if row.heading == heading else row
        lines = sum(len(each.heading) + max(map(len, each.cells[first_column:])) for each in [*pages[-1], shown])
        if pages[-1] and lines > most_lines:
            pages.append([])
        pages[-1].append(shown if pages[-1] else row)
        heading = row.heading
    return pages


def _tabular(table: Table, columns: list[int], head: list[Cell], rows: list[_Row]) -> list[str]:
    sides = ["l" if i in table.left else "r" for i in columns]

    def line(cells: list[Cell], anchor: str) -> str:
        return " & ".join(_cell(cells[i], side, anchor) for i, side in zip(columns, sides, strict=True)) + r" \\"

    lines = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\hline", line(head, "b")]
    for row in rows:
        if row.heading or row is rows[0]:
            lines.append(r"\hline")
        lines += [
            rf"\multicolumn{{{len(columns)}}}{{l}}{{\textsl{{{escaping.latex(text)}}}}} \\" for text in row.heading
        ]
        lines.append(line(row.cells, "t"))
    return [*lines, r"\hline", r"\end{tabular}"]


def _cell(lines: Cell, side: str, anchor: str) -> str:
    text = r" \\ ".join(
        rf"\textbf{{{escaping.latex(line)}}}" if is_best(line) else escaping.latex(line) for line in lines
    )
    return text if len(lines) == 1 else rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _notes(notes: list[str]) -> list[str]:
    if not notes:
        return []
    breakable = re.sub(r"([,:/])(?=[A-Za-z])", r"\1\\allowbreak ", escaping.latex(" ".join(notes)))
    return [r"\par\smallskip", rf"{{\footnotesize\raggedright {breakable}\par}}"]


def _float(table: Table, number: int, body: list[str], fit: _Fit) -> str:
    title, label = escaping.latex(table.title), f"tab:{table.name}"
    caption = [rf"\caption{{{title}.}}", rf"\label{{{label}}}"]
    if number > 1:
        caption = [r"\addtocounter{table}{-1}", rf"\caption[]{{{title}, continued.}}", rf"\label{{{label}-{number}}}"]
    setup = [r"\centering\footnotesize", rf"\setlength{{\tabcolsep}}{{{fit.gap // 2}pt}}"]
    is_wide = fit.width > _COLUMN
    begin, end = (r"\begin{table*}[tp]", r"\end{table*}") if is_wide else (r"\begin{table}[htbp]", r"\end{table}")
    return "\n".join([begin, *caption, r"\smallskip", *setup, *body, end, ""])
