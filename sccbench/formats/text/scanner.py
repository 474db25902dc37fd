"""The compiled scanner: lines in, a 32-bit code for each end of each edge out.

A whole number within the layout's range is its own code. Anything else is `NAMED` plus its number in `Names`.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.formats.text.fields import (
    CR,
    LF,
    MAX_DIGITS,
    MINUS,
    QUOTE,
    SPACE,
    TAB,
    UNCLOSED,
    ZERO,
    canonical_number,
    ends_line,
    is_digit,
    is_spreadsheet_error,
    may_be_thousands,
    past_line_end,
    read_field,
    skip_blanks,
)
from sccbench.formats.text.names import Names, has_room, number_of
from sccbench.jit import inline, kernel, scratch, view

NAMED = 1 << 31
_NUMBER_BYTES = 2 * MAX_DIGITS  # room for a number, however it is spelt

# Why a scan stopped. From STRAY_QUOTE on, the line that it stopped at is broken.
FINISHED, OPEN_QUOTE, NAMES_FULL, STRAY_QUOTE = range(4)
TOO_FEW, TOO_MANY, NOT_A_NUMBER, OUT_OF_RANGE, MAYBE_COMMENT, MAYBE_THOUSANDS, WRONG_TAG, BAD_EVENT = range(4, 12)
# The words of a scan's progress.
AT, LINE, EDGES, COMMENTS, JOINED = range(5)


class Layout(NamedTuple):
    delimiter: int = SPACE
    source: int = 0
    target: int = 1
    named: bool = False  # ids are text, even where they look like numbers
    lowest: int = 0
    highest: int = (1 << 29) - 1  # ids up to here index a bitmap, which must stay small
    bounded: bool = False  # an id outside the range is an error
    tag: int = 0  # the letter that starts every edge line, if any
    wary: bool = False  # `#a b` might be a comment or an edge, so stop at it
    decimals: bool = False  # `1.000` is known to be one, not a thousand
    events: bool = False  # fields 3 and 4 say whether an edge comes or goes, and when
    widest: int = 1 << 30  # the most fields that a line may have


class Sink(NamedTuple):
    sources: Vertices
    targets: Vertices
    events: Array  # twice the time, plus one for a removal
    fields: Array  # three rows, each as long as a block: the source, the target, and any other
    comments: Array  # for each byte, whether it starts a comment line
    progress: Array


@inline
def _digits(data: Array, at: np.uint64) -> tuple[np.uint64, np.int64 | int]:
    """Where a run of digits ends, and its value; -1 if it is empty or might overflow."""
    start, value = at, np.uint64(0)
    while is_digit(data[at]):
        value = value * np.uint64(10) + np.uint64(data[at] - ZERO)
        at += np.uint64(1)
    return at, np.int64(value) if start < at < start + np.uint64(18) else -1


@kernel
def _plain_lines(data: Array, layout: Layout, sink: Sink) -> None:
    """Take lines of two small numbers, and perhaps unquoted extras, until one of any other kind comes."""
    at, edges, one = np.uint64(sink.progress[AT]), np.uint64(sink.progress[EDGES]), np.uint64(1)
    other = TAB if layout.delimiter == SPACE else layout.delimiter
    while at < np.uint64(len(data)):
        start = at
        if layout.tag:
            if data[at] != layout.tag or data[at + one] != SPACE:
                break
            start += np.uint64(2)
        end, source = _digits(data, start)
        if data[end] != layout.delimiter and data[end] != other:
            break
        end, target = _digits(data, end + one)
        if min(source, target) < layout.lowest or max(source, target) > layout.highest:
            break
        if data[end] != LF:
            if (data[end] == layout.delimiter or data[end] == other) and layout.widest > 2:
                while not ends_line(data[end]) and data[end] != QUOTE:
                    end += one
            if not ends_line(data[end]):
                break
            if data[end] == CR:
                end = np.uint64(past_line_end(data, np.int64(end)) - 1)
        sink.sources[edges], sink.targets[edges] = source, target
        edges += one
        at = end + one
    sink.progress[LINE] += np.int64(edges) - sink.progress[EDGES]
    sink.progress[AT], sink.progress[EDGES] = at, edges


@inline
def _whole_number(field: Array, digits: Array) -> tuple[int, np.int64 | int]:
    """Spell the field in `digits`. Returns their length, or 0, and their value, or -1 if it is negative or huge."""
    length = canonical_number(field, digits)
    digits[length] = SPACE
    return length, _digits(digits, np.uint64(0))[1]


@kernel
def _code(field: Array, layout: Layout, names: Names) -> int:
    """A field's code, or minus the reason that it has none."""
    if layout.named:
        return NAMED + number_of(names, field)
    digits = scratch(_NUMBER_BYTES, np.uint8)
    length, value = _whole_number(field, digits)
    if length == 0:
        return -NOT_A_NUMBER
    if not layout.decimals and may_be_thousands(field):
        return -MAYBE_THOUSANDS
    if layout.lowest <= value <= layout.highest:
        return value
    return -OUT_OF_RANGE if layout.bounded else NAMED + number_of(names, view(digits, 0, length))


