"""METIS and DIMACS 10 graphs: a line `vertices edges [flags [weights]]`, then line k lists vertex k's neighbours."""

import re

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import CutShort
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.stream import check_claim
from sccbench.formats.text.lines import Text
from sccbench.formats.text.words import COMMENT_LINE, split_words
from sccbench.graph import spill
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import EdgeBuffer

_HEADER = re.compile(r"\s*([0-9]{1,30})\s+([0-9]{1,30})(?:\s+0*([01]{1,3})(?:\s+([0-9]{1,6}))?)?\s*")


def read(text: Text, options: ReadOptions) -> Edges:
    header = _HEADER.fullmatch(text.skip_while(r"\s*(%|$)") or "")
    if not header:
        raise text.error("expected METIS's first line, `vertices edges`, and perhaps flags such as 011.")
    vertices, pairs = int(header[1]), int(header[2])
    has_size, has_weights, has_edge_weights = map(int, (header[3] or "").zfill(3))
    check_claim(text.name, vertices, pairs, len("1 ") * pairs, text.stream.size)
    text.skip()
    leading = has_size + has_weights * max(int(header[4] or 1), 1)
    columns, firsts = _read_lists(text, vertices, leading, stride=1 + has_edge_weights)
    edges = Edges(vertices, columns, first_id=1)
    if header[3] == "100" and edges.lines + firsts.shape[1] == pairs and _are_vertices(firsts[1], vertices).all():
        # In DIMACS 10 this flag allows loops and repeats, and the count is of entries. No vertex has a size.
        for side in (0, 1):
            columns[side] = spill.joined([columns[side], (firsts[side] - side).astype(np.uint32)], vertices)
        edges.reading.format = "DIMACS 10"
    loops = int(np.count_nonzero(edges.columns[0] == edges.columns[1]))
    if edges.lines not in (2 * pairs, 2 * pairs - loops, pairs):  # the last is how directed graphs are written
        raise CutShort(
            f"{text.name}: the header says {pairs:,} edges, which take {2 * pairs:,} entries, "
            f"but the file has {edges.lines:,}."
        )
    return edges


def _read_lists(text: Text, vertices: int, leading: int, stride: int) -> tuple[list[Array], Array]:
    """In a line, the first `leading` words are about the vertex; then every `stride`th is a neighbour.

    Also returns two rows: the vertices whose lines have one such word, and those words.
    """
    team, rows_before, firsts = text.team, 0, [np.empty((2, 0), np.int64)]
    with EdgeBuffer(text.name, text.stream.done) as found:
        while text.at < len(text.block) or text.refill():
            words = split_words(team, text.block[text.at :], " \t", "%")
            counts = np.maximum(words.counts, 0)
            rows = rows_before + np.cumsum(words.counts != COMMENT_LINE) - 1
            lines = np.repeat(np.arange(len(counts)), counts)
            places = np.arange(len(lines)) - (np.cumsum(counts) - counts)[lines] - leading
            is_neighbour = (places >= 0) & (places % stride == 0)
            numbers = words.numbers(team)
            if leading == 1:
                firsts.append(np.array([rows[lines[places < 0]], numbers[places < 0]]))
            beyond, lines, neighbours = lines[rows[lines] >= vertices], lines[is_neighbour], numbers[is_neighbour]
            uneven = (counts > 0) & ((counts < leading) | ((counts - leading) % stride != 0))
            text.refuse_first(np.flatnonzero(uneven), "a weight that the header's flags call for is missing.")
            text.refuse_first(beyond, f"more lines than the header's {vertices:,} vertices.")
            outside = ~_are_vertices(neighbours, vertices)
            text.refuse_first(lines[outside], f"a neighbour is not a whole number from 1 to {vertices:,}.")
            sources, targets = found.room(len(lines))
            sources[:], targets[:] = rows[lines], neighbours - 1
            found.advance(len(lines), vertices)
            rows_before, text.at, text.line = rows[-1] + 1, len(text.block), text.line + len(counts)
        return found.take(), np.concatenate(firsts, axis=1)


def _are_vertices(numbers: Array, vertices: int) -> Array:
    return (numbers >= 1) & (numbers <= vertices)
