"""Parquet and Arrow files, through pyarrow. Only the two columns are read, a batch at a time."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, NoEdges, about, require_module
from sccbench.formats.dialect.header import choose_columns, needs, partitions_in
from sccbench.formats.edges import direction
from sccbench.formats.edges.arrow_columns import ids_of, is_bytes, is_text
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.edges.id_batches import IdCoder
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream, reporting_damage
from sccbench.graph.strings import as_array
from sccbench.jit import Team

if TYPE_CHECKING:
    import pyarrow as pa

_BATCH_ROWS = 1 << 18
_SAMPLE_ROWS = 1000
_BUFFER_BYTES = 1 << 20  # of a column; without it, a whole group of rows is read at once


class _Table:
    """An open file of either format."""

    def __init__(self, file: "pa.NativeFile", head: bytes, partitions: dict[str, str], use_threads: bool) -> None:
        import pyarrow as pa
        import pyarrow.parquet

        self._use_threads, options = use_threads, pa.ipc.IpcReadOptions(use_threads=use_threads)
        self._parquet, self.rows = None, 0  # 0 where the file does not say
        try:
            if head.startswith(b"PAR1"):
                self._parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False, buffer_size=_BUFFER_BYTES)
                self.schema, self.rows = self._parquet.schema_arrow, self._parquet.metadata.num_rows
            elif head.startswith(b"ARROW1"):
                reader = pa.ipc.open_file(file, options=options)
                self.schema, self._batches = reader.schema, map(reader.get_batch, range(reader.num_record_batches))
            else:
                reader = pa.ipc.open_stream(file, options=options)
                self.schema, self._batches = reader.schema, reader
        except pa.ArrowNotImplementedError as error:
            table = _through_polars(file, head, error)
            self.schema, self.rows, self._batches = table.schema, table.num_rows, table.to_batches()
        self.names: list[str] = [name for name in self.schema.names if not name.startswith("__index_level_")]
        self._implied: dict[str, str | range] = {**partitions, **_counted_indexes(self.schema, self.rows)}
        self.implied = [name for name in self._implied if name not in self.names]

    def batches(self, names: list[str]) -> Iterator[list["pa.Array"]]:
        if any(self.schema.names.count(name) > 1 for name in names):
            raise InputError(f"several columns have one of the names {names}.")
        stored, row = [name for name in names if name not in self.implied] or self.names[:1], 0
        if self._parquet:
            self._batches = self._parquet.iter_batches(_BATCH_ROWS, columns=stored, use_threads=self._use_threads)
        for whole in self._batches:
            for start in range(0, whole.num_rows, _BATCH_ROWS):
                batch = whole.slice(start, _BATCH_ROWS)
                yield [self._made(name, row, len(batch)) if name in self.implied else batch[name] for name in names]
                row += len(batch)

    def _made(self, name: str, row: int, count: int) -> "pa.Array":
        import pyarrow as pa

        value = self._implied[name]
        if isinstance(value, range):
            return pa.array(value.start + value.step * np.arange(row, row + count))
        if value == "__HIVE_DEFAULT_PARTITION__":
            return pa.nulls(count)
        return pa.repeat(int(value) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value) else value, count)


def _through_polars(file: "pa.NativeFile", head: bytes, refusal: Exception) -> "pa.Table":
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


def _counted_indexes(schema: "pa.Schema", rows: int) -> dict[str, range]:
    """pandas stores an index that counts as its start, stop and step alone."""
    try:
        indexes = [index for index in schema.pandas_metadata["index_columns"] if isinstance(index, dict)]
        ranges = {str(i["name"]): range(i["start"], i["stop"], i["step"]) for i in indexes if i["name"] is not None}
        return {name: values for name, values in ranges.items() if rows in (0, len(values))}
    except (KeyError, TypeError, ValueError, OverflowError):
        return {}


@contextmanager
def _opened(stream: Stream, folder: str) -> Iterator[_Table]:
    head = stream.peek(16)
    if not signatures.is_parquet_or_arrow(head):
        raise InputError(f"{stream.name} is neither a Parquet nor an Arrow file.")
    import pyarrow as pa

    with stream.as_file() as file, reporting_damage(stream.name), about(stream.name):
        try:
            partitions = partitions_in(stream.name.removeprefix(folder))
            native = pa.OSFile(stream.path) if stream.path else pa.PythonFile(file, "r")
            yield _Table(native, head, partitions, use_threads=stream.team.threads > 1)
        except pa.ArrowException as error:
            raise ValueError(str(error)) from error


def read(stream: Stream, options: ReadOptions) -> Edges:
    return read_parts(stream.team, [stream], stream.name, options)


def read_parts(team: Team, parts: Iterable[Stream], name: str, options: ReadOptions) -> Edges:
    """One table, in one file or several."""
    reader, rows = _Reader(team, options), 0
    with EdgeBuffer(name, lambda: min(found.size / rows, 1) if rows else 0) as found:
        for stream in parts:
            with _opened(stream, name) as table:
                rows += table.rows
                reader.add(table, found)
        codes = found.take()
    if not len(codes[0]):
        raise NoEdges(f"{name} holds no edges.")
    with about(name):
        return reader.edges(codes)


class _Reader:
    """The first part settles the columns, and its first rows the kind of the ids and of the marks."""

    def __init__(self, team: Team, options: ReadOptions) -> None:
        self._team, self._options, self._coder = team, options, IdCoder(team)
        self._named, self._are_bytes = options.names, False
        self._names: list[str] = []
        self._columns = 0, 1
        self._spaces: tuple[str, str] | None = None
        self._maybe_marks: list[str] = []
        self._vocabulary: dict[str, int] | None = None
        self._marks = bytearray()

    def add(self, table: _Table, found: EdgeBuffer) -> None:
        if not self._names:
            self._choose(table)
        wanted, first_edge = [*(self._names[column] for column in self._columns), *self._maybe_marks], found.size
        if not set(wanted) <= {*table.names, *table.implied}:
            raise InputError(f"it lacks the columns {wanted} of the first part.")
        for batch in table.batches(wanted):
            if not found.size:
                self._look_at(batch)
            for column, title, out in zip(batch, wanted, found.room(len(batch[0])), strict=False):
                self._coder.encode(ids_of(column, title, bool(self._named), found.size - first_edge), out)
            if self._vocabulary:
                words = batch[wanted.index(self._maybe_marks[0], 2)].to_pylist()
                self._marks.extend(direction.marks_of(words, self._vocabulary))
            found.advance(len(batch[0]), len(self._coder))

    def _choose(self, table: _Table) -> None:
        self._names = table.names + table.implied * needs(table.implied, table.names, self._options)
        self._columns, self._spaces = choose_columns(self._names, self._options)
        others = [name for column, name in enumerate(self._names) if column not in self._columns]
        if not self._options.sets_direction:
            self._maybe_marks = [name for name in others if direction.may_hold_marks(name) and others.count(name) == 1]

    def _look_at(self, batch: list["pa.Array"]) -> None:
        if self._named is None:
            self._named = any(is_text(column.type) for column in batch[:2])
        self._are_bytes = all(is_bytes(column.type) for column in batch[:2])
        candidates, self._maybe_marks = self._maybe_marks, []
        for title, column in zip(candidates, batch[2:], strict=True):
            if vocabulary := direction.vocabulary_of(title, column[:_SAMPLE_ROWS].to_pylist()):
                self._vocabulary, self._maybe_marks = vocabulary, [title]

    def edges(self, codes: list[Array]) -> Edges:
        notes: list[str] = []
        ids, spaces = self._coder.renumber(codes, notes, self._are_bytes), self._spaces
        edges = (
            Edges.of_two_spaces(self._team, codes, ids, spaces, notes) if spaces else Edges.of_ids(codes, ids, notes)
        )
        mark = self._names.index(self._maybe_marks[0]) if self._vocabulary else None
        edges.reading = Reading.of_columns(self._names, self._columns, mark)
        if self._vocabulary:
            edges.set_directions(np.frombuffer(self._marks, np.uint8), direction.ONE_WAY)
        return edges


def read_vertices(
    stream: Stream, named: bool | None, choose: Callable[[list[list[str]]], int], notes: list[str]
) -> Array:
    """`choose` is shown the header and the first rows, and returns the column of ids."""
    require_module("pyarrow", "formats", f"{stream.name}, a table of vertices,")
    coder, rows, are_bytes = IdCoder(stream.team), [np.empty(0, np.uint32)], False
    with _opened(stream, stream.name) as table:
        names, chosen = table.names + table.implied, None
        for batch in table.batches(names):
            if chosen is None:
                sample = zip(*(map(str, column[:_SAMPLE_ROWS].to_pylist()) for column in batch), strict=True)
                chosen = choose([names, *map(list, sample)])
            column = batch[chosen]
            named, are_bytes = is_text(column.type) if named is None else named, is_bytes(column.type)
            rows.append(np.empty(len(column), np.uint32))
            coder.encode(ids_of(column, names[chosen], named, sum(map(len, rows[:-1]))), rows[-1])
        return as_array(coder.renumber([np.concatenate(rows)], notes, are_bytes))
