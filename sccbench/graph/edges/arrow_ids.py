"""A batch of a column in Arrow's memory as ids: whole numbers, or names that are never made into Python's strings."""

import numpy as np
import pyarrow as pa

from sccbench.arrays import Array
from sccbench.errors import InputError, MissingId
from sccbench.graph.strings import StringSpans

_DIGITS_OF_INT64, _DIGITS_OF_INT128 = 18, 38


def is_text(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        kind = kind.value_type
    return "string" in str(kind) or "binary" in str(kind) or "uuid" in str(kind)


def ids_of(column: pa.Array, title: str, named: bool, rows_before: int) -> Array | StringSpans:
    """Text if `named`, or else integers."""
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
        return StringSpans.of_arrow(column.cast(pa.large_string())) if named else _wide_integers(column)
    if not pa.types.is_integer(kind) and not (named and is_text(kind)):
        column = _as_integers(column, title)
    if not named:
        return np.asarray(column)
    spans = StringSpans.of_arrow(column if is_text(column.type) else column.cast(pa.large_string()))
    if (empty := spans.starts == spans.stops).any():
        raise _no_id(rows_before + int(empty.argmax()), title)
    return spans


def _no_id(row: int, title: str) -> InputError:
    return MissingId(f"row {row + 1:,} has no id in the column {title!r}.")


def _uuids_as_text(column: pa.Array) -> pa.Array:
    if column.null_count:
        return column
    raw = np.frombuffer(column.buffers()[1], np.uint8, 16 * len(column), 16 * column.offset)
    digits = np.frombuffer(raw.data.hex().encode(), np.uint8).reshape(-1, 32)
    text = np.insert(digits, [8, 12, 16, 20], ord("-"), axis=1)
    return pa.FixedSizeBinaryArray.from_buffers(pa.binary(36), len(column), [None, pa.py_buffer(text)])


def _wide_integers(column: pa.Array) -> Array:
    try:
        return np.asarray(column.cast(pa.int64()))
    except pa.ArrowInvalid:
        return np.fromiter(map(int, column.cast(pa.large_string()).to_pylist()), object, len(column))


def _as_integers(column: pa.Array, title: str) -> pa.Array:
    try:
        integers = (column.cast(pa.large_string()) if is_text(column.type) else column).cast(pa.int64())
        if pa.types.is_floating(column.type):
            integers.cast(column.type)  # refuses a number so large that it may have been rounded
    except pa.ArrowInvalid as error:
        raise InputError(f"the column {title!r} has an id that is not an exact whole number ({error}).") from error
    return integers
