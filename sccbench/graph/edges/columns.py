"""Columns of ids in memory, each with none missing and all of one kind, and the edges between two of them.

A frame's column becomes ids with as few Python strings made or read as can be.
"""

import contextlib
import importlib.util
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import Array, Vertices
from sccbench.errors import InputError, MissingId
from sccbench.graph import bitmap, require_size
from sccbench.graph.edges import Edges
from sccbench.graph.edges.numbering import IdCoder
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, StringSpans
from sccbench.jit import Team
from sccbench.support.wording import counted

if TYPE_CHECKING:
    import narwhals.stable.v2 as nw
    import pyarrow as pa

Kind: TypeAlias = Literal["numbers", "text", "bytes", "other objects"]
Place: TypeAlias = Callable[[int], str]  # how an error names a row

CHUNK = 1 << 20  # items that one call into C looks at; Ctrl-C waits for it
_BATCH = 1 << 16  # names; their text is still in the cache when it is hashed
_SAMPLE = 1 << 16  # rows
_REPEATS = 4  # with each name this often in the sample, the frame's own library finds the distinct ones sooner
_MOST_PADDING = 1 << 22  # letters, beyond four times the names' own, that one width for all of them may cost


@dataclass
class Column:
    values: "Array | pa.Array"  # only text stays in Arrow
    kind: Kind
    place: Place
    picks: Array | None = None  # for categories: row i has the id `values[picks[i]]`, and every value is used
    fixed_width: bool = False  # whether names are to come back as NumPy's strings of one width

    def __len__(self) -> int:
        return len(self.values if self.picks is None else self.picks)

    def as_list(self) -> list[object]:
        return (self.values if self.picks is None else self.values.take(self.picks)).tolist()

    def describe(self) -> str:
        return f"{self.place(0)} has {self.values[:1].tolist()[0] if self.picks is None else self.as_list()[0]!r}"


def row_of(title: str) -> Place:
    return lambda row: f"row {row:,} (counting from 0) of {title}"


def missing(place: str) -> InputError:
    return MissingId(f"{place} has no id.")


def mixed(first: str, second: str) -> InputError:
    return InputError(
        f"the ids must be all numbers or all names, but {first} and {second}. If they are meant to mix, "
        "turn them all into text."
    )


def has_arrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def column_of(title: str, values: object) -> Column:
    """Of a series, or of anything that `_listed_column` takes."""
    if hasattr(type(values), "__arrow_c_stream__") or hasattr(values, "to_native"):
        import narwhals.stable.v2 as nw

        series = nw.from_native(values, allow_series=True, pass_through=True)
        if isinstance(series, nw.Series):
            return _column_of_series(title, series)
    return _listed_column(title, values)


def _column_of_series(title: str, series: "nw.Series[Any]") -> Column:
    import narwhals.stable.v2 as nw

    native, is_text = series.to_native(), series.dtype in (nw.String, nw.Categorical, nw.Enum)
    in_numpy = isinstance(getattr(native, "dtype", None), np.dtype)
    column = _through_arrow(title, series) if is_text and not in_numpy and has_arrow() else None
    if column is None and is_text and len(series) > _SAMPLE:
        column = _as_categories(title, series)
    if column is not None:
        return column
    if not in_numpy and series.null_count():
        raise missing(row_of(title)(series.is_null().arg_true()[0]))
    beyond_numpy = (nw.Int128, nw.UInt128, nw.Datetime)  # it has no type that holds these whole
    if not in_numpy and series.dtype in beyond_numpy:
        return _listed_column(title, series.to_list())
    return column_of_array(np.asarray(native) if in_numpy else series.to_numpy(), row_of(title))


def _through_arrow(title: str, series: "nw.Series[Any]") -> Column | None:
    """None unless Arrow takes it for text, with nothing missing."""
    import pyarrow as pa

    try:
        values, picks = series.to_arrow(), None
    except (pa.ArrowException, UnicodeEncodeError):
        return None
    if values.null_count:
        return None
    if isinstance(values, pa.ChunkedArray):
        values = (values.cast(pa.large_string()) if pa.types.is_string(values.type) else values).combine_chunks()
    if pa.types.is_dictionary(values.type):
        picks, values = np.asarray(values.indices), values.dictionary
    if "string" not in str(values.type):
        return None
    values = values.cast(pa.large_string())
    if picks is not None:
        used = np.zeros(len(values), np.bool_)
        used[picks] = True
        if not used.all():
            values, picks = values.filter(used), (np.cumsum(used) - 1)[picks]
    return None if values.null_count else Column(values, "text", row_of(title), picks)


