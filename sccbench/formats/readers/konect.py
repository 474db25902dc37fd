"""KONECT's `out.*` files: an edge list under a line such as `% asym unweighted`."""

import re

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import NoEdges
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.text_columns import scan_columns
from sccbench.formats.streams import signatures
from sccbench.formats.text.lines import Text
from sccbench.formats.text.scanner import Layout


def read(text: Text, options: ReadOptions) -> Edges:
    first = signatures.KONECT.match(text.peek_line() or "")
    if not first:
        raise text.error("expected KONECT's first line, such as `% asym unweighted`.")
    kind, dynamic = first[1].lower(), "dynamic" in first[2].lower().split()
    text.skip()
    counts = re.fullmatch(r"%\s*([0-9]{1,18})\s+\d+\s+\d+\s*", text.peek_line() or "")
    scanned = scan_columns(text, Layout(events=dynamic), "%#")
    columns, notes = scanned.columns, list[str]()
    if not len(columns[0]):
        raise NoEdges(f"{text.name} holds no edges.")
    ids = scanned.renumber(notes)
    edges = (
        Edges.of_two_spaces(text.team, columns, ids, ("left", "right"), notes)
        if kind == "bip"
        else Edges.of_ids(columns, ids)
    )
    edges.symmetric = kind != "asym"
    if counts:
        edges.hold_against_header(lines=int(counts[1]))
    if dynamic:
        columns[:] = _surviving(np.sort(columns, axis=0) if edges.symmetric else np.array(columns), *scanned.events)
    return edges


def _surviving(pairs: Array, times: Array, events: Array) -> list[Vertices]:
    """The edges whose last event, by time and then by line, is not a removal."""
    order = np.lexsort((events >> 1, times, pairs[1], pairs[0]))
    pairs, removed = pairs[:, order], events[order] & 1
    last = np.append((pairs[:, 1:] != pairs[:, :-1]).any(axis=0), True)
    return [column[last & (removed == 0)] for column in pairs]
