"""Columns of ids as lines of text."""

import csv
import io
import re
from typing import IO

import numpy as np

from sccbench.arrays import Array, Bytes, Int64s, Rows
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.jit import inline, kernel
from sccbench.support.escaping import spreadsheet_safe

CHUNK_ROWS = 1 << 18
_ODD_NAME = re.compile(r"^[#%\s]|\s$|\r")
_LONGEST_CELL = len(f"{-(2**63)} ")


def write_rows(file: IO[bytes], whole: list[Array], delimiter: str, escape: bool = True) -> None:
    room = np.empty(min(CHUNK_ROWS, len(whole[0])) * len(whole) * _LONGEST_CELL, np.uint8)
    for start in range(0, len(whole[0]), CHUNK_ROWS):
        columns = [column[start : start + CHUNK_ROWS] for column in whole]
        if all(np.can_cast(column.dtype, np.int64) for column in columns):
            size = _format_rows(np.stack(columns, dtype=np.int64), ord(delimiter), room)
            file.write(room[:size].data)
        else:
            file.write(_names_as_csv(columns, delimiter, escape).encode())


def _names_as_csv(columns: list[Array], delimiter: str, escape: bool) -> str:
    cells = [[str(cell) for cell in column.tolist()] for column in columns]
    names = [own for own, column in zip(cells, columns, strict=True) if column.dtype.kind not in "iu"]
    if escape:
        for own in names:
            safe = {name: spreadsheet_safe(name) for name in set(own)}
            own[:] = [safe[name] for name in own]
    # Quotes keep a name that starts like a comment, has padding or looks missing, as it is when it is read back.
    odd = any(_ODD_NAME.search(name) or name.lower() in MISSING_WORDS for own in names for name in set(own))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if odd else csv.QUOTE_MINIMAL
    )
    writer.writerows(zip(*cells, strict=True))
    return text.getvalue()


@inline
def _put_number(number: int, after: int, out: Array, at: int) -> int:
    out[at] = ord("-")
    at += number < 0
    magnitude, ten = np.uint64(~number) + np.uint64(1) if number < 0 else np.uint64(number), np.uint64(10)
    digits, rest = 1, magnitude // ten
    while rest:
        digits, rest = digits + 1, rest // ten
    for place in range(at + digits - 1, at - 1, -1):
        out[place] = ord("0") + magnitude % ten
        magnitude //= ten
    out[at + digits] = after
    return at + digits + 1


@kernel
def _format_rows(columns: Rows[Int64s], delimiter: int, out: Bytes) -> int:
    at = 0
    for row in range(columns.shape[1]):
        for column in range(len(columns)):
            at = _put_number(columns[column, row], delimiter, out, at)
        out[at - 1] = ord("\n")
    return at