def _as_categories(title: str, series: "nw.Series[Any]") -> Column | None:
    """None unless it is text with many repeats. Any fault is left for the plain way to name."""
    import narwhals.stable.v2 as nw

    with contextlib.suppress(TypeError, UnicodeEncodeError):  # an object that cannot be hashed
        if series.dtype == nw.String and _REPEATS * series.head(_SAMPLE).n_unique() > _SAMPLE:
            return None
        if series.implementation.is_pandas_like():
            native = series.to_native()
            if len(type(native)(["\0a", "\0b"], dtype=object).factorize()[1]) < 2 and series.dtype == nw.String:
                return None  # some releases of pandas compare strings only up to a zero
            picks, distinct = native.factorize()
        elif series.null_count():
            return None
        else:
            series = series.cast(nw.String)
            distinct = series.unique().to_list()
            picks = series.replace_strict(distinct, range(len(distinct)), return_dtype=nw.UInt32).to_numpy()
        if picks.min() >= 0 and all(isinstance(name, str) for name in distinct):
            return Column(np.asarray(distinct, object), "text", row_of(title), picks)
    return None


def _listed_column(title: str, values: object) -> Column:
    """Of a list, an array, a series or any other iterable."""
    if not isinstance(values, Iterable) or isinstance(values, str | bytes):
        raise InputError(f"{title} must be a list or an array of ids, not {type(values).__name__}.")
    if not hasattr(values, "__array__"):
        return column_of_list(list(values), row_of(title))
    return column_of_array(np.asanyarray(values), row_of(title))


def column_of_list(values: Sequence[object], place: Place) -> Column:
    """As NumPy would have it, floats stand for whole numbers."""
    objects = np.empty(len(values), object)
    for start in range(0, len(values), CHUNK):
        objects[start : start + CHUNK] = np.fromiter(values[start : start + CHUNK], object)
    column = column_of_array(objects, place)
    if column.kind == "numbers" and column.values.dtype == object:
        floats = np.flatnonzero([isinstance(value, float | np.floating) for value in values])
        objects[floats] = _whole(objects[floats].astype(float), lambda i: place(int(floats[i])))
        return column_of_array(objects, place)
    return column


def column_of_array(values: Array, place: Place) -> Column:
    if values.ndim != 1:
        raise InputError(f"{place(0)} has a shape of {values.shape[1:]} in place of one id.")
    if np.ma.is_masked(values):
        raise missing(place(int(np.ma.getmaskarray(values).argmax())))
    values = np.asarray(values)
    if values.dtype.kind == "O" or hasattr(values.dtype, "na_object"):
        return _of_objects(values.astype(object, copy=False), place)
    if values.dtype.kind in "UTS":
        return Column(
            values, "bytes" if values.dtype.kind == "S" else "text", place, fixed_width=values.dtype.kind == "U"
        )
    if values.dtype.kind not in "iuf" and len(values):
        raise InputError(f"{place(0)} holds {values.dtype}; an id must be a whole number or a name.")
    return Column(_whole(values, place) if values.dtype.kind == "f" else values, "numbers", place)


def _whole(floats: Array, place: Place) -> Array:
    exact = (np.abs(floats) <= 2 ** (np.finfo(floats.dtype).nmant + 1)) & (floats == np.round(floats))
    if not exact.all():
        row = int(exact.argmin())
        if np.isnan(floats[row]):
            raise missing(place(row))
        raise InputError(f"ids must be exact whole numbers or names, but {place(row)} has {floats[row]}.")
    return floats.astype(np.int64)


