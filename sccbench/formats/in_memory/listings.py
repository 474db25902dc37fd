"""Edges that are listed by their ids, in memory: telling a table from pairs and from successors, and reading it."""

import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from sccbench.errors import InputError, MissingId, UsageError
from sccbench.formats.in_memory import Choice, frames, refuse
from sccbench.formats.options import DIRECTIONS, ReadOptions, RowOptions, as_keywords
from sccbench.formats.tables import nested, traces
from sccbench.formats.tables.reading import advised_edges_of
from sccbench.formats.tables.table import Table
from sccbench.formats.text.columns import FILL_IN
from sccbench.graph.edges import Edges
from sccbench.graph.edges.columns import CHUNK, Column, column_of_array, column_of_list, edges_between, row_of
from sccbench.graph.strings import STRINGS, are_names
from sccbench.jit import Team

_OF_ANY = DIRECTIONS | {"vertices", "vertex_column", "names", "member"}
_OF_TABLES = _OF_ANY | {"columns", "split", "allow_empty", "ways"}
_EXPECTED = (
    "expected a graph's name or path, a table of edges, a sparse matrix, another library's graph, "
    "a dictionary of successors, or pairs such as an (m, 2) array"
)
_SOURCES, _TARGETS = row_of("the sources"), row_of("the targets")
_DENSE = "If it is an adjacency matrix, pass scipy.sparse.csr_array(matrix)."


def edges_of(team: Team, source: Any, options: ReadOptions, choice: Choice, vertices: object) -> Edges:
    path = Path(vertices) if isinstance(vertices, str | os.PathLike) else None
    try:
        listed = None if vertices is None or path else _vertices_of(team, vertices)
        edges = traces.judged(team, _listed_edges(team, source, options, choice, listed), options)
        if vertices is not None and not edges.ids_ascend:
            raise UsageError("`vertices` does not apply to a table with two spaces of ids.")
        return _with_file_of_vertices(team, edges, path, options) if path else edges
    except (InputError, UsageError) as error:
        error.args = (as_keywords(f"{error} {FILL_IN}" if isinstance(error, MissingId) else str(error)),)
        raise


def _listed_edges(team: Team, source: Any, options: ReadOptions, choice: Choice, listed: Column | None) -> Edges:
    labels = list(choice) if isinstance(choice, tuple | list) else None
    columns = ",".join(str(label).replace(",", " ") or '""' for label in labels) if labels is not None else choice
    options, notes = replace(options, columns=columns), list[str]()  # type: ignore[arg-type]
    source = nested.member_of(source, options.member or "")
    is_object = isinstance(source, Mapping) and not isinstance(source, Set)  # NetworkX's views of edges are both
    if table := _table_of(team, source, options, notes) if is_object else _frame_of(team, source, options):
        refuse(source, options.given(), but=_OF_TABLES)
        table.notes += notes
        table.declared = [*table.declared, *listed.as_list()] if listed else table.declared
        if isinstance(table, frames.Columns):
            table.listed, table.ends = listed, _positions(table, labels)
        return advised_edges_of(table, options)
    refuse(source, options.given(), but=_OF_ANY | {"columns"} if is_object else _OF_ANY)
    edges = edges_between(team, _of_successors(source) if is_object else _of_pairs(source), listed)
    if options.names is not None and options.names != are_names(edges.ids):
        refuse(source, {"names": options.names})
    edges.notes += notes
    if isinstance(options, RowOptions) and not is_object:
        edges.rows = np.ones(edges.lines, np.uint8), None
    return edges


def _table_of(team: Team, source: Mapping[Any, Any], options: ReadOptions, notes: list[str]) -> Table | None:
    if table := nested.table_in(team, source, options):
        return table
    if nested.are_columns(source, options, notes):
        return frames.of_dictionary(team, source, list(source))
    records = [own for own in list(source.values())[:100] if isinstance(own, Mapping)]
    is_open = not options.columns and any(isinstance(v, str | list) for v in chain(*(own.values() for own in records)))
    if is_open and not nested.lists_a_key(source):
        notes.append(nested.FIELDS_AS_SUCCESSORS)
    return None


def _frame_of(team: Team, source: Any, options: ReadOptions) -> Table | None:
    if isinstance(source, list) and source and isinstance(source[0], Mapping):
        return nested.table_in(team, source, options)
    table = (None if options.columns else frames.labelled_matrix(team, source)) or frames.of(team, source)
    width = len(table.titles) if isinstance(table, frames.Columns) and not options.columns else 0
    if table and width > 2 and len(table.column(0)) == width and table.titles == list(map(str, range(width))):
        raise InputError(f"the table is square. {_DENSE} If each row is an edge, `load` it with columns=(0, 1).")
    return table


def _positions(table: frames.Columns, labels: list[Any] | None) -> tuple[int, int] | None:
    if labels is not None and all(label in table.labels for label in labels):
        return table.labels.index(labels[0]), table.labels.index(labels[1])
    if labels is not None and table.labels == list(range(len(table.labels))):
        raise UsageError(f"`columns` must be two of the table's labels, which are 0 to {len(table.labels) - 1}.")
    return None


def _vertices_of(team: Team, vertices: object) -> Column:
    table = frames.of(team, vertices)
    return table.vertices() if table else frames.column_of("`vertices`", vertices)


def _with_file_of_vertices(team: Team, edges: Edges, path: Path, options: ReadOptions) -> Edges:
    from sccbench.formats.readers import vertex_list
    from sccbench.formats.streams.stream import open_stream

    if (ids := edges.all_ids).dtype != np.int64:
        if not all(isinstance(name, str) for name in ids.tolist()):
            raise UsageError("a file lists only whole numbers or names; for these ids, pass `vertices` as a list.")
        edges.ids = ids.astype(STRINGS)
    with open_stream(team, path) as listed:
        return vertex_list.add_to(edges, listed, options)


