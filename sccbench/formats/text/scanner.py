"""The compiled scanner: lines in, a 32-bit code for each end of each edge out.

An id that is not its own code is copied out, and has `NAMED` plus its place among the copies until those are numbered.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bytes, Int64s, Uint32s, Vertices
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
    first_word,
    fixed_point,
    is_digit,
    is_missing,
    is_spreadsheet_error,
    may_be_thousands,
    past_line_end,
    read_digits,
    read_field,
    skip_blanks,
)
from sccbench.graph.edges.numbering import HIGHEST_CODE, NAMED
from sccbench.graph.strings import StringSpans
from sccbench.jit import helper, inline, kernel, load_word, rarely, scratch, store_word, view

_LONGEST_MISSING = 4  # bytes
_NUMBER_BYTES = 2 * MAX_DIGITS  # room for a number, however it is spelt

# Why a scan stopped. From STRAY_QUOTE on, the line that it stopped at is broken.
FINISHED, OPEN_QUOTE, STRAY_QUOTE, TOO_FEW, TOO_MANY, NOT_A_NUMBER, OUT_OF_RANGE = range(7)
MAYBE_COMMENT, MAYBE_THOUSANDS, WRONG_TAG, BAD_EVENT, MISSING = range(7, 12)
# The words of a scan's progress. `OPENING` counts the comments before its first edge, and `COMMENTS` the rest.
# `PADDED` is not 0 if a number had leading zeros.
AT, LINE, EDGES, OPENING, COMMENTS, JOINED, PADDED, COPIES, COPIED_BYTES, STATUS = range(10)


class Layout(NamedTuple):
    delimiter: int = SPACE
    source: int = 0
    target: int = 1
    named: bool = False  # ids are text, even where they look like numbers
    quoted: bool = False  # names have quotes, so a bare NA is none
    lowest: int = 0
    highest: int = HIGHEST_CODE
    bounded: bool = False  # an id outside the range is an error
    tag: int = 0  # the letter that starts every edge line, if any
    wary: bool = False  # `#a b` might be a comment or an edge, so stop at it
    decimals: bool = False  # `1.000` is known to be one, not a thousand
    events: bool = False  # fields 3 and 4 say whether an edge comes or goes, and when
    mark: int = -1  # a field that says which ways the edge runs
    second_mark: int = -1  # and another
    widest: int = 1 << 30  # the most fields that a line may have


class Sink(NamedTuple):
    sources: Vertices
    targets: Vertices
    times: Array  # the whole part of each event's time
    events: Array  # twice its decimals, plus one for a removal
    marks: Array  # the `first_word` of each line's mark
    second_marks: Array
    copies: StringSpans
    fields: Array  # three rows, each a word longer than the data: the source, the target, and any other
    comments: Array  # for each byte, whether it starts a comment line
    progress: Array


@inline
def may_be_plain(layout: Layout) -> bool:
    return layout.source == 0 and layout.target == 1 and not (layout.named or layout.events) and layout.mark < 0


@inline
def _is_padded(data: Array, at: np.uint64) -> bool:
    return bool(data[at] == ZERO and is_digit(data[at + np.uint64(1)]))


@helper
def scan_plain(data: Array, layout: Layout, sources: Vertices, targets: Vertices, progress: Array) -> None:
    """Take lines of two small numbers, and perhaps unquoted extras, until one of any other kind comes."""
    at, edges, one = np.uint64(progress[AT]), np.uint64(progress[EDGES]), np.uint64(1)
    other, is_padded = TAB if layout.delimiter == SPACE else layout.delimiter, False
    while at < np.uint64(len(data)):
        start = at
        if layout.tag:
            if data[at] != layout.tag or data[at + one] != SPACE:
                break
            start += np.uint64(2)
        end, source = read_digits(data, start)
        if data[end] != layout.delimiter and data[end] != other:
            break
        middle = end + one
        end, target = read_digits(data, middle)
        if rarely((data[start] == ZERO) | (data[middle] == ZERO)):
            is_padded |= _is_padded(data, start) or _is_padded(data, middle)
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
        sources[edges], targets[edges] = source, target
        edges += one
        at = end + one
    progress[LINE] += np.int64(edges) - progress[EDGES]
    progress[AT], progress[EDGES] = at, edges
    progress[PADDED] += is_padded


@inline
def _copy(field: Array, length: int, copies: StringSpans, progress: Array) -> int:
    """The code of the first `length` bytes."""
    place, start = progress[COPIES], progress[COPIED_BYTES]
    for at in range(0, length, 8):
        store_word(copies.text, start + at, load_word(field, at))
    copies.starts[place], copies.stops[place] = start, start + length
    progress[COPIES], progress[COPIED_BYTES] = place + 1, start + length
    return NAMED + place


@inline
def _code(field: Array, length: int, layout: Layout, sink: Sink) -> int:
    """The code of a field's first `length` bytes, or minus the reason that they have none."""
    if layout.named:
        return _copy(field, length, sink.copies, sink.progress)
    digits, number = scratch(_NUMBER_BYTES, np.uint8), view(field, 0, length)
    sink.progress[PADDED] += length > 1 and _is_padded(field, np.uint64(0))
    length = canonical_number(number, digits)
    if length == 0:
        return -NOT_A_NUMBER
    if not layout.decimals and may_be_thousands(number):
        return -MAYBE_THOUSANDS
    digits[length] = SPACE
    value = read_digits(digits, np.uint64(0))[1]
    if layout.lowest <= value <= layout.highest:
        return value
    return -OUT_OF_RANGE if layout.bounded else _copy(digits, length, sink.copies, sink.progress)


