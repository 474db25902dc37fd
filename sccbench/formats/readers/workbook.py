"""Excel's `.xlsx`, through openpyxl. A sheet is turned into CSV as it is read, so that the same rules apply."""

import csv
import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO, Any

from sccbench.errors import InputError, NoEdges, SccbenchError
from sccbench.formats.options import Cure, Note, ReadOptions
from sccbench.formats.readers import edge_list
from sccbench.formats.streams.stream import BLOCK_BYTES, Stream
from sccbench.formats.tables import advice, traces
from sccbench.formats.tables.header import TITLE_ROWS, names_the_ends
from sccbench.formats.tables.table import as_text
from sccbench.formats.text.columns import ERROR_VALUES, UNCALCULATED, about_error_value
from sccbench.formats.text.lines import open_text
from sccbench.graph.edges import Edges
from sccbench.jit import Team

_BATCH_ROWS = 4096
_BREAK = "\x1f"  # for a line break that separates ids
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
_FORMULA = re.compile(rb"<c\b([^>]*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v\s*/>|<v>([^<]*)</v>)?</c>")


def read(team: Team, archive: zipfile.ZipFile, name: str, options: ReadOptions) -> Edges:
    import openpyxl

    split = _BREAK if options.split in ("\n", "\\n") else options.split

    def read_sheet(stream: Stream, tried: ReadOptions) -> Edges:
        tried.refuse(["format"] * (tried.format != options.format), name)
        with open_text(stream, None) as text:
            text.skip(tried.skip_lines)
            return edge_list.read(text, replace(tried, delimiter=",", format=None, split=split or tried.split))

    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryFile() as copy:  # all about styles and the like
        with _reporting_damage(name):
            _copy_for_openpyxl(archive, copy)
            book = openpyxl.load_workbook(copy, read_only=True, data_only=True, keep_links=False)
            sheet, notes = _sheet_of_edges(book.worksheets, name, options)
        stream = Stream(team, _AsCsv(_rows(sheet, _BREAK if split == _BREAK else " "), name), f"{name}:{sheet.title}")
        with closing(book), advice.advising(team, options, advice.on_first_lines(stream, read_sheet)):
            edges = read_sheet(stream, options)
    if errors := traces.among(edges, ERROR_VALUES):
        raise InputError(f"{stream.name}: {about_error_value(errors[0])}")
    edges.notes += notes
    edges.reading.format, edges.reading.part = "Excel", sheet.title
    return edges


def _copy_for_openpyxl(archive: zipfile.ZipFile, copy: IO[bytes]) -> None:
    """It knows nothing of Strict OOXML, and takes a formula that was never calculated for an empty cell or for 0."""
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))

    def checked(cell: re.Match[bytes]) -> bytes:
        if (cell[2] and not (is_stale and cell[2] == b"0")) or (not cell[2] and b't="str"' in cell[1]):
            return cell[0]
        return b'<c%s t="e"><v>%s</v></c>' % (re.sub(rb' t="\w*"', b"", cell[1]), UNCALCULATED.encode())

    with zipfile.ZipFile(copy, "w") as plain:
        for member in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
            with archive.open(member) as source, plain.open(member, "w", force_zip64=True) as target:
                rest = b""
                while block := rest + (more := source.read(BLOCK_BYTES)):
                    cut = block.rfind(b"<row") if more and b"<row" in block[1:] else len(block)
                    block, rest = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", block[:cut]), block[cut:]
                    target.write(_FORMULA.sub(checked, block) if b"<f" in block else block)


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (SccbenchError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise InputError(f"{name} is a damaged workbook ({str(error).strip() or type(error).__name__}).") from error


def _sheet_of_edges(sheets: list[Any], name: str, options: ReadOptions) -> tuple[Any, list[str]]:
    """The one that is named; or else the only visible one with anything in it, or with a header that names the ends."""
    if options.member is None:
        heads = {sheet: list(islice(filter(any, _rows(sheet)), TITLE_ROWS)) for sheet in sheets}
        if not (filled := [sheet for sheet in sheets if heads[sheet]]):
            raise NoEdges(f"{name} is empty.")
        visible = [sheet for sheet in filled if sheet.sheet_state == "visible"] or filled
        for candidates in (visible, [sheet for sheet in visible if any(map(names_the_ends, heads[sheet]))]):
            if len(candidates) == 1:
                others = [repr(sheet.title) for sheet in filled if sheet is not candidates[0] and len(heads[sheet]) > 1]
                cure = Cure(f"{candidates[0].title!r} has the whole graph", member=candidates[0].title)
                cause = f"other sheets were left out: {', '.join(others[:8])}."
                return candidates[0], [Note(cause, cure)] if others else []
    return sheets[options.member_among([sheet.title for sheet in sheets], name, "sheet")], []


def _rows(sheet: Any, line_break: str = " ") -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs write them wrong, which would hide rows
    for row in sheet.iter_rows(values_only=True):
        yield [line_break.join(_text(cell).splitlines()) for cell in row]  # so that a line's number is its row's


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and abs(cell) >= 1e15:
        return f"{cell:.14e}"  # Excel has rounded it, so it must not pass for an id
    return as_text(cell) if isinstance(cell, str) else as_text(cell).removesuffix(" 00:00:00")  # a date has no time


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
