"""Checking a call's arguments against a signature, and putting them into an entry's words.

That is itself done by compiled code, since Python would take microseconds over each array. It follows a *layout*,
which has a row for each argument, and after a tuple's row those of its fields.
"""

import ctypes
from collections.abc import Iterator

import numpy as np

from sccbench.arrays import Int64s
from sccbench.jit.language.helpers import External, inline
from sccbench.jit.language.intrinsics import address_of, scratch, words_at
from sccbench.jit.language.signatures import MOST_RESULTS, ArrayOf, Kind, Signature, TupleOf

_WHAT, _SIZE, _FLAGS, _ELEMENT, _CLASS, _ROW = range(6)  # `_SIZE` counts a tuple's fields or an array's dimensions
_TUPLE, _ARRAY, _INT, _BOOL, _FLOAT = range(5)
_SCALARS = {int: _INT, bool: _BOOL, float: _FLOAT}
_MOST_ROWS = 256

# NumPy's C API fixes the words that follow an object's header. In a `PyArray_Descr`, the second starts with three
# letters: the kind, the type and the byte order.
_HEADER = object.__basicsize__
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DESCR, _ARRAY_FLAGS, _ARRAY_WORDS = range(8)
_CONTIGUOUS, _ALIGNED, _WRITABLE = 0x1, 0x100, 0x400
_BIG_ENDIAN, _FIRST_LETTER = ord(">"), ord("?")

_tuple_size = External("PyTuple_Size", "int64", "int64")
_tuple_item = External("PyTuple_GetItem", "int64", "int64", "int64")
_is_subtype = External("PyType_IsSubtype", "int32", "int64", "int64")
_as_int = External("PyLong_AsLongLong", "int64", "int64")
_as_float = External("PyFloat_AsDouble", "float64", "int64")
_error = External("PyErr_Occurred", "int64")
_clear_error = External("PyErr_Clear", "void")
_copy = External("memcpy", "int64", "int64", "int64", "int64")

READER = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p, ctypes.c_void_p)


def layout_of(signature: Signature) -> tuple[bytes, int]:
    """And how many words a call needs."""
    rows = list(_rows(TupleOf(tuple, signature)))
    assert len(rows) <= _MOST_ROWS
    words = sum(1 + row[_SIZE] for row in rows if row[_WHAT] != _TUPLE)
    return np.array(rows, np.int64).tobytes(), max(words, MOST_RESULTS)


def _rows(kind: Kind) -> Iterator[tuple[int, ...]]:
    if isinstance(kind, TupleOf):
        yield _TUPLE, len(kind.fields), 0, 0, 0
        for field in kind.fields:
            yield from _rows(field)
    elif isinstance(kind, ArrayOf):
        element = np.dtype(kind.element)  # a bit for each of its letters, since C has two names for some widths
        letters = sum(1 << (ord(letter) - _FIRST_LETTER) for letter in "?bBhHiIlLqQefd" if element == letter)
        flags = _CONTIGUOUS if kind.is_read_only else _CONTIGUOUS | _ALIGNED | _WRITABLE
        yield _ARRAY, kind.dimensions, flags, letters, id(np.ndarray)
    else:
        yield _SCALARS[kind], 0, 0, 0, 0


def read(arguments: int, layout: int, words: int) -> int:
    """From the addresses of a tuple, a layout and the words. Returns whether they fit. It needs the GIL."""
    waiting, count, number = scratch(_MOST_ROWS, np.int64), 1, scratch(1, np.float64)
    waiting[0] = arguments
    while count:
        item, row, count = waiting[count - 1], words_at(layout, _ROW), count - 1
        if row[_WHAT] == _TUPLE:
            fits = _tuple_size(item) == row[_SIZE]
            for i in range(row[_SIZE] if fits else 0):
                waiting[count], count = _tuple_item(item, row[_SIZE] - 1 - i), count + 1
        elif row[_WHAT] == _ARRAY:
            fits = _read_array(item, row, words)
        elif row[_WHAT] == _FLOAT:
            number[0] = _as_float(item)
            _copy(words, address_of(number), 8)
            fits = not _error()
        else:
            words_at(words, 1)[0] = _as_float(item) != 0 if row[_WHAT] == _BOOL else _as_int(item)
            fits = not _error()
        if not fits:
            _clear_error()
            return 0
        layout, words = layout + 8 * _ROW, words + (0 if row[_WHAT] == _TUPLE else 8 + 8 * row[_SIZE])
    return 1


@inline
def _read_array(item: int, row: Int64s, words: int) -> bool:
    if not _is_subtype(words_at(item + _HEADER - 8, 1)[0], row[_CLASS]):
        return False
    array = words_at(item + _HEADER, _ARRAY_WORDS)
    letters = words_at(array[_DESCR] + _HEADER, 2)[1]
    letter, order = (letters >> 8 & 0xFF) - _FIRST_LETTER, letters >> 16 & 0xFF
    if not (0 <= letter < 64 and row[_ELEMENT] >> letter & 1) or order == _BIG_ENDIAN:
        return False
    if np.int32(array[_DIMENSIONS]) != row[_SIZE] or array[_ARRAY_FLAGS] & row[_FLAGS] != row[_FLAGS]:
        return False
    words_at(words, 1)[0] = array[_DATA]
    _copy(words + 8, array[_SHAPE], 8 * row[_SIZE])
    return True
