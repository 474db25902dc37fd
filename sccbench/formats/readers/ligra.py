"""The adjacency text of Ligra and GBBS: a title, n, m, n offsets, m targets, and perhaps m weights."""

import numpy as np

from sccbench.errors import InputError, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import check_claim
from sccbench.formats.text.columns import scan_integers
from sccbench.formats.text.lines import Text
from sccbench.graph import csr
from sccbench.graph.edges import Edges


def read(text: Text, options: ReadOptions) -> Edges:
    title = signatures.LIGRA.match(text.peek_line() or "")
    if not title:
        raise text.error("expected `AdjacencyGraph` or `WeightedAdjacencyGraph`.")
    text.at += len(title[0].encode())
    sizes = scan_integers(text, 2, np.int64)
    if len(sizes) < 2:
        raise InputError(f"{text.name} ends before its counts of vertices and edges.")
    vertices, edges = map(int, sizes)
    check_claim(text.name, vertices, edges, len("0\n") * (vertices + edges), text.stream.size)
    offsets, targets = scan_integers(text, vertices, np.int64), scan_integers(text, edges, np.uint32)
    if len(offsets) + len(targets) < vertices + edges:
        raise InputError(f"{text.name} is cut short: it holds fewer than {vertices:,} offsets and {edges:,} targets.")
    if not title[1] and text.skip_while(r"\s*$") is not None:
        raise text.error(f"more than the {vertices:,} offsets and {edges:,} targets of the header.")
    with about(text.name):
        return Edges.of_rows(text.team, csr.checked(text.team, np.append(offsets, edges), targets))
