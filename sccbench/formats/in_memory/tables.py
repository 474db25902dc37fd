"""Tables with named columns: the frames that Narwhals bridges, Arrow streams, and NumPy's records."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, UsageError
from sccbench.formats.dialect.header import choose_columns, id_column, names_the_ends, spaces_of
from sccbench.formats.edges import direction
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.in_memory.columns import Column, Ends
from sccbench.formats.in_memory.pairs import DENSE
from sccbench.formats.in_memory.series import column_of, column_of_series, has_arrow

if TYPE_CHECKING:
    import narwhals.stable.v2 as nw

Choice: TypeAlias = str | tuple[Hashable, ...] | list[Hashable] | None  # the `columns` of `load`
_SAMPLE_ROWS = 1000


@dataclass
class Table:
    labels: list[Hashable]
    read: Callable[[Sequence[int]], list[Column]]  # the columns at these positions
    values: Callable[[int, int], list[object]]  # of the column at a position, up to a count of them
    rows: int | None = None
    with_index: "Table | None" = None  # for a pandas frame whose index has names: the same, with those as columns

    @property
    def names(self) -> list[str]:
        return list(map(str, self.labels))

    def ends(self, choice: Choice) -> Ends:
        if self.with_index and not self._knows(choice) and self.with_index._knows(choice):
            return self.with_index.ends(choice)
        positions, spaces = self._choose(choice)
        sources, targets = self.read(positions)
        chosen = " and ".join(repr(self.labels[position]) for position in positions)
        if len(sources) != len(targets):
            raise InputError(f"the columns {chosen} differ in length: {len(sources):,} and {len(targets):,}.")
        ends = Ends(sources, targets, spaces=spaces)
        mark = self._find_marks(ends, positions)
        ends.reading = Reading.of_columns(self.names, positions, mark)
        if self.with_index and choice is None and not self._knows(choice):
            ends.notes = (f"the edges were read from the columns {chosen}. If an end is in the index, pass `columns`.",)
        return ends

    def _find_marks(self, ends: Ends, besides: tuple[int, int]) -> int | None:
        """The column that gives each edge's direction, if there is one."""
        position, vocabulary = direction.column_of_marks(self.names, besides, lambda at: self.values(at, _SAMPLE_ROWS))
        if position is not None and vocabulary:
            ends.marks = partial(self._marks, position, vocabulary, len(ends.sources))
        return position

    def _marks(self, position: int, vocabulary: dict[str, int], rows: int) -> Array:
        values = self.values(position, rows)
        if len(values) != rows:
            raise InputError(f"the column {self.labels[position]!r} is shorter than the edges.")
        return np.fromiter(direction.marks_of(values, vocabulary), np.uint8)

    def vertices(self) -> Column:
        if self.with_index and (id_column(self.with_index.names) == 0 or not self.labels):
            return self.with_index.vertices()
        if not self.labels:
            raise InputError("`vertices` has no columns.")
        return self.read([id_column(self.names) or 0])[0]

    def _knows(self, choice: Choice) -> bool:
        """Whether its labels say which columns to read."""
        if choice is None:
            return names_the_ends(self.names)
        wanted = choice if isinstance(choice, tuple | list) else map(str.strip, str(choice).split(","))
        return all(label in self.labels for label in wanted)

    def _choose(self, choice: Choice) -> tuple[tuple[int, int], tuple[str, str] | None]:
        labels, is_square = self.labels, self.rows == len(self.labels) > 2
        has_header = labels != list(range(len(labels)))
        if choice is None and not has_header and len(labels) > 2:
            if is_square:
                raise InputError(f"the table is square. {DENSE} If each row is an edge, `load` it with columns=(0, 1).")
            return (0, 1), None
        if isinstance(choice, tuple | list):
            if len(choice) == 2 and choice[0] != choice[1] and self._knows(choice):
                positions = labels.index(choice[0]), labels.index(choice[1])
                return positions, spaces_of(self.names, positions)
            if not has_header:
                raise UsageError(f"`columns` must be two of the table's labels, which are 0 to {len(labels) - 1}.")
            choice = ",".join(map(str, choice))
        try:
            return choose_columns(self.names, ReadOptions(columns=choice))
        except (InputError, UsageError) as error:
            message = str(error).replace("with --columns", "with load(table, columns=(source, target))")
            hint = f" {DENSE}" if is_square and choice is None else ""
            raise type(error)(f"the table: {message.replace('--columns', '`columns`')}{hint}") from None


def of_columns(labels: Sequence[Hashable], columns: Any) -> Table:
    """`columns[label]` is a list, an array or a series."""

    def read(positions: Sequence[int]) -> list[Column]:
        return [column_of(f"the column {labels[position]!r}", columns[labels[position]]) for position in positions]

    def values(position: int, count: int) -> list[object]:
        column = columns[labels[position]]
        return list(islice(column, count)) if np.iterable(column) else []

    return Table(list(labels), read, values)


def of(source: Any) -> Table | None:
    """None if `source` is not a table."""
    if isinstance(source, np.ndarray):
        return of_columns(source.dtype.names, source) if source.dtype.names else None
    if not hasattr(type(source), "columns") and not hasattr(type(source), "read_next_batch"):
        return None
    import narwhals.stable.v2 as nw

    try:
        frame = nw.from_native(source, pass_through=True)
    except nw.exceptions.DuplicateError:
        if len(source.columns) == 2:
            return None  # they are pairs, whatever they are called
        raise InputError(f"several of the table's columns have one name: {list(source.columns)[:20]}.") from None
    if frame is source and hasattr(source, "__arrow_c_stream__") and has_arrow():
        frame = nw.from_arrow(source, backend="pyarrow")
    if isinstance(frame, nw.LazyFrame):
        return Table(list(frame.collect_schema().names()), partial(_read, frame), partial(_values, frame))
    if not isinstance(frame, nw.DataFrame):
        return None
    named = [name for name in getattr(nw.maybe_get_index(frame), "names", []) if name is not None]
    is_new = named and len({*named, *frame.columns}) == len(named) + len(frame.columns)
    with_index = of(source.reset_index(named)) if is_new else None
    return Table(list(frame.columns), partial(_read, frame), partial(_values, frame), len(frame), with_index)


def _values(frame: "nw.DataFrame[Any] | nw.LazyFrame[Any]", position: int, count: int) -> list[object]:
    import narwhals.stable.v2 as nw

    head = frame.select(nw.nth(position)).head(count)
    whole = head.collect() if isinstance(head, nw.LazyFrame) else head
    column = whole.get_column(whole.columns[0])
    return [None if lacks else value for value, lacks in zip(column.to_list(), column.is_null().to_list(), strict=True)]


def _read(frame: "nw.DataFrame[Any] | nw.LazyFrame[Any]", positions: Sequence[int]) -> list[Column]:
    import narwhals.stable.v2 as nw

    if isinstance(frame, nw.LazyFrame):
        frame, positions = frame.select(nw.nth(*positions)).collect(), range(len(positions))
    labels = [frame.columns[position] for position in positions]
    return [column_of_series(f"the column {label!r}", frame.get_column(label)) for label in labels]
