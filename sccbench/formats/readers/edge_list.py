"""Edge lists: SNAP's, GAP's, CSV and TSV, with numbers or names for ids."""

import re

from sccbench.errors import Aside, about
from sccbench.formats.options import Cure, Doubt, ReadOptions
from sccbench.formats.tables.delimited import TextTable
from sccbench.formats.tables.header import names_the_ends
from sccbench.formats.tables.reading import edges_of
from sccbench.formats.text.lines import Text
from sccbench.graph.edges import Edges

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})\s*$", re.I)
_TWO_NUMBERS = re.compile(r"\s*\d+[\s,;|]+\d")
_HEADER_LINES = 20


def read(text: Text, options: ReadOptions) -> Edges:
    head = text.sample()
    counts = next(filter(None, map(_SNAP_COUNTS.match, head[:_HEADER_LINES])), None)
    past_preamble = _past_preamble(head, text.line)
    try:
        with about(text.name):
            edges = edges_of(TextTable(text, options), options)
    except Doubt as doubt:
        has_header = names_the_ends(re.split(r"[\t,;|]", "".join(head[:1])))  # which no other format has
        doubt.cures = past_preamble + [cure for cure in doubt.cures if not (has_header and "format" in cure.options)]
        raise
    if counts:
        edges.hold_against_header(lines=int(counts[2]))
        if edges.vertices != int(counts[1]) and not (edges.shortfall or options.vertices):
            stated = f"the header says {int(counts[1]):,} vertices"
            edges.notes.append(Aside(f"{stated}, but the edges name {edges.vertices:,}."))
    return edges


def _past_preamble(head: list[str], first_line: int) -> list[Cure]:
    """Where several lines of words come before the first that starts with two numbers."""
    count = next((at for at, line in enumerate(head) if _TWO_NUMBERS.match(line)), 0)
    is_preamble = sum(line.lstrip()[:1] not in "#%" for line in head[:count]) > 1
    is_preamble &= not any(re.match(r"\W?\d", line) for line in head[:count])
    return [Cure("the edges start below a preamble", skip_lines=first_line - 1 + count)] * is_preamble
