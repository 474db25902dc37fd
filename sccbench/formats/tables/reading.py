"""From any table to its edges: by the container's quick way if each row is one edge, or else cell by cell."""

import json
import numbers
import re
from array import array
from collections.abc import Sequence
from itertools import chain, islice, repeat
from typing import Any
from uuid import UUID

import numpy as np

from sccbench.errors import InputError, MissingId
from sccbench.formats.options import Cure, Doubt, Note, ReadOptions, RowOptions
from sccbench.formats.tables import direction
from sccbench.formats.tables.advice import advising
from sccbench.formats.tables.choosing import plan_for
from sccbench.formats.tables.header import TICKS, id_column
from sccbench.formats.tables.table import LISTS, Plan, Scanned, Table, parts_of
from sccbench.formats.text.columns import AS_NAMES, FILL_IN, LONE
from sccbench.formats.text.words import as_numbers_if_all_are
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import BATCH, EdgeCollector
from sccbench.graph.strings import PackedStrings

_BATCH_ROWS = 256  # few enough to be freed before the garbage collector looks at them
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def advised_edges_of(table: Table, options: ReadOptions) -> Edges:
    """`edges_of`, with each cure for a doubt tried on the table's sample."""
    with advising(table.team, options, lambda tried, _: edges_of(table.head(), tried)):
        return edges_of(table, options)


def edges_of(table: Table, options: ReadOptions) -> Edges:
    plan = plan_for(table, options)
    cells = _Cells(table, plan, options)
    if isinstance(options, RowOptions):
        options.on_table(table, plan)
    try:
        edges, marks = (plan.is_plain and table.scan(plan, options)) or cells.read()
    except MissingId as error:
        raise Doubt(f"{error} {FILL_IN}", LONE) from None
    edges.notes, edges.reading = table.notes + plan.notes + edges.notes, plan.reading
    later = [title for title in table.later_titles if title not in table.titles]
    plan.reading.ignored += later
    if not options.sets_direction and (late := [title for title in later if direction.TITLE.search(title.lower())]):
        cause = f"{late[0]!r} looks like a direction, but the first rows lack it, so it was left out."
        edges.notes.append(Note(cause, Cure("each edge runs only as it is listed", directed=True)))
    if plan.unless_listed and marks is not None:
        edges.notes, marks = edges.notes + [plan.unless_listed] * (not direction.are_listed(edges, marks)), None
    if isinstance(options, RowOptions) and not plan.is_matrix:
        edges.rows = np.array(cells.counts) if cells.counts else np.ones(edges.lines, np.uint8), marks
    if plan.spaces:
        edges = edges.in_two_spaces(plan.spaces)
    table.question(edges, options)
    if marks is not None or table.default != direction.FORWARD or table.default_warning:
        marks = np.full(edges.lines, direction.UNMARKED, np.uint8) if marks is None else marks
        direction.apply(edges, marks, table.default, None if options.sets_direction else table.default_warning)
    return edges


