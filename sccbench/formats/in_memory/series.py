"""A frame's column as ids, with as few Python strings made or read as can be."""

import contextlib
import importlib.util
from typing import TYPE_CHECKING, Any

import numpy as np

from sccbench.formats.in_memory.columns import Column, column_of_array, listed_column, missing, row_of

if TYPE_CHECKING:
    import narwhals.stable.v2 as nw

_SAMPLE = 1 << 16  # rows
_REPEATS = 4  # with each name this often in the sample, the frame's own library finds the distinct ones sooner


def has_arrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def column_of(title: str, values: object) -> Column:
    """Of a series, or of anything that `listed_column` takes."""
    if hasattr(type(values), "__arrow_c_stream__"):
        import narwhals.stable.v2 as nw

        series = nw.from_native(values, allow_series=True, pass_through=True)
        if isinstance(series, nw.Series):
            return column_of_series(title, series)
    return listed_column(title, values)


def column_of_series(title: str, series: "nw.Series[Any]") -> Column:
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
        return listed_column(title, series.to_list())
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