def _of_objects(values: Array, place: Place) -> Column:
    types: set[type] = set()
    for start in range(0, len(values), CHUNK):
        types.update(map(type, values[start : start + CHUNK]))
    if all(issubclass(kind, numbers.Integral) for kind in types):
        try:
            return Column(values.astype(np.int64), "numbers", place)
        except OverflowError:
            return Column(values, "numbers", place)
    kinds = set(map(_kind_of, types))
    if kinds not in ({"text"}, {"bytes"}):
        _check_each(values, place)
    return Column(values, kinds.pop(), place)


def _kind_of(kind: type) -> Kind:
    if issubclass(kind, str):
        return "text"
    if issubclass(kind, bytes):
        return "bytes"
    return "numbers" if issubclass(kind, numbers.Number) else "other objects"


def _check_each(values: Array, place: Place) -> None:
    for row, value in enumerate(values):
        try:
            hash(value)
        except TypeError:
            raise InputError(f"{place(row)} has a {type(value).__name__} in place of one id.") from None
        if is_missing(value):
            raise missing(place(row))
    first = type(values[0])
    for row, value in enumerate(values):
        if type(value) is not first and _kind_of(type(value)) != _kind_of(first):
            raise mixed(f"{place(0)} has {values[0]!r}", f"{place(row)} has {value!r}")


def is_missing(value: object) -> bool:
    try:
        return value is None or bool(value != value)  # NaN and NaT
    except TypeError:  # pandas' NA is neither equal nor unequal
        return True
    except ValueError:  # a series or an array
        return False


def edges_between(team: Team, ends: list[Column], listed: Column | None = None) -> Edges:
    """`ends` are the sources, the targets, and perhaps further vertices. `listed` are the caller's vertices."""
    ids, codes = _number(team, ends if listed is None else [*ends, listed])
    notes = []
    if listed is not None and (unlisted := len(ids) - bitmap.count(bitmap.of(len(ids), codes[-1]))):
        notes.append(f"{counted(unlisted, 'id of the edges is', 'ids of the edges are')} not in `vertices`.")
    return Edges.of_ids(codes[:2], ids, notes)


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
        lengths = np.diff(ids.offsets)
        return np.dtype((np.str_, max(int(lengths.max()), 1))) if _are_alike(lengths) else STRINGS
    return STRINGS if getattr(columns[0].values, "dtype", None) == STRINGS else np.dtype(object)


def _are_alike(lengths: Array) -> bool:
    return int(lengths.max(initial=0)) * len(lengths) <= 4 * int(lengths.sum()) + _MOST_PADDING


def _coded(team: Team, columns: list[Column]) -> tuple[Ids, list[Vertices]]:
    coder, all_codes = IdCoder(team), []
    for column in columns:
        codes = np.empty(len(column.values), np.uint32)
        step = _BATCH if column.kind == "text" else CHUNK
        for start in range(0, len(codes), step):
            coder.encode(_batch(column, start, start + step), codes[start : start + step])
        all_codes.append(codes if column.picks is None else codes[column.picks])
    return coder.renumber(all_codes, []), all_codes


def _batch(column: Column, start: int, stop: int) -> Array | StringSpans:
    values = column.values[start:stop]
    if column.kind != "text":
        return values
    return StringSpans.of(values.tolist()) if isinstance(values, np.ndarray) else StringSpans.of_arrow(values)


def _number_objects(columns: list[Column]) -> tuple[Array, list[Vertices]]:
    """Objects that have no order keep that of their first appearance."""
    lists = [column.as_list() for column in columns]
    ids = list({value: None for values in lists for value in values})
    require_size(len(ids))
    with contextlib.suppress(TypeError):
        ids = sorted(ids)  # type: ignore[type-var]
    number = {value: v for v, value in enumerate(ids)}
    codes = [np.fromiter((number[value] for value in values), np.uint32, len(values)) for values in lists]
    are_bytes = all(column.fixed_width and column.kind == "bytes" for column in columns)
    if are_bytes and _are_alike(np.fromiter(map(len, ids), np.int64)):  # type: ignore[arg-type]
        return np.array(ids), codes
    types = {column.values.dtype if isinstance(column.values, np.ndarray) else np.dtype(object) for column in columns}
    return np.fromiter(ids, types.pop() if len(types) == 1 else object, len(ids)), codes
