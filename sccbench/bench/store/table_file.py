"""One table of a sweep as a CSV file: as it was written, as a kill left it, or as a spreadsheet saved it again."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from sccbench.bench.store.rows import Row
from sccbench.errors import InputError
from sccbench.support.wording import counted

R = TypeVar("R", bound=Row)

_DELIMITERS = ",;\t|"
_INDEX = re.compile(r"|Unnamed: \d+")  # what pandas and R call the row numbers that they add
_DECIMAL_COMMA = re.compile(r"-?\d*,\d+([eE][+-]?\d+)?")


class Line(NamedTuple, Generic[R]):
    number: int
    row: R
    own_cells: list[str]  # in the columns that a user added


@dataclass(kw_only=True)
class TableFile(Generic[R]):
    kind: type[R]
    lines: list[Line[R]]
    own_columns: list[str]
    torn_line: int | None = None
    can_be_appended_to: bool = True

    @classmethod
    def read(cls, path: Path, kind: type[R]) -> "TableFile[R]":
        """Raises `InputError` at any damage but a last line that was cut short."""
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}.") from error
        try:
            table = _parse(_decoded(data), kind)
        except _Damage as damage:
            raise InputError(
                f"{path} is damaged at line {damage.line}: {damage}. Mend or delete that line; nothing was changed."
            ) from None
        header = as_csv([[*kind.columns(), *table.own_columns]]).encode()
        table.can_be_appended_to = data.startswith(header) and data.endswith(b"\n") and _is_utf8(data)
        return table

    def text(self) -> str:
        rows = ([*line.row.cells(), *line.own_cells] for line in self.lines)
        return as_csv([[*self.kind.columns(), *self.own_columns], *rows])


class _Damage(ValueError):
    def __init__(self, line: int, what: str) -> None:
        super().__init__(what)
        self.line = line


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    whole_lines = data.rpartition(b"\n")[0]  # a kill can cut a character in two
    return data.decode("utf-8-sig" if _is_utf8(whole_lines) else "cp1252", "replace")


def _parse(text: str, kind: type[R]) -> TableFile[R]:
    lines = list(io.StringIO(text, newline=None))
    first = 1 if lines and lines[0].startswith("sep=") else 0  # Excel's hint
    if len(lines) == first:
        raise _Damage(1, f"it is empty, but must name the columns {', '.join(kind.columns())}")
    delimiter = max(_DELIMITERS, key=lines[first].count)
    records = _records(lines, first, delimiter)
    header = [name.strip() for name in next(records)[1]]
    _check_header(header, kind, first + 1)
    own = [i for i, name in enumerate(header) if name not in kind.columns() and (i > 0 or not _INDEX.fullmatch(name))]
    table = TableFile(kind=kind, lines=[], own_columns=[header[i] for i in own])
    try:
        for number, cells in records:
            if any(cell.strip() for cell in cells):
                cells = _fitted(cells, header, kind, number, delimiter)
                table.lines.append(Line(number, _row(header, cells, kind, number), [cells[i] for i in own]))
    except _Damage as damage:
        if damage.line < len(lines) or lines[-1].endswith("\n"):
            raise
        table.torn_line = damage.line
    return table


def _records(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of the line that it starts on."""
    reader, number = csv.reader(lines[first:], delimiter=delimiter, strict=True), first + 1
    try:
        for cells in reader:
            yield number, cells
            number = first + reader.line_num + 1
    except csv.Error:
        raise _Damage(number, "it has a stray quote") from None


def _check_header(header: list[str], kind: type[Row], number: int) -> None:
    missing = [name for name in kind.columns() if name not in header and name not in kind.later_columns]
    if missing:
        found = ", ".join(header)[:300] or "nothing"
        raise _Damage(number, f"it lacks {counted(len(missing), 'column')}: {', '.join(missing)}. It has {found}")
    if repeated := [name for name in kind.columns() if header.count(name) > 1]:
        raise _Damage(number, f"the column {repeated[0]} is there twice")


def _fitted(cells: list[str], header: list[str], kind: type[Row], number: int, delimiter: str) -> list[str]:
    """A cell for each column. Only a user's own cells may be left out, or hold a line end."""
    for name, cell in zip(header, cells, strict=False):
        holds_a_row = cell.count(delimiter) >= len(kind.columns()) - 1
        if "\n" in cell and (name in kind.columns() or holds_a_row):
            raise _Damage(number, "it has a stray quote")
    if len(cells) > len(header) or set(header[len(cells) :]) & set(kind.columns()):
        raise _Damage(number, f"it has {len(cells)} cells, but there are {len(header)} columns")
    return cells + [""] * (len(header) - len(cells))


def _row(header: list[str], cells: list[str], kind: type[R], number: int) -> R:
    ours = {name: cell for name, cell in zip(header, cells, strict=True) if name in kind.columns()}
    for name in kind.number_columns():
        if _DECIMAL_COMMA.fullmatch(ours.get(name, "")) and kind.holds_fractions(name):
            ours[name] = ours[name].replace(",", ".")
    try:
        return kind.parse(ours)
    except ValueError as error:
        raise _Damage(number, str(error)) from None
