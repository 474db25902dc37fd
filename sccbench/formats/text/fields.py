"""Compiled splitting of one line into fields, and reading of one field as a number."""

import numpy as np

from sccbench.arrays import Array
from sccbench.jit import helper, inline, load_word, scratch, store_word, trailing_zeros

TAB, LF, CR, SPACE, QUOTE, PLUS, MINUS, POINT, ZERO = b'\t\n\r "+-.0'
MAX_DIGITS = 100
UNCLOSED, STRAY = -1, -2  # a quote that is still open; one that swallowed lines and closed in the middle of a field
_EXACT_DIGITS = 11  # spreadsheets round longer numbers when they write them with an exponent
MISSING_WORDS = ("na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n")  # how programs write a missing value
_MISSING = tuple(int.from_bytes(word.encode(), "big") for word in MISSING_WORDS)
NEVER_NAMES = ("\\N", "#N/A", "<NA>", "NULL")  # those of them that are missing even among names, in just this case
_NEVER_NAMES = tuple(int.from_bytes(word.encode(), "big") for word in NEVER_NAMES)
_EACH_BYTE, _HIGH_BITS = np.uint64(0x0101010101010101), np.uint64(0x8080808080808080)


@inline
def ends_line(byte: int) -> bool:
    return (byte == LF) | (byte == CR)


@inline
def is_digit(byte: int) -> bool:
    return bool(np.uint8(byte - ZERO) < 10)


@inline
def read_digits(data: Array, at: np.uint64) -> tuple[np.uint64, np.int64 | int]:
    """Where a run of digits ends, and its value; -1 if it is empty or might overflow."""
    start, value = at, np.uint64(0)
    if at + np.uint64(8) <= np.uint64(len(data)):  # the first eight at once
        word = load_word(data, at) ^ _EACH_BYTE * np.uint64(ZERO)
        count = np.uint64(trailing_zeros((word | word + _EACH_BYTE * np.uint64(0x80 - 10)) & _HIGH_BITS) >> 3)
        if count == 0:
            return at, -1
        word <<= np.uint64(64) - np.uint64(8) * count
        word = word * np.uint64(10 << 8 | 1) >> np.uint64(8) & np.uint64(0x00FF00FF00FF00FF)
        word = word * np.uint64(100 << 16 | 1) >> np.uint64(16) & np.uint64(0x0000FFFF0000FFFF)
        at, value = at + count, word * np.uint64(10_000 << 32 | 1) >> np.uint64(32)
    while is_digit(data[at]):
        value = value * np.uint64(10) + np.uint64(data[at] - ZERO)
        at += np.uint64(1)
    return at, np.int64(value) if start < at < start + np.uint64(18) else -1


@inline
def past_line_end(data: Array, at: int) -> int:
    """The start of the next line, given the end of this one."""
    return at + 1 + (data[at] == CR and at + 1 < len(data) and data[at + 1] == LF)


@inline
def blank_width(data: Array, at: int, delimiter: int) -> int:
    """The bytes of padding at `at`: a space, a tab that is no delimiter, a no-break space or DOS's end-of-file mark."""
    byte = data[at]
    if byte == SPACE or byte == 0x1A or (byte == TAB and delimiter != TAB):
        return 1
    if byte == 0xEF and data[at + 1] == 0xBB and data[at + 2] == 0xBF:  # a byte-order mark, where files were joined
        return 3
    return 2 if byte == 0xC2 and data[at + 1] == 0xA0 else 0


@inline
def skip_blanks(data: Array, at: int, delimiter: int) -> int:
    while blank_width(data, at, delimiter):
        at += blank_width(data, at, delimiter)
    return at


@inline
def _copy_ordinary(data: Array, at: int, mark: int, out: Array, length: int) -> int:
    """Copy, eight at a time, printable ASCII up to a space or `mark`. Returns how many; there may be more."""
    start, count = at, 8
    while count == 8 and at + 8 <= len(data):
        word = load_word(data, at)
        store_word(out, length + at - start, word)
        stops = word | word - _EACH_BYTE * np.uint64(SPACE + 1) | (word ^ _EACH_BYTE * np.uint64(mark)) - _EACH_BYTE
        count = trailing_zeros(stops & _HIGH_BITS) >> 3
        at += count
    return at - start


@helper
def read_field(data: Array, at: int, delimiter: int, out: Array) -> tuple[int, int, int]:
    """Copy the field at `at` to `out`, unquoted and trimmed. A delimiter of `SPACE` is any run of blanks.

    Returns where the field ends, its length, and the line ends inside it. The end may be `UNCLOSED` or `STRAY`.
    """
    at, length, inner_lines = skip_blanks(data, at, delimiter), 0, 0
    if data[at] == QUOTE:
        at += 1
        while at < len(data) and (data[at] != QUOTE or data[at + 1] == QUOTE):
            inner_lines += data[at] == CR or (data[at] == LF and data[at - 1] != CR)
            out[length] = data[at]
            length += 1
            at += 1 + (data[at] == QUOTE)
            count = _copy_ordinary(data, at, QUOTE, out, length)
            at, length = at + count, length + count
        if at >= len(data):
            return UNCLOSED, 0, 0
        at += 1
        after = skip_blanks(data, at, delimiter)
        if inner_lines and not (ends_line(data[after]) or data[after] == delimiter or data[at] == delimiter):
            return STRAY, 0, 0
    count = _copy_ordinary(data, at, delimiter, out, length)
    at, length = at + count, length + count
    trimmed = length
    while not ends_line(data[at]) and data[at] != delimiter and not (delimiter == SPACE and data[at] == TAB):
        width = blank_width(data, at, delimiter)
        for _ in range(max(width, 1)):
            out[length] = data[at]
            length += 1
            at += 1
        if width == 0:
            trimmed = length
    return at, trimmed, inner_lines


