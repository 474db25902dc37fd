"""Parquet and Arrow files, through pyarrow. Only the columns that are needed are read, a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from sccbench.arrays import Array
from sccbench.errors import InputError, NoEdges, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream, reporting_damage
from sccbench.formats.tables import direction
from sccbench.formats.tables.choosing import is_matrix
from sccbench.formats.tables.reading import advised_edges_of
from sccbench.formats.tables.table import Plan, Scanned, Table, as_typed, partitions_in, sample_rows
from sccbench.graph.edges import Edges
from sccbench.graph.edges.arrow_ids import ids_of, is_text
from sccbench.graph.edges.buffer import EdgeBuffer
from sccbench.graph.edges.numbering import IdCoder
from sccbench.graph.strings import as_array
from sccbench.jit import Team

_BATCH_ROWS = 1 << 18
_INDEX = "__index_level_0__"  # pandas' name for one that has none
_SAMPLED_PARTS = 16
_BUFFER_BYTES = 1 << 20  # of a column; without it, a whole group of rows is read at once


class _File:
    """An open file of either format. `implied` are the columns that it does not store."""

    def __init__(self, stream: Stream, file: pa.NativeFile, head: bytes, partitions: dict[str, str | None]) -> None:
        self.name, self._file, self._head, self._use_threads = stream.name, file, head, stream.team.threads > 1
        self._parquet, self._whole, self.rows = None, None, 0  # 0 where the file does not say
        try:
            if head.startswith(b"PAR1"):
                self._parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False, buffer_size=_BUFFER_BYTES)
                self.schema, self.rows = self._parquet.schema_arrow, self._parquet.metadata.num_rows
            else:
                self.schema = self._reader().schema
        except pa.ArrowNotImplementedError as error:
            self._whole = _through_polars(file, head, error)
            self.schema, self.rows = self._whole.schema, self._whole.num_rows
        self.names: list[str] = [name for name in self.schema.names if not name.startswith("__index_level_")]
        implied: dict[str, str | range | None] = {**partitions, **_counted_indexes(self.schema, self.rows)}
        self.implied = {name: value for name, value in implied.items() if name not in self.names}

    def _reader(self) -> Any:
        self._file.seek(0)
        opener = pa.ipc.open_file if self._head.startswith(b"ARROW1") else pa.ipc.open_stream
        return opener(self._file, options=pa.ipc.IpcReadOptions(use_threads=self._use_threads))

    def batches(self, names: list[str], size: int = _BATCH_ROWS, named: bool = False) -> Iterator[list[pa.Array]]:
        if any(self.schema.names.count(name) > 1 for name in names):
            raise InputError(f"several columns have one of the names {names}.")
        if not set(names) <= {*self.names, *self.implied}:
            raise InputError(f"it lacks the columns {names} of the first part.")
        stored, row = [name for name in names if name not in self.implied] or self.names[:1], 0
        if self._parquet:
            batches = self._parquet.iter_batches(size, columns=stored, use_threads=self._use_threads)
        else:
            batches = self._reader() if self._whole is None else self._whole.to_batches()
        for whole in (
            map(batches.get_batch, range(batches.num_record_batches)) if hasattr(batches, "get_batch") else batches
        ):
            for start in range(0, whole.num_rows, size):
                batch = whole.slice(start, size)
                yield [self._made(own, row, len(batch), named) if own in self.implied else batch[own] for own in names]
                row += len(batch)

    def _made(self, name: str, row: int, count: int, named: bool) -> pa.Array:
        value = self.implied[name]
        if isinstance(value, range):
            return pa.array(value.start + value.step * np.arange(row, row + count))
        return pa.nulls(count) if value is None else pa.repeat(value if named else as_typed(value), count)


class _Files(Table):
    """One table, in one file or several. The first settles the columns, and the sample the kind of the ids."""

    def __init__(self, team: Team, name: str, files: Callable[[], Iterable[_File]]) -> None:
        self._name, self._files = name, files
        super().__init__(team, [], [])
        for file in islice(files(), _SAMPLED_PARTS):
            if not self.titles:
                self.titles, self.implied = [*file.names, *file.implied], len(file.implied)
                self.sample = [[] for _ in self.titles]
            names = [name for name in self.titles if [*file.names, *file.implied].count(name) == 1]
            room = sample_rows(len(self.titles)) - max(map(len, self.sample), default=0)
            if room <= 0:
                break
            with _reporting(file.name):
                for name, column in zip(names, next(file.batches(names, room), []), strict=False):
                    with suppress(ValueError, OverflowError):  # Python has no such value
                        self.sample[self.titles.index(name)] += _as_list(column)

    def batches(self, titles: list[str]) -> Iterator[list[pa.Array]]:
        for file in self._files():
            with _reporting(file.name):
                yield from file.batches(titles)

    def rows(self, columns: list[int]) -> Iterator[Sequence[Any]]:
        for batch in self.batches([self.titles[column] for column in columns]):
            yield from zip(*map(_as_list, batch), strict=True)

    def scan(self, plan: Plan, options: ReadOptions) -> Scanned:
        coder, marks, rows, are_bytes = IdCoder(self.team), [], 0, False
        wanted, named = [self.titles[column] for column in (*plan.ends, *plan.ways)], options.names
        with EdgeBuffer(self._name, lambda: min(found.size / rows, 1) if rows else 0) as found:
            for file in self._files():
                rows, first_edge = rows + file.rows, found.size
                self.later_titles.update(dict.fromkeys(file.names))
                named = any(self._is_named(file, end) for end in plan.ends) if named is None else named
                with _reporting(file.name):
                    for batch in file.batches(wanted, named=named):
                        are_bytes = all("binary" in str(column.type) for column in batch[:2])
                        for column, title, out in zip(batch, wanted, found.room(len(batch[0])), strict=False):
                            coder.encode(ids_of(column, title, named, found.size - first_edge), out)
                        if plan.ways:
                            marks.append(direction.marks_of(map(_as_list, batch[2:]), plan.ways.values()))
                        found.advance(len(batch[0]), len(coder))
            codes, notes = found.take(), list[str]()
        if not len(codes[0]):
            raise NoEdges(f"{self._name} holds no edges.")
        edges = Edges.of_ids(codes, coder.renumber(codes, notes, are_bytes), notes)
        return edges, np.concatenate(marks) if marks else None

    def _is_named(self, file: _File, column: int) -> bool:
        types = [field.type for field in file.schema if field.name == self.titles[column]]
        return any(map(is_text, types)) or any(isinstance(cell, str) for cell in self.sample[column])


def read(stream: Stream, options: ReadOptions) -> Edges:
    with _opened(stream, stream.name) as file, about(stream.name):
        names, files = file.names, partial(_Files, stream.team, stream.name, lambda: [file])
        if file.rows == len(names) and _INDEX in file.schema.names and not options.columns:
            file.names = [_INDEX, *names]
            file.names = file.names if is_matrix(files()) else names
        return advised_edges_of(files(), options)


def read_parts(team: Team, parts: Callable[[], Iterable[Stream]], name: str, options: ReadOptions) -> Edges:
    def files() -> Iterator[_File]:
        for stream in parts():
            with _opened(stream, name) as file:
                yield file

    with about(name):
        return advised_edges_of(_Files(team, name, files), options)


def read_vertices(
    stream: Stream, named: bool | None, choose: Callable[[list[str], list[list[str]]], int], notes: list[str]
) -> Array:
    """`choose` is shown the header and the first rows, and returns the column of ids."""
    coder, codes, are_bytes = IdCoder(stream.team), [np.empty(0, np.uint32)], False
    with _opened(stream, stream.name) as file, _reporting(stream.name):
        table = _Files(stream.team, stream.name, lambda: [file])
        title = table.titles[choose(table.titles, [row.fields for row in table.body()])]
        for (column,) in file.batches([title]):
            named, are_bytes = is_text(column.type) if named is None else named, "binary" in str(column.type)
            codes.append(np.empty(len(column), np.uint32))
            coder.encode(ids_of(column, title, named, sum(map(len, codes[:-1]))), codes[-1])
        return as_array(coder.renumber([np.concatenate(codes)], notes, are_bytes))


@contextmanager
def _opened(stream: Stream, folder: str) -> Iterator[_File]:
    head = stream.peek(16)
    if not signatures.is_parquet_or_arrow(head):
        raise InputError(f"{stream.name} is neither a Parquet nor an Arrow file.")
    with stream.as_file() as copy:
        with _reporting(stream.name):
            native = pa.OSFile(stream.path) if stream.path else pa.PythonFile(copy, "r")
            file = _File(stream, native, head, partitions_in(stream.name.removeprefix(folder)))
        with closing(native):
            yield file


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    with reporting_damage(name), about(name):
        try:
            yield
        except pa.ArrowException as error:
            raise ValueError(str(error)) from error


def _as_list(column: pa.Array) -> list[Any]:
    values: list[Any] = column.to_pylist()
    return [None if value != value else value for value in values] if pa.types.is_floating(column.type) else values


def _through_polars(file: pa.NativeFile, head: bytes, refusal: Exception) -> pa.Table:
    """Polars writes 128-bit integers, which Arrow lacks. They become text."""
    if "more than 64 bits" not in str(refusal):
        raise refusal
    try:
        import polars as pl
    except ImportError:
        raise InputError("it has 128-bit integers, which only Polars reads. Run: pip install polars") from None
    read = pl.read_parquet if head.startswith(b"PAR1") else pl.read_ipc if head[:1] == b"A" else pl.read_ipc_stream
    try:
        frame = read(file.read_at(file.size(), 0))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise ValueError(str(error)) from error
    return frame.cast({name: pl.String for name, kind in frame.schema.items() if "Int128" in str(kind)}).to_arrow()


def _counted_indexes(schema: pa.Schema, rows: int) -> dict[str, range]:
    """pandas stores an index that counts as its start, stop and step alone."""
    try:
        indexes = [index for index in schema.pandas_metadata["index_columns"] if isinstance(index, dict)]
        ranges = {str(i["name"]): range(i["start"], i["stop"], i["step"]) for i in indexes if i["name"] is not None}
        return {name: values for name, values in ranges.items() if rows in (0, len(values))}
    except (KeyError, TypeError, ValueError, OverflowError):
        return {}
