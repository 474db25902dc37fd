"""Adjacency lists, as NetworkX writes them: each line is a vertex, then its successors."""

import re

import numpy as np

from sccbench.errors import NoEdges, about
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.text.lines import Text
from sccbench.formats.text.names import Names
from sccbench.formats.text.numbering import renumber_names
from sccbench.formats.text.scanner import NAMED
from sccbench.formats.text.words import split_words
from sccbench.jit import Team

_AMONG_NUMBERS = " \t,;:|[]"


def read(text: Text, options: ReadOptions) -> Edges:
    comments = "#" if options.comments is None else options.comments
    while (line := text.skip_while(r"\s*$")) and line.lstrip()[0] in comments:
        text.skip()
    if options.header:
        text.skip()
    team, names, separators = Team.of_all_cores(), Names(), _separators(text, options, comments)
    with EdgeBuffer(text.name, text.stream.done) as found:
        while text.at < len(text.block) or text.refill():
            words = split_words(team, text.block[text.at :], separators, comments)
            codes, counts = names.number(team, words.spans) + np.uint32(NAMED), words.counts[words.counts > 0]
            heads = np.cumsum(counts) - counts
            sources, targets = found.room(len(codes) - len(heads))
            sources[:], targets[:] = np.repeat(codes[heads], counts - 1), np.delete(codes, heads)
            found.advance(len(sources), len(names))
            text.at = len(text.block)
        columns = found.take()
    if not len(names):
        raise NoEdges(f"{text.name} holds no vertices.")
    notes: list[str] = []
    with about(text.name):
        edges = Edges.of_ids(columns, renumber_names(columns, names.strings(), notes), notes)
        return edges if options.names else edges.with_numbers_for_names(insist=options.names is False)


def _separators(text: Text, options: ReadOptions, comments: str) -> str:
    if options.separator:
        return " \t" if options.separator == " " else options.separator
    lines = [line for line in text.sample() if line.strip() and line.lstrip()[0] not in comments]
    sample = re.sub(r'"[^"]*"', "", "".join(lines))
    if all(character.isdigit() or character in f"-{_AMONG_NUMBERS}" for character in set(sample)):
        return _AMONG_NUMBERS
    return "".join(mark for mark in "\t,;" if mark in sample) or " "