@helper
def _any_line(data: Array, layout: Layout, delimiter: int, sink: Sink) -> int:
    """Take one line that is no comment, or say why not."""
    at, edge, column, lines = sink.progress[AT], sink.progress[EDGES], 0, 1
    source_length = target_length = filled = widest = time = event = mark = second_mark = 0
    tagged = layout.tag == 0
    while True:
        place = column - (layout.tag != 0)
        field = sink.fields[0 if place == layout.source else 1 if place == layout.target else 2]
        is_id = place == layout.source or place == layout.target
        start = at
        at, length, inner_lines = read_field(data, at, delimiter, field)
        if at < 0:
            return OPEN_QUOTE if at == UNCLOSED else STRAY_QUOTE
        is_short_name = layout.named and is_id and length <= _LONGEST_MISSING
        looks_missing = is_short_name and is_missing(view(field, 0, length), layout.quoted)
        if looks_missing and data[skip_blanks(data, start, delimiter)] != QUOTE:
            return MISSING
        lines, filled, column = lines + inner_lines, filled + length, column + 1
        widest = column if length else widest
        if place == layout.source:
            source_length = length
        if place == layout.target:
            target_length = length
        if place < 0:
            tagged = length == 1 and field[0] == layout.tag
        elif place == layout.mark:
            mark = first_word(view(field, 0, length), True)
        elif place == layout.second_mark:
            second_mark = first_word(view(field, 0, length), True)
        elif layout.events and place == 2 and length:
            event = 1 if field[0] == MINUS else 0
        elif layout.events and place == 3 and length:
            fits, time, decimals = fixed_point(view(field, 0, length))
            if not fits:
                return BAD_EVENT
            event += 2 * decimals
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
        source = target = _code(sink.fields[0], source_length, layout, sink)
        if layout.target != layout.source:
            target = _code(sink.fields[1], target_length, layout, sink)
        if min(source, target) < 0:
            return -min(source, target)
        sink.sources[edge], sink.targets[edge] = source, target
        if layout.events:
            sink.times[edge], sink.events[edge] = time, event
        if layout.mark >= 0:
            sink.marks[edge], sink.second_marks[edge] = mark, second_mark
        sink.progress[EDGES] += 1
    sink.progress[AT] = past_line_end(data, at)
    sink.progress[LINE] += lines
    sink.progress[JOINED] += lines - 1
    return FINISHED


@helper
def scan(data: Array, layout: Layout, sink: Sink) -> int:
    """Scan `data`, which ends with a line end, from `sink.progress[AT]` on. Returns why it stopped."""
    progress = sink.progress
    while True:
        if may_be_plain(layout):
            scan_plain(data, layout, sink.sources, sink.targets, progress)
        if progress[AT] == len(data):
            return FINISHED
        at = skip_blanks(data, progress[AT], layout.delimiter)
        if sink.comments[data[at]] and not is_spreadsheet_error(data, at, layout.delimiter):
            doubtful, splits = layout.wary and data[at + 1] > SPACE and data[at + 1] != data[at], False
            while not ends_line(data[at]):
                splits |= data[at] == layout.delimiter or (layout.delimiter == SPACE and data[at] == TAB)
                at += 1
            if doubtful and splits:
                return MAYBE_COMMENT
            progress[AT] = past_line_end(data, at)
            progress[LINE] += 1
            progress[COMMENTS if progress[EDGES] else OPENING] += 1
            continue
        status = _any_line(data, layout, layout.delimiter, sink)
        if status == TOO_FEW and layout.delimiter == TAB and not layout.named:
            while not ends_line(data[at]) and data[at] != TAB:
                at += 1
            if data[at] != TAB:  # spaces, in a file of tabs
                status = _any_line(data, layout, np.int64(SPACE), sink)
        if status != FINISHED:
            return status


@kernel
def scan_integers(data: Bytes, out: Int64s | Uint32s, progress: Int64s) -> int:
    """Fill `out` from `progress[EDGES]` on with the numbers of `data`, however they are spread over lines."""
    at, status = progress[AT], FINISHED
    while at < len(data) and progress[EDGES] < len(out) and status == FINISHED:
        if ends_line(data[at]):
            at = past_line_end(data, at)
            progress[LINE] += 1
        elif data[at] <= SPACE:
            at += 1
        else:
            end, value = read_digits(data, np.uint64(at))
            out[progress[EDGES]] = value
            if value < 0 or data[end] > SPACE or out[progress[EDGES]] != value:
                status = NOT_A_NUMBER
            else:
                at = np.int64(end)
                progress[EDGES] += 1
    progress[AT] = at
    return status