@kernel
def _any_line(data: Array, layout: Layout, delimiter: int, names: Names, sink: Sink) -> int:
    """Take one line that is no comment, or say why not."""
    at, edge, column, lines = sink.progress[AT], sink.progress[EDGES], 0, 1
    source_length = target_length = filled = widest = event = 0
    tagged = layout.tag == 0
    while True:
        place = column - (layout.tag != 0)
        field = sink.fields[0 if place == layout.source else 1 if place == layout.target else 2]
        at, length, inner_lines = read_field(data, at, delimiter, field)
        if at < 0:
            return OPEN_QUOTE if at == UNCLOSED else STRAY_QUOTE
        lines, filled, column = lines + inner_lines, filled + length, column + 1
        widest = column if length else widest
        if place == layout.source:
            source_length = length
        elif place == layout.target:
            target_length = length
        elif place < 0:
            tagged = length == 1 and field[0] == layout.tag
        elif layout.events and place == 2 and length:
            event = 1 if field[0] == MINUS else 0
        elif layout.events and place == 3 and length:
            time = _whole_number(view(field, 0, length), scratch(_NUMBER_BYTES, np.uint8))[1]
            if time < 0:
                return BAD_EVENT
            event += 2 * time
        if ends_line(data[at]):
            break
        at += 1
    if filled:
        if not tagged:
            return WRONG_TAG
        if min(source_length, target_length) == 0:
            return TOO_FEW
        if widest > layout.widest:
            return TOO_MANY
        if not has_room(names, source_length + target_length + _NUMBER_BYTES):
            return NAMES_FULL
        source = _code(view(sink.fields[0], 0, source_length), layout, names)
        target = _code(view(sink.fields[1], 0, target_length), layout, names)
        if min(source, target) < 0:
            return -min(source, target)
        sink.sources[edge], sink.targets[edge] = source, target
        if layout.events:
            sink.events[edge] = event
        sink.progress[EDGES] += 1
    sink.progress[AT] = past_line_end(data, at)
    sink.progress[LINE] += lines
    sink.progress[JOINED] += lines - 1
    return FINISHED


@kernel
def scan(data: Array, layout: Layout, names: Names, sink: Sink) -> int:
    """Scan `data`, which ends with a line end, from `sink.progress[AT]` on. Returns why it stopped."""
    progress = sink.progress
    plain = layout.source == 0 and layout.target == 1 and not layout.named and not layout.events
    while True:
        if plain:
            _plain_lines(data, layout, sink)
        if progress[AT] == len(data):
            return FINISHED
        at = skip_blanks(data, progress[AT], layout.delimiter)
        if sink.comments[data[at]] and (layout.named or not is_spreadsheet_error(data, at, layout.delimiter)):
            doubtful, splits = layout.wary and data[at + 1] > SPACE and data[at + 1] != data[at], False
            while not ends_line(data[at]):
                splits |= data[at] == layout.delimiter or (layout.delimiter == SPACE and data[at] == TAB)
                at += 1
            if doubtful and splits:
                return MAYBE_COMMENT
            progress[AT] = past_line_end(data, at)
            progress[LINE] += 1
            progress[COMMENTS] += progress[EDGES] > 0
            continue
        status = _any_line(data, layout, layout.delimiter, names, sink)
        if status == TOO_FEW and layout.delimiter == TAB and not layout.named:
            while not ends_line(data[at]) and data[at] != TAB:
                at += 1
            if data[at] != TAB:  # spaces, in a file of tabs
                status = _any_line(data, layout, np.int64(SPACE), names, sink)
        if status != FINISHED:
            return status


@kernel
def scan_integers(data: Array, out: Array, progress: Array) -> int:
    """Fill `out` from `progress[EDGES]` on with the numbers of `data`, however they are spread over lines."""
    at, status = progress[AT], FINISHED
    while at < len(data) and progress[EDGES] < len(out) and status == FINISHED:
        if ends_line(data[at]):
            at = past_line_end(data, at)
            progress[LINE] += 1
        elif data[at] <= SPACE:
            at += 1
        else:
            end, value = _digits(data, np.uint64(at))
            out[progress[EDGES]] = value
            if value < 0 or data[end] > SPACE or out[progress[EDGES]] != value:
                status = NOT_A_NUMBER
            else:
                at = np.int64(end)
                progress[EDGES] += 1
    progress[AT] = at
    return status
