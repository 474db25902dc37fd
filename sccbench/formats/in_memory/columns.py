"""A column of ids, with none missing and all of one kind."""

import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.edges.reading import Reading

if TYPE_CHECKING:
    import pyarrow as pa

Kind: TypeAlias = Literal["numbers", "text", "bytes", "other objects"]
Place: TypeAlias = Callable[[int], str]  # how an error names a row

CHUNK = 1 << 20  # items that one call into C looks at; Ctrl-C waits for it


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


@dataclass
class Ends:
    sources: Column
    targets: Column
    declared: Column | None = None  # vertices that may have no edges
    spaces: tuple[str, str] | None = None  # as in `Edges.of_two_spaces`
    notes: tuple[str, ...] = ()
    marks: Callable[[], Array] | None = None  # reads each edge's direction
    reading: Reading = field(default_factory=Reading)


def row_of(title: str) -> Place:
    return lambda row: f"row {row:,} (counting from 0) of {title}"


def missing(place: str) -> InputError:
    return InputError(
        f"{place} has no id. The ids must be all numbers or all names, with none missing: "
        "drop such rows, or fill them in."
    )


def mixed(first: str, second: str) -> InputError:
    return InputError(
        f"the ids must be all numbers or all names, but {first} and {second}. If they are meant to mix, "
        "turn them all into text."
    )


def listed_column(title: str, values: object) -> Column:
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
        if _is_missing(value):
            raise missing(place(row))
    first = type(values[0])
    for row, value in enumerate(values):
        if type(value) is not first and _kind_of(type(value)) != _kind_of(first):
            raise mixed(f"{place(0)} has {values[0]!r}", f"{place(row)} has {value!r}")


def _is_missing(value: object) -> bool:
    try:
        return value is None or bool(value != value)  # NaN and NaT
    except TypeError:  # pandas' NA is neither equal nor unequal
        return True