class _Cells:
    """Every id becomes a name, so `"7"` and `7` are one vertex. They turn into numbers again if all are."""

    def __init__(self, table: Table, plan: Plan, options: ReadOptions) -> None:
        self._table, self._plan, self._options, self._has_numbers = table, plan, options, False
        self.counts = array("I")  # of each row's edges

    def read(self) -> Scanned:
        table, options = self._table, self._options
        with EdgeCollector(table.team, "the table", lambda: 0) as found:
            found.vertices += map(self._name, table.declared)
            if self._plan.is_matrix:
                self._read_matrix(found)
            else:
                self._read_rows(found)
            edges = found.edges()[0]
        if table.is_text or options.names is not None:
            edges = as_numbers_if_all_are(edges, options)
            if table.look and not table.look[0] and isinstance(edges.ids, PackedStrings):
                raise Doubt("its ids look like numbers, but not all are.", AS_NAMES)
        elif self._has_numbers and all(map(_PLAIN_NUMBER.fullmatch, edges.all_ids.tolist())):
            edges = edges.with_numbers_for_names(insist=True)
        return edges, np.frombuffer(found.marks, np.uint8) if self._plan.ways else None

    def _read_rows(self, found: EdgeCollector) -> None:
        """A batch of plain names and integers is taken whole. Text comes row by row, so that an error has its line."""
        plan, table = self._plan, self._table
        rows = table.rows([*plan.ends, *plan.ways])
        for batch in iter(lambda: list(islice(rows, 1 if table.is_text else _BATCH_ROWS)), []):
            sources, targets, *ways = zip(*batch, strict=True)
            kinds = set(map(type, sources + targets))
            if kinds <= {str, int} and "" not in sources + targets and not self._options.split:
                self._has_numbers, counts = self._has_numbers or int in kinds, [1] * len(batch)
                found.sources += map(str, sources)
                found.targets += map(str, targets)
            else:
                counts = [self._add(found, cells, row) for row, cells in enumerate(batch, len(self.counts))]
                ways = [tuple(chain.from_iterable(map(repeat, cells, counts))) for cells in ways]
            found.marks += direction.marks_of(ways, plan.ways.values()).tobytes() if ways else b""
            self.counts.extend(counts)
            if len(found.sources) + len(found.vertices) >= BATCH:
                found.flush()

    def _add(self, found: EdgeCollector, cells: Sequence[object], row: int) -> int:
        """Returns how many edges the row has."""
        sources, targets = self._ids(cells[0], row, 0), self._ids(cells[1], row, 1)
        for name in sources:
            found.sources += [name] * len(targets)
            found.targets += targets
        found.vertices += [] if sources and targets else sources + targets
        return len(sources) * len(targets)

    def _ids(self, cell: Any, row: int, side: int) -> list[str]:
        if isinstance(cell, LISTS) and (
            self._plan.lists[side] or not (self._plan.has_tuples or isinstance(cell, dict))
        ):
            if set(map(type, cell)) <= {str} and "" not in cell:
                return list(cell)
            items = list(map(_id_of_record, cell))
        elif isinstance(cell, str) and self._options.split:
            items = list(parts_of(cell, self._options.split))
        else:
            items = [] if self._plan.lists[side] and _is_empty(cell) else [cell]
        if not self._options.allow_empty and any(map(_is_empty, items)):
            raise self._table.missing(row, self._plan.ends[side])
        return [self._name(item) for item in items if not _is_empty(item)]

    def _read_matrix(self, found: EdgeCollector) -> None:
        """An entry is an edge unless it is 0, false or missing."""
        labels, firsts = self._table.titles[1:], []
        found.vertices += labels
        for first, *cells in self._table.rows(list(range(len(labels) + 1))):
            firsts.append(self._name(first))
            is_edge = {cell: _is_entry(cell) for cell in set(cells)}
            targets = [label for label, cell in zip(labels, cells, strict=True) if is_edge[cell]]
            found.sources += firsts[-1:] * len(targets)
            found.targets += targets
            if len(found.sources) >= BATCH:
                found.flush()
        if sorted(firsts) != sorted(labels):
            raise InputError(
                f"it looks like a labelled matrix, but its {len(firsts):,} rows lack the labels of its "
                f"{len(labels):,} columns. If it lists edges, name the source and the target with --columns."
            )

    def _name(self, value: Any) -> str:
        if isinstance(value, str) and value:
            return value
        if type(value) is int or _is_whole(value):
            self._has_numbers = True
            return str(int(value))
        if isinstance(value, list) and value:  # a tuple of NetworkX's
            return json.dumps(value, ensure_ascii=False, default=str)
        if isinstance(value, UUID):
            return str(value)
        raise InputError(f"an id is {repr(value)[:60]}, which is neither a whole number nor a name.")


def _is_whole(number: Any) -> bool:
    is_number = issubclass(type(number), numbers.Number) and not isinstance(number, bool)
    return is_number and (isinstance(number, numbers.Integral) or (abs(number) <= 2**53 and number == int(number)))


def _is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell) or (isinstance(cell, float) and cell != cell)


def _id_of_record(item: Any) -> object:
    column = id_column(list(map(str, item))) if isinstance(item, dict) else None
    return item if column is None else list(item.values())[column]


def _is_entry(cell: object) -> bool:
    word = direction.word_of(cell)
    try:
        return word in TICKS or (word not in ("", "false") and 0 < abs(float(word.replace(",", "."))) < np.inf)
    except ValueError:
        raise InputError(f"an entry of the matrix is {cell!r}, which is no number.") from None
