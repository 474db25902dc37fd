"""Lines that each hold a vertex and its successors."""

import numpy as np

from sccbench.errors import NoEdges, about
from sccbench.formats.edges import lookalikes
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.text.fields import NEVER_NAMES, QUOTE
from sccbench.formats.text.lines import Text
from sccbench.formats.text.names import Names
from sccbench.formats.text.numbering import renumber_names
from sccbench.formats.text.scanner import NAMED
from sccbench.formats.text.words import Words, split_words


def read_lists(text: Text, options: ReadOptions, separators: str, comments: str, relations: bool = False) -> Edges:
    """With `relations`, the second word of a line is the kind of its edges."""
    team, names = text.team, Names()
    with EdgeBuffer(text.name, text.stream.done) as found:
        while text.at < len(text.block) or text.refill():
            words = split_words(team, text.block[text.at :], separators, comments)
            words = _without_relations(text, words) if relations else words
            _refuse_missing(text, words)
            codes, counts = names.number(team, words.spans) + np.uint32(NAMED), words.counts[words.counts > 0]
            heads = np.cumsum(counts) - counts
            sources, targets = found.room(len(codes) - len(heads))
            sources[:], targets[:] = np.repeat(codes[heads], counts - 1), np.delete(codes, heads)
            found.advance(len(sources), len(names))
            text.at, text.line = len(text.block), text.line + len(words.counts)
        columns = found.take()
    if not len(names):
        raise NoEdges(f"{text.name} holds no vertices.")
    notes: list[str] = []
    with about(text.name):
        ids = renumber_names(team, columns, names.strings(), notes)
        edges = Edges.of_ids(columns, ids, notes + lookalikes.remark_on_missing(ids))
        return edges if options.names else edges.with_numbers_for_names(insist=options.names is False)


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
