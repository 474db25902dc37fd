"""Answers row by row: the ends of each row of a table as vertices, and the table written again with their SCCs."""

import json
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, fields
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from sccbench.arrays import Array
from sccbench.datasets.sources import Source
from sccbench.errors import InputError, UsageError
from sccbench.formats import writing
from sccbench.formats.options import ReadOptions, RowOptions
from sccbench.formats.reading import read_file
from sccbench.formats.tables.delimited import TextTable
from sccbench.formats.tables.direction import BACKWARD, NO_WAY
from sccbench.formats.tables.header import NUMBER
from sccbench.formats.tables.nested import KEY_AND_LIST
from sccbench.formats.tables.table import Plan, Records, Table
from sccbench.graph import Graph
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.support.escaping import reversibly_safe

NO_EDGE = -1
_TITLES = ["source_component", "target_component"]
_OTHER_FORMATS = (".xlsx", ".json", ".jsonl", ".arrow", ".feather", ".dot", ".gv", ".graphml", ".mtx", ".npz", ".bin")
_BATCH_ROWS = 1 << 12
_BLANKS = " \t\xa0\x1a\ufeff"
_AMOUNT = re.compile(r"[+-][0-9][0-9.,' ]*")  # as in -1.234,50, which is no formula
_QUOTED = r' *"(?:[^"]|"")*"'
Reader = Callable[[ReadOptions], Edges]


class _Written(Exception):
    """Ends the second reading of a table, whose edges are not needed."""


class _Digits(float):
    """A number of JSON, with the digits that it was written in."""

    def __init__(self, text: str) -> None:
        self.text = text


@dataclass
class Rows:
    """A graph, and the table that it was read from."""

    graph: Graph
    ends: Array  # the sources and the targets of the rows, or `NO_EDGE`
    read: Reader
    options: ReadOptions
    table: Table | None  # used up, and None for pairs

    def components(self, labels: Array) -> tuple[Array, Array]:
        sources, targets = np.append(labels, np.int32(NO_EDGE))[self.ends]
        return sources, targets


def read_rows(team: Team, read: Reader, options: ReadOptions, name: str, is_file: bool = True) -> Rows:
    tables: list[Table] = []
    edges = read(_with_hook(options, lambda table, _: tables.append(table)))
    if edges.rows is None or (tables and ",".join(tables[-1].titles) == KEY_AND_LIST and not tables[-1].is_text):
        raise no_table(name)
    counts, marks = edges.rows
    if (counts > 1).any():
        row = int((counts > 1).argmax())
        raise UsageError(f"row {row + 1:,} of {name} lists several edges, so it has no one pair of components.")
    rows, marks = np.flatnonzero(counts), np.ones(int(counts.sum()), np.uint8) if marks is None else marks
    rows, is_turned = rows[marks != NO_WAY], marks[marks != NO_WAY] == BACKWARD
    ends = np.full((2, len(counts)), NO_EDGE, np.int32)
    ends[:, rows] = edges.columns
    ends[:, rows[is_turned]] = ends[::-1, rows[is_turned]]
    options.heed(edges.notes, name if is_file else "")
    graph = edges.build(team, options)
    graph.name = name
    return Rows(graph, ends, read, options, tables[-1] if tables else None)


def no_table(name: str) -> UsageError:
    return UsageError(f"{name} is no table with an edge on each row, such as a CSV or Parquet file or a data frame.")


def _with_hook(options: ReadOptions, on_table: Callable[[Table, Plan], None], **more: Any) -> RowOptions:
    given = {own.name: getattr(options, own.name) for own in fields(ReadOptions)}
    return RowOptions(**given, on_table=on_table, **more)