def _of_pairs(source: Any) -> list[Column]:
    if hasattr(source, "__array__") or isinstance(source, memoryview) or hasattr(source, "__array_interface__"):
        array = np.asarray(source)
        if np.ma.is_masked(source):
            array = np.ma.array(array, mask=source.mask)
        if array.ndim == 1 and hasattr(source, "to_dict") and not all(isinstance(row, tuple) for row in array):
            raise InputError(
                f"{_EXPECTED}; got a series. If it has each label's successors, pass series.to_dict(); if pairs, "
                "series.tolist(); if the ends are in its index, series.reset_index()."
            )
        if array.ndim != 1 or (len(array) and array.dtype != object):
            return _of_array(array, type(source).__name__)
        source = array
    if not (isinstance(source, Iterable) or hasattr(source, "__getitem__")) or isinstance(source, bytes):
        raise InputError(f"{_EXPECTED}; got {type(source).__name__}.")
    return _of_rows(source if isinstance(source, list | tuple) else _listed(source))


def _listed(rows: Iterable[object]) -> list[object]:
    """In pieces, since `list` would hold back Ctrl-C for an endless iterator."""
    items, listed = iter(rows), []
    while piece := list(islice(items, CHUNK)):
        listed += piece
    return listed


def _of_array(array: Any, name: str) -> list[Column]:
    if array.ndim != 2 or array.shape[1] != 2:
        raise _wrong_shape(name, array.shape, if_two_rows="pass edges.T", if_more_columns="pass edges[:, :2]")
    if array.dtype == bool:
        raise InputError(f"{_EXPECTED}; got {name} of truth values. {_DENSE}")
    return [column_of_array(array[:, 0], _SOURCES), column_of_array(array[:, 1], _TARGETS)]


def _of_rows(rows: Any) -> list[Column]:
    for kind in set(map(type, rows)):
        if hasattr(kind, "columns"):
            raise InputError(f"{_EXPECTED}; got several tables. Join them first, as with pandas.concat(tables).")
        if not issubclass(kind, Sized) or issubclass(kind, str | bytes | Mapping | Set):
            row = next(i for i, item in enumerate(rows) if type(item) is kind)
            raise InputError(f"{_EXPECTED}; but item {row:,} (counting from 0) is a {kind.__name__}, not a pair.")
    try:
        widths = set(map(len, rows))
    except TypeError as error:  # an array of no dimensions
        raise InputError(f"{_EXPECTED}; got single values.") from error
    if len(widths) > 1:
        row = next(i for i, item in enumerate(rows) if len(item) != 2)
        raise InputError(
            f"{_EXPECTED}; got rows of different lengths: row {row:,} (counting from 0) has {len(rows[row]):,} items. "
            "If row v lists the successors of v, pass dict(enumerate(rows))."
        )
    if widths - {2}:
        raise _wrong_shape(
            type(rows).__name__,
            (len(rows), widths.pop()),
            if_two_rows="pass numpy.column_stack((sources, targets)) or zip(sources, targets)",
            if_more_columns="pass (row[:2] for row in edges)",
        )
    sources, targets = [source for source, _ in rows], [target for _, target in rows]
    ends = [column_of_list(sources, _SOURCES), column_of_list(targets, _TARGETS)]
    if rows and all(isinstance(value, bool | np.bool_) for row in rows[:2] for value in row):
        raise InputError(f"{_EXPECTED}; got truth values. {_DENSE}")
    for column in ends:
        column.fixed_width = True
    return ends


def _wrong_shape(name: str, shape: tuple[int, ...], if_two_rows: str, if_more_columns: str) -> InputError:
    cures = []
    if len(shape) == 2:
        if shape[0] == shape[1]:
            cures.append(_DENSE)
        if shape[0] == 2:
            cures.append(f"If it is the sources and then the targets, {if_two_rows}.")
        elif shape[1] > 2:
            cures.append(f"If each row starts with an edge, {if_more_columns}.")
    return InputError(" ".join([f"{_EXPECTED}; got {name} of shape {shape}.", *cures]))


def _of_successors(dictionary: Mapping[Any, Any]) -> list[Column]:
    """The sources, the targets and the keys."""
    keys, targets, ends = list(dictionary), list[object](), list[int]()
    for key, successors in dictionary.items():
        if not np.iterable(successors) or isinstance(successors, str | bytes):
            raise InputError(
                f"the successors of {key!r} must be a list or a set, not {type(successors).__name__}. "
                "If each key has one successor, pass dictionary.items()."
            )
        targets.extend(successors)
        ends.append(len(targets))
    if (
        keys
        and all(isinstance(key, str) and key.isdecimal() for key in keys)
        and any(type(v) is int for v in targets[:1])
    ):
        raise InputError(
            "its keys are numbers as text, as JSON leaves them, but its lists hold numbers. For successors, pass "
            "{int(key): value for key, value in dictionary.items()}. For columns, name two with --columns."
        )
    owners = np.repeat(np.arange(len(keys)), np.diff(np.array([0, *ends])))
    declared = column_of_list(keys, lambda row: f"key {row:,} (counting from 0)")
    sources = Column(declared.values[owners], declared.kind, lambda row: declared.place(int(owners[row])))
    return [sources, column_of_list(targets, lambda row: f"the list of {keys[owners[row]]!r}"), declared]
