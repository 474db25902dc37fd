"""Splitting lines of any length into words, on all threads, and the edges of lines that list vertices."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from sccbench.arrays import Array, Flags, Int64s
from sccbench.errors import NoEdges, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.text.columns import PADDED_NUMBERS
from sccbench.formats.text.fields import NEVER_NAMES, QUOTE, ends_line, past_line_end, read_digits, skip_blanks
from sccbench.formats.text.lines import Text
from sccbench.formats.text.pieces import Pieces, byte_set
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import EdgeBuffer
from sccbench.graph.edges.names import Names
from sccbench.graph.edges.numbering import NAMED, renumber_names
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team, inline, parallel

COMMENT_LINE = -1
Kind = Literal["successors", "relation", "path"]
_PADDED = re.compile("-?0[0-9]")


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


def read_lists(
    text: Text, options: ReadOptions, separators: Callable[[Array], str], comments: str, kind: Kind
) -> Edges:
    """A line is a vertex and its `successors`, the same with the edges' `relation` between them, or a `path`.

    `separators` gives those of each block.
    """
    team, names = text.team, Names()
    with EdgeBuffer(text.name, text.stream.done) as found:
        while text.at < len(text.block) or text.refill():
            words = split_words(team, text.block[text.at :], separators(text.block[text.at :]), comments)
            words = _without_relations(text, words) if kind == "relation" else words
            _refuse_missing(text, words)
            codes, counts = names.number(team, words.spans) + np.uint32(NAMED), words.counts[words.counts > 0]
            heads = np.cumsum(counts) - counts
            sources, targets = found.room(len(codes) - len(heads))
            sources[:] = np.delete(codes, heads + counts - 1) if kind == "path" else np.repeat(codes[heads], counts - 1)
            targets[:] = np.delete(codes, heads)
            found.advance(len(sources), len(names))
            text.at, text.line = len(text.block), text.line + len(words.counts)
        columns = found.take()
    if not len(names):
        raise NoEdges(f"{text.name} holds no vertices.")
    notes: list[str] = []
    with about(text.name):
        edges = Edges.of_ids(columns, renumber_names(team, columns, names.strings(), notes), notes)
        return as_numbers_if_all_are(edges, options)


def as_numbers_if_all_are(edges: Edges, options: ReadOptions) -> Edges:
    """For ids that were read from text as names."""
    numbered = edges if options.names else edges.with_numbers_for_names(insist=options.names is False)
    if numbered is not edges and options.names is None and any(map(_PADDED.match, edges.all_ids.tolist())):
        numbered.notes.append(PADDED_NUMBERS)
    return numbered


def _without_relations(text: Text, words: Words) -> Words:
    text.refuse_first(np.flatnonzero(words.counts == 2), "expected a source, a relation, and at least one target.")
    counts = np.maximum(words.counts, 0)
    kept = np.ones(len(words.spans.starts), np.bool_)
    kept[(np.cumsum(counts) - counts)[counts > 1] + 1] = False
    return Words(words.spans.chosen(kept), words.counts - (counts > 1))


def _refuse_missing(text: Text, words: Words) -> None:
    data, starts, stops = words.spans
    for word in NEVER_NAMES:
        alike = np.flatnonzero(stops - starts == len(word))
        for place, byte in enumerate(word.encode()):
            alike = alike[data[starts[alike] + place] == byte]
        if len(bare := alike[data[stops[alike]] != QUOTE]):
            lines = np.searchsorted(np.cumsum(np.maximum(words.counts, 0)), bare, side="right")
            text.refuse_first(lines, "an id is missing. Remove it, or if it is a name, put it in quotes.")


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