@contextmanager
def opened(team: Team, source: Source) -> Iterator[Rows]:
    """The cache knows nothing of rows. A pipe is copied, since it is read twice."""
    if source.kind not in ("file", "pipe"):
        raise no_table(source.name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(source.spec)
        if source.kind == "pipe":
            path = Path(folder, "table")
            pipe = nullcontext(sys.stdin.buffer) if source.spec == "-" else open(source.spec, "rb")  # noqa: SIM115
            with pipe as given, path.open("wb") as copy:
                shutil.copyfileobj(given, copy)
        yield read_rows(team, lambda options: read_file(team, path, options, source.name), source.options, source.name)


def check_ending(path: Path) -> None:
    if _ending(path) in _OTHER_FORMATS:
        raise UsageError(f"--rows writes CSV, TSV or Parquet, so it cannot write {path.name}.")


def _ending(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def write(rows: Rows, labels: Array, path: Path, escape: bool) -> None:
    first = rows.table
    assert first is not None
    titles = first.titles + [title for title in first.later_titles if title not in first.titles]
    if titles != first.titles and not isinstance(first, Records):
        raise InputError(f"the parts of {rows.graph.name} differ in their columns, as only some have {titles[-1]!r}.")
    if taken := set(titles) & set(_TITLES):
        raise UsageError(f"{rows.graph.name} has a column {min(taken)!r} already.")
    if _ending(path) == ".parquet" and not hasattr(first, "batches"):
        raise UsageError(f"--rows writes Parquet only from Parquet or Arrow; end {path.name} in .csv.")

    def write_table(table: Table, plan: Plan) -> None:
        if (type(table), table.titles) != (type(first), first.titles):
            return  # another member of an archive
        has_row_names = len(table.sample) == len(titles) + 1 and all(table.sample[-1]) and 0 not in plan.ends
        table.titles = [""] * has_row_names + titles  # R writes no title above those
        with writing.output(path) as file:
            if _ending(path) == ".parquet":
                _write_parquet(file, table, rows.components(labels))
            else:
                _write_text(file, table, rows.components(labels), "\t" if _ending(path) == ".tsv" else ",", escape)
        raise _Written

    with suppress(_Written):
        rows.read(_with_hook(rows.options, write_table, parse_float=_Digits))
        raise _changed()


def _changed() -> InputError:
    return InputError("its rows were others when it was read again. Did it change meanwhile?")


def _write_text(file: IO[bytes], table: Table, components: Sequence[Array], delimiter: str, escape: bool) -> None:
    """Cells beyond those of the header and of the first rows come after the components."""

    @lru_cache(1 << 16)
    def as_cell(text: str) -> str:
        text = reversibly_safe(text) if escape and not (NUMBER.fullmatch(text) or _AMOUNT.fullmatch(text)) else text
        is_odd = delimiter in text or '"' in text or "\n" in text or "\r" in text or text.startswith(("#", "%"))
        return '"' + text.replace('"', '""') + '"' if is_odd else text

    def line(cells: Sequence[Any], pair: Iterable[object]) -> str:
        own = [as_cell(cell if type(cell) is str else _as_text(cell)) for cell in cells]
        return delimiter.join([*own[:width], *[""] * (width - len(own)), *map(str, pair), *own[width:]]) + "\n"

    width, pairs = max(len(table.titles), len(table.sample)), _pairs(components)
    titles = table.titles if any(table.titles) else list(map(table.title, range(width)))
    file.write(line(titles, _TITLES).encode())
    cells, stored = _cells(table), len(table.titles) - table.implied if table.implied else None
    while batch := list(islice(cells, _BATCH_ROWS)):
        is_row = [not table.is_text or any(cell.strip(_BLANKS) for cell in row[:stored]) for row in batch]
        taken = list(islice(pairs, sum(is_row)))
        if len(taken) < sum(is_row):
            raise _changed()
        own = iter(taken)
        lines = (line(row, next(own) if counts else ("", "")) for row, counts in zip(batch, is_row, strict=True))
        file.write("".join(lines).encode())
    if next(pairs, None):
        raise _changed()


def _cells(table: Any) -> Iterator[Sequence[Any]]:
    """Every row whole, as it was written."""
    if isinstance(table, TextTable):
        return (_with_stray_quotes(table, cells) for cells in table.cells())
    if hasattr(table, "batches"):
        return (row for own in table.batches(table.titles) for row in zip(*map(_arrow_cells, own), strict=True))
    return table.rows(list(range(len(table.titles))))


def _with_stray_quotes(table: TextTable, cells: Sequence[Any]) -> Sequence[Any]:
    """Quotes that do not enclose a whole cell belong to it, as in `"hi" there`. The `csv` module drops them."""
    if '"' not in table.line or table.delimiter == " ":
        return cells
    mark = re.escape(table.delimiter)
    written = re.findall(f"(?:^|{mark})((?:{_QUOTED})?[^{mark}]*)", table.line.rstrip("\r\n"))
    if len(written) + table.implied != len(cells):
        return cells
    pairs = zip(cells, written, strict=False)
    return [*(cell if re.fullmatch(f'{_QUOTED} *|[^"]*', own) else own for cell, own in pairs), *cells[len(written) :]]


def _arrow_cells(column: Any) -> list[Any]:
    """Python has no type for single precision, nor for nanoseconds."""
    is_inexact = str(column.type) in ("float", "time64[ns]", "timestamp[ns]")
    cells: list[Any] = (column.cast("string") if is_inexact else column).to_pylist()
    return [cell and cell.removesuffix(".000000000") for cell in cells] if is_inexact else cells


def _pairs(components: Sequence[Array]) -> Iterator[tuple[object, object]]:
    parts = (
        zip(*(own[at : at + _BATCH_ROWS].tolist() for own in components), strict=True)
        for at in range(0, len(components[0]), _BATCH_ROWS)
    )
    return (("", "") if pair[0] == NO_EDGE else pair for pair in chain.from_iterable(parts))


def _as_text(cell: object) -> str:
    if isinstance(cell, bool | list | dict | _Digits):
        return _as_json(cell)
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return "" if cell is None else cell.hex() if isinstance(cell, bytes) else str(cell)


def _as_json(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_json, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_json(str(key))}: {_as_json(own)}" for key, own in value.items()) + "}"
    return value.text if isinstance(value, _Digits) else json.dumps(value, ensure_ascii=False, default=str)


def _write_parquet(file: IO[bytes], table: Any, components: Sequence[Array]) -> None:
    """With the types of the first part."""
    import pyarrow as pa
    import pyarrow.parquet

    writer, row = None, 0
    for columns in table.batches(table.titles):
        added = [own[row : row + len(columns[0])] for own in components]
        batch = pa.table([*columns, *(pa.array(own, mask=own == NO_EDGE) for own in added)], [*table.titles, *_TITLES])
        writer = writer or pyarrow.parquet.ParquetWriter(file, batch.schema)
        writer.write_table(batch.cast(writer.schema))
        row += len(batch)
    if writer:
        writer.close()
