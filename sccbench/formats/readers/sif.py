"""Cytoscape's SIF: each line is a vertex alone, or a source, a relation, and its targets."""

from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.successor_lists import read_lists
from sccbench.formats.text.lines import Text


def read(text: Text, options: ReadOptions) -> Edges:
    """Where there are tabs, names may hold spaces."""
    if options.comments is None:  # the format has none, so a name may start with `#`
        text.skip_while(r"\s*($|#\s)")
    separators = "\t" if any("\t" in line for line in text.sample()) else " \t"
    edges = read_lists(text, options, separators, options.comments or "", relations=True)
    edges.reading.ends, edges.reading.ignored = "first → third and later", ["the relation"]
    return edges
