"""Splitting lines of any length into words, on all threads."""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Flags, Int64s
from sccbench.formats.text.fields import QUOTE, ends_line, past_line_end, read_digits, skip_blanks
from sccbench.formats.text.pieces import Pieces, byte_set
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team, inline, parallel

COMMENT_LINE = -1


class Words(NamedTuple):
    spans: StringSpans
    counts: Int64s  # of each line, or `COMMENT_LINE`

    def numbers(self, team: Team) -> Array:
        """Each word's value; -1 for one that is not all digits, or has over 17."""
        values = np.empty(len(self.spans.starts), np.int64)
        _read_numbers(team, len(values), self.spans, values)
        return values


def split_words(team: Team, data: Array, separators: str, comments: str) -> Words:
    """Words are trimmed, and may be in quotes. One that starts with any of `comments` ends its line."""
    pieces, marks = Pieces.of(team, data), (byte_set(separators), byte_set(comments))
    firsts = np.zeros(len(pieces.bounds), np.int64)
    counts = np.empty(pieces.lines[-1], np.int64)
    _split(team, len(firsts) - 1, pieces, *marks, firsts, Words(StringSpans(data, firsts[:0], firsts[:0]), counts))
    np.cumsum(firsts, out=firsts)
    words = Words(StringSpans(data, np.empty(firsts[-1], np.int64), np.empty(firsts[-1], np.int64)), counts)
    if firsts[-1]:
        _split(team, len(firsts) - 1, pieces, *marks, firsts, words)
    return words


@parallel(1)
def _split(piece: int, _: int, pieces: Pieces, separators: Flags, comments: Flags, firsts: Int64s, out: Words) -> None:
    """Given no room for the words, put their count in `firsts`."""
    data, counting = pieces.data, len(out.spans.starts) == 0
    at, word = pieces.bounds[piece], 0 if counting else firsts[piece]
    for line in range(pieces.lines[piece], pieces.lines[piece + 1]):
        count = 0
        while not ends_line(data[at]):
            at = skip_blanks(data, at, 0)
            if comments[data[at]]:
                count = count or COMMENT_LINE
                while not ends_line(data[at]):
                    at += 1
            elif separators[data[at]]:
                at += 1
            elif not ends_line(data[at]):
                start, stop, at = _word(data, at, separators)
                if not counting:
                    out.spans.starts[word], out.spans.stops[word] = start, stop
                word, count = word + 1, count + 1
        out.counts[line] = count
        at = past_line_end(data, at)
    if counting:
        firsts[piece + 1] = word


@inline
def _word(data: Array, at: int, separators: Array) -> tuple[int, int, int]:
    """Its start and stop, and where the next may start."""
    end = at + 1
    if data[at] == QUOTE:
        while not ends_line(data[end]) and data[end] != QUOTE:
            end += 1
        if data[end] == QUOTE:
            return at + 1, end, end + 1
    end = stop = at + 1
    while not ends_line(data[end]) and not separators[data[end]]:
        end += 1
        stop = end if data[end - 1] > ord(" ") else stop
    return at, stop, end


@parallel(1 << 13)
def _read_numbers(start: int, stop: int, spans: StringSpans, out: Int64s) -> None:
    for i in range(start, stop):
        end, value = read_digits(spans.text, np.uint64(spans.starts[i]))
        out[i] = value if np.int64(end) == spans.stops[i] else -1
