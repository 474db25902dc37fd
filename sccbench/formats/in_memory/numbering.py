"""From columns of ids to edges: the vertices are the ids that occur, in ascending order."""

import contextlib

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import Array, Vertices
from sccbench.formats.edges import arrow_columns, direction
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.id_batches import IdCoder
from sccbench.formats.in_memory.columns import Column, Ends, mixed
from sccbench.graph import bitmap, require_size
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, StringSpans
from sccbench.jit import Team
from sccbench.support.wording import counted

_BATCH = 1 << 16  # names; their text is still in the cache when it is hashed
_NUMBER_BATCH = 1 << 20


def edges_between(team: Team, ends: Ends, listed: Column | None = None) -> Edges:
    """`listed` are the caller's vertices."""
    columns = [column for column in (ends.sources, ends.targets, ends.declared, listed) if column is not None]
    notes = list(ends.notes)
    ids, codes = _number(team, columns)
    if listed is not None and (unlisted := len(ids) - bitmap.count(bitmap.of(len(ids), codes[-1]))):
        notes.append(f"{counted(unlisted, 'id of the edges is', 'ids of the edges are')} not in `vertices`.")
    del codes[2:]
    edges = (
        Edges.of_two_spaces(team, codes, ids, ends.spaces, notes) if ends.spaces else Edges.of_ids(codes, ids, notes)
    )
    edges.reading = ends.reading
    if ends.marks:
        edges.set_directions(ends.marks(), direction.ONE_WAY)
    return edges


def _number(team: Team, columns: list[Column]) -> tuple[Ids, list[Vertices]]:
    filled = [column for column in columns if len(column)]
    for column in filled[1:]:
        if column.kind != filled[0].kind:
            raise mixed(filled[0].describe(), column.describe())
    if filled and filled[0].kind == "text":
        with contextlib.suppress(UnicodeEncodeError):  # half a surrogate pair, as in an undecodable file name
            ids, codes = _coded(team, columns)
            assert isinstance(ids, PackedStrings)
            return PackedStrings(ids.text, ids.offsets, _type_of_names(filled, ids)), codes
    elif all(_fits_int64(column.values) for column in filled):
        return _coded(team, columns)
    return _number_objects(columns)


def _fits_int64(values: Array) -> bool:
    return values.dtype.kind == "i" or (values.dtype.kind == "u" and values.max() < 2**63)


def _type_of_names(columns: list[Column], ids: PackedStrings) -> DTypeLike:
    """Pairs get the type that `numpy.unique` would give them. Objects suit every library of frames."""
    if all(column.fixed_width for column in columns):
        return np.dtype((np.str_, max(int(np.diff(ids.offsets).max()), 1)))
    return STRINGS if getattr(columns[0].values, "dtype", None) == STRINGS else np.dtype(object)


def _coded(team: Team, columns: list[Column]) -> tuple[Ids, list[Vertices]]:
    coder, all_codes = IdCoder(team), []
    for column in columns:
        codes = np.empty(len(column.values), np.uint32)
        step = _BATCH if column.kind == "text" else _NUMBER_BATCH
        for start in range(0, len(codes), step):
            coder.encode(_batch(column, start, start + step), codes[start : start + step])
        all_codes.append(codes if column.picks is None else codes[column.picks])
    return coder.renumber(all_codes, []), all_codes


def _batch(column: Column, start: int, stop: int) -> Array | StringSpans:
    values = column.values[start:stop]
    if column.kind != "text":
        return values
    return StringSpans.of(values.tolist()) if isinstance(values, np.ndarray) else arrow_columns.spans_of(values)


def _number_objects(columns: list[Column]) -> tuple[Array, list[Vertices]]:
    """Objects that have no order keep that of their first appearance."""
    lists = [column.as_list() for column in columns]
    ids = list({value: None for values in lists for value in values})
    require_size(len(ids))
    with contextlib.suppress(TypeError):
        ids = sorted(ids)  # type: ignore[type-var]
    number = {value: v for v, value in enumerate(ids)}
    codes = [np.fromiter((number[value] for value in values), np.uint32, len(values)) for values in lists]
    if all(column.fixed_width and column.kind == "bytes" for column in columns):
        return np.array(ids), codes
    types = {column.values.dtype if isinstance(column.values, np.ndarray) else np.dtype(object) for column in columns}
    return np.fromiter(ids, types.pop() if len(types) == 1 else object, len(ids)), codes
