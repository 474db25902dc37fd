"""KONECT's `out.*` files: an edge list under a line such as `% asym unweighted`."""

import re

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import NoEdges
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.text.columns import scan_columns
from sccbench.formats.text.lines import Text
from sccbench.formats.text.scanner import Layout
from sccbench.graph.edges import Edges


def read(text: Text, options: ReadOptions) -> Edges:
    first = signatures.KONECT.match(text.peek_line() or "")
    if not first:
        raise text.error("expected KONECT's first line, such as `% asym unweighted`.")
    kind, dynamic = first[1].lower(), "dynamic" in first[2].lower().split()
    text.skip()
    counts = re.fullmatch(r"%\s*([0-9]{1,18})\s+\d+\s+\d+\s*", text.peek_line() or "")
    scanned = scan_columns(text, Layout(events=dynamic), "%#")
    if not len(scanned.columns[0]):
        raise NoEdges(f"{text.name} holds no edges.")
    edges = scanned.edges().in_two_spaces(("left", "right")) if kind == "bip" else scanned.edges()
    edges.symmetric = kind != "asym"
    if counts:
        edges.hold_against_header(lines=int(counts[1]))
    if dynamic:
        pairs = np.sort(edges.columns, axis=0) if edges.symmetric else np.array(edges.columns)
        edges.columns = _surviving(pairs, *scanned.extras)
    return edges


def _surviving(pairs: Array, times: Array, events: Array) -> list[Vertices]:
    """The edges whose last event, by time and then by line, is not a removal."""
    order = np.lexsort((events >> 1, times, pairs[1], pairs[0]))
    pairs, removed = pairs[:, order], events[order] & 1
    last = np.append((pairs[:, 1:] != pairs[:, :-1]).any(axis=0), True)
    return [column[last & (removed == 0)] for column in pairs]
