"""A table that fits the terminal. No number is ever cut: heads and words are wrapped, and then columns go on below.

`click.echo` takes the colours out for a pipe, which also gets whole rows unless COLUMNS is set.
"""

import os
import shutil
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import click

from sccbench.report.numbers.formatting import is_best
from sccbench.report.tables.table import Table
from sccbench.report.tables.wrapping import column_groups, lines_of
from sccbench.support.escaping import printable

UNLIMITED = 10_000
_GAP = 2
_NARROWEST_WORDS = 16
_STYLES: dict[str, dict[str, Any]] = {
    word: {"fg": "red"} for word in ("wrong", "crashed", "now fails", "slower", "fail")
}
_STYLES |= {"timeout": {"fg": "yellow"}, "time-out": {"fg": "yellow"}, "faster": {"fg": "green"}}
_STYLES |= {"wrong elsewhere": {"fg": "red"}, "cannot judge": {"fg": "yellow"}}


def width(fallback: int = UNLIMITED) -> int:
    return max(shutil.get_terminal_size((fallback, 0)).columns, 20)


def styled(text: str, **style: Any) -> str:
    return click.style(text, **style) if style and text and not os.environ.get("NO_COLOR") else text


def wrapped(text: str, room: int) -> list[str]:
    return lines_of(printable(text), room, _length)


def text(table: Table) -> str:
    room = width()
    filled = [i for i in range(len(table.columns)) if not table.rows or any(row[i] for row in table.rows)]
    least = {i: own + _GAP for i, own in _widths(table, filled, room).items()}
    lines = [styled(line, bold=True) for line in wrapped(table.title, room)]
    for place, columns in enumerate(column_groups(least, table.keys, room + _GAP)):
        lines += [""] * (place > 0)
        lines += _part(table, _widths(table, columns, room), room)
    return "\n".join(lines + [styled(line, dim=True) for note in table.notes for line in wrapped(note, room)])


def _length(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _widths(table: Table, columns: list[int], room: int) -> dict[int, int]:
    """The first column is left out if it is to be a heading over its rows."""
    cells = {i: max((_length(printable(row[i])) for row in table.rows), default=0) for i in columns}

    def excess() -> int:
        return sum(widths.values()) + _GAP * (len(widths) - 1) - room

    widths = {i: max(own, _length(table.heads[i])) for i, own in cells.items()}
    if excess() > 0:
        words = {i: max(map(_length, table.heads[i].split() or [""])) for i in cells}
        widths = {i: max(own, min(words[i], _NARROWEST_WORDS)) for i, own in cells.items()}
    if excess() > 0 and len(widths) > 1 and (table.keys > 1 or widths.get(0, 0) > 2 * _NARROWEST_WORDS):
        widths.pop(0, None)
    while excess() > 0 and (wide := [i for i in table.left if widths.get(i, 0) > _NARROWEST_WORDS]):
        widths[max(wide, key=widths.__getitem__)] -= 1
    return widths


def _part(table: Table, widths: dict[int, int], room: int) -> Iterator[str]:
    heads = [wrapped(table.heads[i], own)[::-1] for i, own in widths.items()]
    for line in reversed(list(zip_longest(*heads, fillvalue=""))):
        yield styled(_line(table, widths, list(line), [{}] * len(line)), bold=True)
    heading = None
    for row in table.rows:
        if 0 not in widths and row[0] != heading:
            heading = row[0]
            yield from (styled(line, fg="cyan") for line in wrapped(heading, room))
        styles = [{"fg": "green", "bold": True} if is_best(row[i]) else _STYLES.get(row[i], {}) for i in widths]
        for line in zip_longest(*(wrapped(row[i], own) for i, own in widths.items()), fillvalue=""):
            yield _line(table, widths, list(line), styles)


def _line(table: Table, widths: dict[int, int], cells: list[str], styles: list[dict[str, Any]]) -> str:
    padded = []
    for (i, own), cell, style in zip(widths.items(), cells, styles, strict=True):
        padding = " " * (own - _length(cell))
        padded.append(styled(cell, **style) + padding if i in table.left else padding + styled(cell, **style))
    return (" " * _GAP).join(padded).rstrip()