@inline
def first_word(field: Array, folded: bool) -> int:
    """Up to eight bytes as a number, the first of them highest; `folded` to lower case."""
    word = 0
    for at in range(min(len(field), 8)):
        word = word << 8 | (field[at] | 0x20 if folded and ord("A") <= field[at] <= ord("Z") else field[at])
    return word


@inline
def is_missing(field: Array, others_are_quoted: bool) -> bool:
    """Of a name that has no quotes."""
    word = first_word(field, others_are_quoted)
    return word in _MISSING if others_are_quoted else word in _NEVER_NAMES


@inline
def may_be_thousands(field: Array) -> bool:
    """Whether `12.000` might be twelve thousand, as much of the world writes it."""
    point = len(field) - 4
    return 0 < point < 4 and field[0] != ZERO and field[point] == POINT and field[point + 1] == field[point + 2] == ZERO


@inline
def is_spreadsheet_error(data: Array, at: int, delimiter: int) -> bool:
    """Whether a line that starts like a comment starts with a cell such as `#N/A` or `#REF!`."""
    end = at + 1
    while ord("/") <= data[end] <= ord("Z") and data[end] != delimiter:
        end += 1
    not_available = end == at + 4 and data[at + 2] == ord("/")
    end += not not_available and data[end] == ord("!")
    marked = not_available or data[end - 1] == ord("!") or data[end - 1] == ord("?")
    return data[at] == ord("#") and marked and end > at + 3 and data[end] == delimiter


@inline
def _significant_digits(field: Array, out: Array) -> tuple[bool, int, int]:
    """Whether a number is negative, how many digits went to `out` (-1 if it is none), and their power of ten."""
    at, stop = 0, len(field)
    while at < stop and field[at] == SPACE:
        at += 1
    while at < stop and field[stop - 1] == SPACE:
        stop -= 1
    if at == stop or stop - at > MAX_DIGITS:
        return False, -1, 0
    negative = field[at] == MINUS
    at += negative or field[at] == PLUS
    digits, seen, decimals = 0, 0, -1  # significant digits, all digits, digits after the point
    while at < stop and (is_digit(field[at]) or (field[at] == POINT and decimals < 0)):
        if field[at] == POINT:
            decimals = 0
        else:
            seen += 1
            decimals += decimals >= 0
            out[digits] = field[at]
            digits += digits > 0 or field[at] != ZERO
        at += 1
    shift = -max(decimals, 0)
    if at + 1 < stop and field[at] | 0x20 == ord("e"):
        shrinks, exponent = field[at + 1] == MINUS, 0
        at += 1 + (at + 2 < stop and (shrinks or field[at + 1] == PLUS))
        while at < stop and is_digit(field[at]) and exponent < MAX_DIGITS:
            exponent = 10 * exponent + field[at] - ZERO
            at += 1
        shift += -exponent if shrinks else exponent
    return negative, digits if at == stop and seen else -1, shift


@helper
def canonical_number(field: Array, out: Array) -> int:
    """Write a whole number such as `+07`, `7.0` or `0.7e1` to `out` as `7`. Returns the length, or 0 if it is none."""
    spelt = scratch(MAX_DIGITS, np.uint8)
    negative, digits, shift = _significant_digits(field, spelt)
    if digits < 0 or (shift > 0 and digits + shift > _EXACT_DIGITS):
        return 0
    if digits == 0:
        out[0] = ZERO
        return 1
    for place in range(max(digits + shift, 0), digits):
        if spelt[place] != ZERO:
            return 0
    out[0] = MINUS
    for place in range(digits + shift):
        out[negative + place] = spelt[place] if place < digits else ZERO
    return negative + digits + shift


@helper
def fixed_point(field: Array) -> tuple[bool, int, int]:
    """Whether it is a number that fits, its whole part, and its first 18 decimals; both have its sign."""
    spelt = scratch(MAX_DIGITS, np.uint8)
    negative, digits, shift = _significant_digits(field, spelt)
    point, whole, decimals = digits + shift, 0, 0
    for place in range(min(point, 0), point + 18):
        digit = spelt[place] - ZERO if 0 <= place < digits else 0
        if place >= point:
            decimals = 10 * decimals + digit
        elif whole > (2**63 - 10) // 10:
            return False, 0, 0
        else:
            whole = 10 * whole + digit
    return digits >= 0, -whole if negative else whole, -decimals if negative else decimals
