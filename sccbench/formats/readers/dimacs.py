"""DIMACS shortest-path files (`.gr`)."""

import re

from sccbench.formats.options import ReadOptions
from sccbench.formats.text.columns import read_entries
from sccbench.formats.text.lines import Text
from sccbench.graph.edges import Edges


def read(text: Text, options: ReadOptions) -> Edges:
    problem = re.fullmatch(r"\s*p\s+sp\s+([0-9]{1,30})\s+([0-9]{1,30})\s*", text.skip_while(r"\s*(c|$)") or "")
    if not problem:
        raise text.error("expected the problem line `p sp VERTICES ARCS`.")
    text.skip()
    return read_entries(text, int(problem[1]), int(problem[2]), "c", tag=ord("a"))
