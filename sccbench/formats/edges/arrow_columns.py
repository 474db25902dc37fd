"""A column in Arrow's memory as ids: whole numbers, or names that are never made into Python's strings."""

from typing import TYPE_CHECKING

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.graph.strings import PackedStrings, StringSpans

if TYPE_CHECKING:
    import pyarrow as pa

_DIGITS_OF_INT64, _DIGITS_OF_INT128 = 18, 38


def is_text(kind: "pa.DataType") -> bool:
    import pyarrow as pa

    if pa.types.is_dictionary(kind):
        kind = kind.value_type
    return "string" in str(kind) or "binary" in str(kind) or "uuid" in str(kind)


def is_bytes(kind: "pa.DataType") -> bool:
    return "binary" in str(kind)


def ids_of(column: "pa.Array", title: str, named: bool, rows_before: int) -> Array | StringSpans:
    """Text if `named`, or else integers."""
    import pyarrow as pa

    column.validate(full=pa.types.is_dictionary(column.type))
    if pa.types.is_dictionary(column.type):
        values = column.dictionary
        column = (values.cast(pa.large_binary()) if is_text(values.type) else values).take(column.indices)
    if isinstance(column.type, pa.BaseExtensionType):
        column = _uuids_as_text(column.storage) if "uuid" in str(column.type) else column.storage
    kind = column.type
    is_float = pa.types.is_floating(kind)
    if column.null_count or is_float:
        missing = column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        if missing.any():
            raise _no_id(rows_before + int(missing.argmax()), title)
    if pa.types.is_nested(kind) or not (
        is_float or pa.types.is_integer(kind) or pa.types.is_decimal(kind) or is_text(kind)
    ):
        raise InputError(f"the column {title!r} holds {kind}; an id must be a whole number or text.")
    if pa.types.is_decimal(kind) and kind.scale == 0 and _DIGITS_OF_INT64 < kind.precision <= _DIGITS_OF_INT128:
        return spans_of(column.cast(pa.large_string())) if named else _wide_integers(column)
    if not pa.types.is_integer(kind) and not (named and is_text(kind)):
        column = _as_integers(column, title)
    if not named:
        return np.asarray(column)
    spans = spans_of(column if is_text(column.type) else column.cast(pa.large_string()))
    if (empty := spans.starts == spans.stops).any():
        raise _no_id(rows_before + int(empty.argmax()), title)
    return spans


def _no_id(row: int, title: str) -> InputError:
    return InputError(
        f"row {row + 1:,} has no id in the column {title!r}. Remove the rows that have missing values, or fill them in."
    )


def _uuids_as_text(column: "pa.Array") -> "pa.Array":
    import pyarrow as pa

    if column.null_count:
        return column
    raw = np.frombuffer(column.buffers()[1], np.uint8, 16 * len(column), 16 * column.offset)
    digits = np.frombuffer(raw.data.hex().encode(), np.uint8).reshape(-1, 32)
    text = np.insert(digits, [8, 12, 16, 20], ord("-"), axis=1)
    return pa.FixedSizeBinaryArray.from_buffers(pa.binary(36), len(column), [None, pa.py_buffer(text)])


def _wide_integers(column: "pa.Array") -> Array:
    import pyarrow as pa

    try:
        return np.asarray(column.cast(pa.int64()))
    except pa.ArrowInvalid:
        return np.fromiter(map(int, column.cast(pa.large_string()).to_pylist()), object, len(column))


def spans_of(column: "pa.Array") -> StringSpans:
    """Of text with nothing missing."""
    import pyarrow as pa

    column = column.cast(pa.large_binary())
    column.validate(full=True)  # kernels will index with its offsets
    _, offsets, text = column.buffers()
    offsets = np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset)
    return PackedStrings(
        np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]].copy(), offsets - offsets[0]
    ).spans


def _as_integers(column: "pa.Array", title: str) -> "pa.Array":
    import pyarrow as pa

    try:
        integers = (column.cast(pa.large_string()) if is_text(column.type) else column).cast(pa.int64())
        if pa.types.is_floating(column.type):
            integers.cast(column.type)  # refuses a number so large that it may have been rounded
    except pa.ArrowInvalid as error:
        raise InputError(f"the column {title!r} has an id that is not an exact whole number ({error}).") from error
    return integers
