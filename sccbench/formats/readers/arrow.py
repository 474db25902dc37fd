"""Parquet and Arrow files, through pyarrow. Only the two columns are read, a batch at a time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, NoEdges, about, require_module
from sccbench.formats.dialect.header import choose_columns, id_column
from sccbench.formats.edges.arrow_columns import ids_of, is_text
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.edges.id_batches import IdCoder
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream, reporting_damage
from sccbench.graph.strings import as_array

if TYPE_CHECKING:
    import pyarrow as pa

_BATCH_ROWS = 1 << 18
_BUFFER_BYTES = 1 << 20  # of a column; without it, a whole group of rows is read at once


class _Table:
    """An open file of either format."""

    def __init__(self, file: "pa.NativeFile", head: bytes) -> None:
        import pyarrow as pa
        import pyarrow.parquet

        self._parquet, self.rows = None, 0  # 0 where the file does not say
        if head.startswith(b"PAR1"):
            self._parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False, buffer_size=_BUFFER_BYTES)
            self.schema, self.rows = self._parquet.schema_arrow, self._parquet.metadata.num_rows
        elif head.startswith(b"ARROW1"):
            reader = pa.ipc.open_file(file)
            self.schema, self._batches = reader.schema, map(reader.get_batch, range(reader.num_record_batches))
        else:
            reader = pa.ipc.open_stream(file)
            self.schema, self._batches = reader.schema, reader
        self.names: list[str] = [name for name in self.schema.names if not name.startswith("__index_level_")]

    def batches(self, names: list[str]) -> Iterator["pa.RecordBatch"]:
        if any(self.schema.names.count(name) > 1 for name in names):
            raise InputError(f"several columns have one of the names {names}.")
        batches = self._parquet.iter_batches(_BATCH_ROWS, columns=names) if self._parquet else self._batches
        for batch in batches:
            for start in range(0, batch.num_rows, _BATCH_ROWS):
                yield batch.select(names).slice(start, _BATCH_ROWS)


@contextmanager
def _opened(stream: Stream) -> Iterator[_Table]:
    head = stream.peek(16)
    if not signatures.is_parquet_or_arrow(head):
        raise InputError(f"{stream.name} is neither a Parquet nor an Arrow file.")
    import pyarrow as pa

    with stream.as_file() as file, reporting_damage(stream.name), about(stream.name):
        try:
            yield _Table(pa.OSFile(stream.path) if stream.path else pa.PythonFile(file, "r"), head)
        except pa.ArrowException as error:
            raise ValueError(str(error)) from error


def read(stream: Stream, options: ReadOptions) -> Edges:
    return read_parts([stream], stream.name, options)


def read_parts(parts: Iterable[Stream], name: str, options: ReadOptions) -> Edges:
    """One table, in one file or several."""
    coder, chosen, spaces, named = IdCoder(), list[str](), None, options.names
    rows = 0  # of the parts so far
    with EdgeBuffer(name, lambda: min(found.size / rows, 1) if rows else 0) as found:
        for stream in parts:
            with _opened(stream) as table:
                rows += table.rows
                if not chosen:
                    columns, spaces = choose_columns(table.names, options)
                    chosen = [table.names[column] for column in columns]
                if not set(chosen) <= set(table.names):
                    raise InputError(f"it lacks the columns {chosen} of the first part.")
                first_edge = found.size
                for batch in table.batches(chosen):
                    if named is None:
                        named = any(is_text(column.type) for column in batch.columns)
                    for column, title, out in zip(batch.columns, chosen, found.room(len(batch)), strict=True):
                        coder.encode(ids_of(column, title, named, found.size - first_edge), out)
                    found.advance(len(batch))
        codes = found.take()
    if not len(codes[0]):
        raise NoEdges(f"{name} holds no edges.")
    notes: list[str] = []
    with about(name):
        ids = coder.renumber(codes, notes)
    return Edges.of_two_spaces(codes, ids, spaces, notes) if spaces else Edges.of_ids(codes, ids, notes)


def read_vertices(stream: Stream, named: bool | None, notes: list[str]) -> Array:
    require_module("pyarrow", "formats", f"{stream.name}, a table of vertices,")
    coder, rows = IdCoder(), [np.empty(0, np.uint32)]
    with _opened(stream) as table:
        title = table.names[id_column(table.names) or 0]
        for batch in table.batches([title]):
            named = is_text(batch.column(0).type) if named is None else named
            ids = ids_of(batch.column(0), title, named, sum(map(len, rows)))
            rows.append(np.empty(len(batch), np.uint32))
            coder.encode(ids, rows[-1])
        return as_array(coder.renumber([np.concatenate(rows)], notes))
