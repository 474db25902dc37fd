"""Excel's `.xlsx`, through openpyxl. A sheet is turned into CSV as it is read, so that the same rules apply."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from sccbench.errors import InputError, NoEdges, SccbenchError
from sccbench.formats.dialect.header import names_the_ends
from sccbench.formats.dialect.rows import TITLE_ROWS
from sccbench.formats.edges import members
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.readers import edge_list
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.lines import open_text
from sccbench.jit import Team

_BATCH_ROWS = 4096


def read(team: Team, archive: zipfile.ZipFile, name: str, options: ReadOptions) -> Edges:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # all about styles and the like
        with _reporting_damage(name):
            book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)  # type: ignore[arg-type]
            sheet = _sheet_of_edges(book.worksheets, name, options.member)
        stream = Stream(team, _AsCsv(_rows(sheet), name), f"{name}:{sheet.title}")
        with closing(book), open_text(stream, None) as text:
            text.skip(options.skip_lines)
            edges = edge_list.read(text, replace(options, delimiter=",", format=None))
    edges.reading.format, edges.reading.part = "Excel", sheet.title
    return edges


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (SccbenchError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise InputError(f"{name} is a damaged workbook ({str(error).strip() or type(error).__name__}).") from error


def _sheet_of_edges(sheets: list[Any], name: str, wanted: str | None) -> Any:
    """The one that is named; or else the only one with anything in it, or with a header that names the ends."""
    if wanted is None:
        heads = [list(islice(filter(any, _rows(sheet)), TITLE_ROWS)) for sheet in sheets]
        filled = [sheet for sheet, head in zip(sheets, heads, strict=True) if head]
        headed = [sheet for sheet, head in zip(sheets, heads, strict=True) if any(map(names_the_ends, head))]
        if not filled:
            raise NoEdges(f"{name} is empty.")
        for candidates in (filled, headed):
            if len(candidates) == 1:
                return candidates[0]
    return sheets[members.chosen(name, "sheet", [sheet.title for sheet in sheets], wanted)]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs write them wrong, which would hide rows
    for row in sheet.iter_rows(values_only=True):
        yield [_text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and abs(cell) >= 1e15:
        return f"{cell:.14e}"  # Excel has rounded it, so it must not pass for an id
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).splitlines())  # so that a line's number is its row's


class _AsCsv:
    """Rows are made as wide as the widest of the first, and lose the empty columns at their left."""

    def __init__(self, rows: Iterator[list[str]], name: str) -> None:
        self._rows, self._name, self._ready = rows, name, b""
        self._columns: range | None = None

    def read(self, count: int) -> bytes:
        with _reporting_damage(self._name):
            if not self._ready:
                self._ready = self._next_lines()
        data, self._ready = self._ready[:count], self._ready[count:]
        return data

    def _next_lines(self) -> bytes:
        rows, text = list(islice(self._rows, _BATCH_ROWS)), io.StringIO()
        if self._columns is None:
            used = [column for row in rows for column, cell in enumerate(row) if cell]
            self._columns = range(min(used, default=0), max(used, default=0) + 1)
        left, right = self._columns.start, self._columns.stop
        writer = csv.writer(text, lineterminator="\r\n")
        writer.writerows([*row[left:], *[""] * (right - max(len(row), left))] if any(row) else [] for row in rows)
        return text.getvalue().encode(errors="replace")
