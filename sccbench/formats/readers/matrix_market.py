"""Matrix Market coordinate files. Every stored entry is an edge, a zero too."""

import re

from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures
from sccbench.formats.text.columns import read_entries
from sccbench.formats.text.lines import Text
from sccbench.graph.edges import Edges

_BANNER = re.compile(
    r"\s*%%?\s*MatrixMarket\s+matrix\s+(coordinate|array)\s+\S+\s+(general|symmetric|skew-symmetric|hermitian)\s*$",
    re.I,
)


def read(text: Text, options: ReadOptions) -> Edges:
    banner = _BANNER.match(text.peek_line() or "")
    if not banner and signatures.MATRIX_MARKET.match(
        "\n".join(text.sample())
    ):  # with none at all, the matrix is general
        raise text.error("expected `%%MatrixMarket matrix coordinate FIELD SYMMETRY`.")
    if banner and banner[1].lower() == "array":
        raise text.error("a dense array is not a graph; save the matrix in coordinate form.")
    size = re.fullmatch(r"\s*([0-9]{1,30})\s+([0-9]{1,30})\s+([0-9]{1,30})\s*", text.skip_while(r"\s*(%|$)") or "")
    if not size:
        raise text.error("expected the size line `rows columns entries`.")
    rows, columns, entries = map(int, size.groups())
    if rows != columns:
        raise text.error(f"the matrix is {rows:,} x {columns:,}, which is not square, so it is not a graph.")
    text.skip()
    edges = read_entries(text, rows, entries, "%")
    edges.symmetric = banner is not None and banner[2].lower() != "general"
    return edges
