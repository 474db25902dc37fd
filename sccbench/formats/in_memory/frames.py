"""Tables of columns in memory: the frames that Narwhals bridges, Arrow streams, NumPy's records and dictionaries."""

import importlib.util
from collections.abc import Hashable, Iterator, Sequence, Sized
from itertools import islice
from typing import Any

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.tables import direction
from sccbench.formats.tables.choosing import is_matrix
from sccbench.formats.tables.header import id_column
from sccbench.formats.tables.table import LISTS, Plan, Records, Scanned, Table, as_text, sample_rows
from sccbench.graph.edges.columns import Column, column_of, edges_between, is_missing, missing, row_of
from sccbench.jit import Team


class Columns(Table):
    """`columns` has a list, an array or a series for each label, or is a lazy frame."""

    listed: Column | None = None  # the caller's vertices

    def __init__(self, team: Team, labels: Sequence[Hashable], columns: Any, first: Any = None) -> None:
        self.labels, self._columns = list(labels), columns
        sample = [_values(own, sample_rows(len(labels))) for own in (columns if first is None else first)]
        super().__init__(team, list(map(str, labels)), sample)

    def _taken(self, positions: list[int]) -> list[Any]:
        if isinstance(self._columns, list):
            taken = [self._columns[at] for at in positions]
        else:
            taken = list(self._columns.select([self.labels[at] for at in positions]).collect().iter_columns())
        if len(lengths := {len(own) for own in taken if isinstance(own, Sized)}) > 1:
            chosen = " and ".join(repr(self.labels[at]) for at in positions)
            raise InputError(f"the columns {chosen} differ in length: {min(lengths):,} and {max(lengths):,}.")
        return taken

    def rows(self, columns: list[int]) -> Iterator[Sequence[Any]]:
        return zip(*map(_values, self._taken(columns)), strict=True)

    def scan(self, plan: Plan, options: ReadOptions) -> Scanned | None:
        taken = self._taken([*plan.ends, *plan.ways])
        ends = [column_of(f"the column {self.labels[at]!r}", own) for at, own in zip(plan.ends, taken, strict=False)]
        if options.names is not None and any(options.names != (end.kind == "text") for end in ends):
            return None
        marks = direction.marks_of(map(_values, taken[2:]), plan.ways.values()) if plan.ways else None
        return edges_between(self.team, ends, self.listed), marks

    def missing(self, row: int, column: int) -> InputError:
        return missing(row_of(f"the column {self.labels[column]!r}")(row))

    def vertices(self) -> Column:
        if not self.labels:
            raise InputError("`vertices` has no columns.")
        stored = len(self.titles) - self.implied
        is_index = self.implied and (not stored or id_column(self.titles[stored:] + self.titles[:stored]) == 0)
        column = stored if is_index else id_column(self.titles[:stored]) or 0
        return column_of(f"the column {self.labels[column]!r}", self._taken([column])[0])


def of_dictionary(team: Team, columns: Any, labels: Sequence[Hashable]) -> Columns:
    held = (columns[label] for label in labels)
    return Columns(team, labels, [list(own) if isinstance(own, Iterator) else own for own in held])


def of(team: Team, source: Any) -> Columns | None:
    """None if `source` is not a table."""
    if isinstance(source, np.ndarray):
        return of_dictionary(team, source, source.dtype.names) if source.dtype.names else None
    if not hasattr(type(source), "columns") and not hasattr(type(source), "read_next_batch"):
        return None
    import narwhals.stable.v2 as nw

    try:
        frame = nw.from_native(source, pass_through=True)
    except nw.exceptions.DuplicateError:
        if len(source.columns) == 2:
            return None  # they are pairs, whatever they are called
        raise InputError(f"several of its columns have one name: {list(source.columns)[:20]}.") from None
    if frame is source and hasattr(source, "__arrow_c_stream__") and importlib.util.find_spec("pyarrow"):
        frame = nw.from_arrow(source, backend="pyarrow")
    if isinstance(frame, nw.LazyFrame):
        labels = frame.collect_schema().names()
        return Columns(team, labels, frame, frame.head(sample_rows(len(labels))).collect().iter_columns())
    if not isinstance(frame, nw.DataFrame):
        return None
    index: Any = nw.maybe_get_index(frame)
    named = [name for name in getattr(index, "names", []) if name is not None]
    if len({*named, *frame.columns}) < len(named) + len(frame.columns):
        named = []
    levels = [nw.from_native(index.get_level_values(name).to_series(), series_only=True) for name in named]
    table = Columns(team, [*frame.columns, *named], [*frame.iter_columns(), *levels])
    table.implied = len(named)
    return table


def labelled_matrix(team: Team, source: Any) -> Table | None:
    """Of a pandas frame whose index has the labels of its columns."""
    index = getattr(source, "index", None)
    if not hasattr(source, "itertuples") or type(index).__name__ == "RangeIndex" or len(source) != len(source.columns):
        return None
    table = Records(team, ["", *map(as_text, source.columns)], map(_values, source.itertuples(name=None)))
    return table if is_matrix(table) else None


def _values(column: Any, count: int | None = None) -> list[Any]:
    """As Python's own, with None for a missing one."""
    if not hasattr(column, "__iter__") or getattr(column, "ndim", 1) == 0:
        return []
    method = next((name for name in ("to_list", "to_pylist", "tolist") if hasattr(column, name)), None)
    try:
        values = getattr(column[:count], method)() if method else list(islice(column, count))
    except (ValueError, OverflowError):  # Python has no such value
        if count is None:
            raise
        return []
    if set(map(type, values)) <= {str, int, bool, type(None)}:
        return list(values)
    values = (value.item() if isinstance(value, np.ndarray) and not value.ndim else value for value in values)
    return [None if not isinstance(value, LISTS) and is_missing(value) else value for value in values]
