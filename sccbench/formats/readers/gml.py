"""GML, through igraph."""

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.library_edges import columns_of_igraph, parse_with_igraph
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.text.lines import Text


def read(text: Text, options: ReadOptions) -> Edges:
    graph = parse_with_igraph(text.name, "gml", b"\n" * (text.line - 1) + text.rest())
    edges = Edges(graph.vcount(), columns_of_igraph(graph), symmetric=not graph.is_directed())
    ids = np.array(graph.vs["id"] if "id" in graph.vs.attributes() else [np.nan] * graph.vcount(), float)
    if not (np.abs(ids) < 2**53).all():
        raise InputError(f"{text.name}: a node has no id, or one that is too large.")
    edges.ids = ids.astype(np.int64)
    return edges
