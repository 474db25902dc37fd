"""A table as LaTeX that fits a page of the `article` class, needs no package, and is right after one pass.

Long words are wrapped. What is still too wide or too tall goes on in further floats under the same number.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from sccbench.report.tables.table import Table
from sccbench.report.tables.wrapping import lines_of
from sccbench.support import escaping

# In points, with `\footnotesize` type. The page is 345 by 550.
_WIDTH, _HEIGHT, _GAP, _LINE = 335, 500, 8, 9.5
_CAPTION_LINE, _CAPTION_CHARACTERS = 12, 60
_WORDS_WIDTHS = (335, 220, 160, 120, 100, 80)  # tried in turn for the columns of words, until the table fits
_HEADING_WIDTH = 45
_FLOATS_AT_ONCE = 8  # LaTeX holds only so many
_MOST_LINES = 30  # of one cell; a longer one would not fit a page

Cell = list[str]  # its lines


class _Row(NamedTuple):
    heading: Cell
    cells: list[Cell]


def tables(table: Table) -> str:
    floats = [text for shown in table.in_print or [table] for text in _floats(shown)]
    for place in range(_FLOATS_AT_ONCE, len(floats), _FLOATS_AT_ONCE):
        floats[place] = "\\clearpage\n" + floats[place]
    return "\n".join(floats)


def _points(text: str) -> float:
    """An upper estimate of its width in Computer Modern."""
    widths = {" ,.:;'!il[]": 2.9, "()-fjrtI_": 3.5, "0123456789abcdeghknopqsuvxyz/–†": 4.8}
    shown = escaping.typesettable(text)
    return sum(next((width for kind, width in widths.items() if letter in kind), _wide(letter)) for letter in shown)


def _wide(letter: str) -> float:
    return 8.8 if letter in "MW—" else 7.1


def _floats(table: Table) -> Iterator[str]:
    """With several keys, the first is no column, but a heading over its rows."""
    first = int(table.keys > 1)
    for words_width in _WORDS_WIDTHS:
        head, *cells = _wrapped(table, words_width)
        columns = list(zip(head, *cells, strict=True))
        widths = {i: _GAP + max(_points(line) for cell in columns[i] for line in cell) for i in range(first, len(head))}
        if sum(widths.values()) <= _WIDTH:
            break
    headings = [lines_of(row[0], _WIDTH - 3 * _GAP, _points) if first else [] for row in table.rows]
    rows = [_Row(heading, row) for heading, row in zip(headings, cells, strict=True)]
    note_lines = sum(len(lines_of(note, _WIDTH, _points)) for note in table.notes)
    notes_fit = _LINE * note_lines <= _HEIGHT / 3
    caption_height = _CAPTION_LINE * (2 + math.ceil(len(table.title) / _CAPTION_CHARACTERS))
    room = (_HEIGHT - caption_height) / _LINE - max(map(len, head)) - notes_fit * note_lines
    parts = [(group, page) for group in _column_groups(widths, table.keys) for page in _pages(rows, room, first)]
    for number, (group, page) in enumerate(parts, 1):
        body = _tabular(table, group, head, page)
        yield _float(table, number, body + _notes(table.notes if notes_fit and number == len(parts) else []))
    if not notes_fit:
        yield "\n".join([*_notes(table.notes), ""])


def _wrapped(table: Table, words_width: float) -> list[list[Cell]]:
    def lines(column: int, cell: str) -> Cell:
        found = lines_of(cell, words_width, _points) if column in table.left else [cell]
        return found if len(found) <= _MOST_LINES else [*found[:_MOST_LINES], "..."]

    rows, head = [[lines(i, cell) for i, cell in enumerate(row)] for row in table.rows], []
    for i, name in enumerate(table.columns):
        below = max(_points(line) for row in rows for line in row[i])
        head.append(lines_of(name, max(below, _HEADING_WIDTH), _points))
    return [head, *rows]


def _column_groups(widths: dict[int, float], keys: int) -> list[list[int]]:
    """Each starts with the key columns."""
    key_columns = [column for column in widths if column < keys]
    groups = [key_columns.copy()]
    for column in (column for column in widths if column >= keys):
        if groups[-1] != key_columns and sum(widths[i] for i in [*groups[-1], column]) > _WIDTH:
            groups.append(key_columns.copy())
        groups[-1].append(column)
    return groups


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
    text = r" \\ ".join(map(escaping.latex, lines))
    return text if len(lines) == 1 else rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _notes(notes: list[str]) -> list[str]:
    if not notes:
        return []
    breakable = re.sub(r"([,:/])(?=[A-Za-z])", r"\1\\allowbreak ", escaping.latex(" ".join(notes)))
    return [r"\par\smallskip", rf"{{\footnotesize\raggedright {breakable}\par}}"]


def _float(table: Table, number: int, body: list[str]) -> str:
    title, label = escaping.latex(table.title), f"tab:{table.name}"
    caption = [rf"\caption{{{title}.}}", rf"\label{{{label}}}"]
    if number > 1:
        caption = [r"\addtocounter{table}{-1}", rf"\caption[]{{{title}, continued.}}", rf"\label{{{label}-{number}}}"]
    setup = [r"\centering\footnotesize", rf"\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"]
    return "\n".join([r"\begin{table}[htbp]", *caption, r"\smallskip", *setup, *body, r"\end{table}", ""])
