"""How each format begins. This is apart from the readers, so that recognising a file imports none of them."""

import re
import struct
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zipfile import ZipFile

# Loose, so that a damaged banner is an error and not an edge list.
MATRIX_MARKET = re.compile(r"(.*\n){0,5}?[^#\n]*%[ \t]*MatrixMarket", re.I)
KONECT = re.compile(r"\s*%[ \t]*(asym|sym|bip)((?:[ \t]+\S+){0,2})[ \t]*(\n|$)", re.I)
LIGRA = re.compile(r"\s*(Weighted)?AdjacencyGraph\b")
DIMACS = re.compile(r"(?:[ \t]*(?:c.*)?\n)*+[ \t]*p\s+sp\s+\d")
GML = re.compile(r'(?:\s*+(?:#.*\n|(?!graph\b)[a-z]\w*+\s++(?:"[^"]*+"|[-+.\d]++)))*+\s*graph\s*\[', re.I)
PAJEK = re.compile(r"(?:\s*+%.*\n)*+\s*\*(vertices|network|partition|vector|permutation|cluster)\b", re.I)

_XML_ROOT = r"(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)\s*)*+<(?:\w+:)?"
GRAPHML = re.compile(_XML_ROOT + r"graphml\b", re.S)
GEXF = re.compile(_XML_ROOT + r"gexf\b", re.S)

_GAP = r"(?:\s++|//[^\r\n]*+|#[^\r\n]*+|/\*.*?\*/)*+"
_DOT_ID = r'(?:"(?:[^"\\]|\\.)*+"|<.*?>|[^\s{},;|]++)'
DOT = re.compile(rf"{_GAP}(?:strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:{_DOT_ID}{_GAP})?\{{", re.I | re.S)
JSON_LINES = re.compile(r"\{.*\}[ \t]*[\r\n]\s*\{")
JSON = re.compile(r'(//.*+\s*+)*+(\{\s*["}]|\[\s*[\[{])')  # a comment is not JSON, and is refused as such
# Nothing but comments so far, so that the signature may come later.
UNDECIDED = re.compile(r"(?:\s++|(?://|[#%]).*+|(?s:/\*.*?\*/|<!--.*?-->|<\?.*?\?>))*+(/\*|<!--|\Z)")
_NAME = r'(?:"[^"]*+"|(?:(?!-+>|=>|→)[^\s,;"<])++)'
_PATH = re.compile(rf"\s*{_NAME}(\s*(?:-+>|=>|→)\s*{_NAME})*+\s*;?\s*")

PARQUET = re.compile(rb"PAR1[\x00-\x08\x0e-\x1f]")  # PAR1 is a gene too, so the byte after it must not be text
ARROW = re.compile(rb"ARROW1\0\0|\xff{4}[\s\S]{3}\0")

BIN_HEADER = struct.Struct("<3Q")  # vertices, edges, and the size of the file


def bin_size(vertices: int, edges: int) -> int:
    return BIN_HEADER.size + 8 * (vertices + 1) + 4 * edges


def is_bin(head: bytes) -> bool:
    """The format has no magic number, but its third word follows from the first two."""
    if len(head) < BIN_HEADER.size:
        return False
    vertices, edges, size = BIN_HEADER.unpack_from(head)
    return bool(size == bin_size(vertices, edges))


def are_paths(head: str) -> bool:
    lines = [line for line in (head.splitlines()[:-1] or [head])[:100] if line.strip() and line[0] != "#"]
    paths = list(map(_PATH.fullmatch, lines))
    return all(paths) and any(path and path[1] for path in paths)


def is_parquet_or_arrow(head: bytes) -> bool:
    return bool(PARQUET.match(head) or ARROW.match(head))


def is_npz(archive: "ZipFile") -> bool:
    return bool(archive.namelist()) and all(name.endswith(".npy") for name in archive.namelist())


def is_workbook(archive: "ZipFile") -> bool:
    return "xl/workbook.xml" in archive.namelist()


def is_webgraph(path: Path) -> bool:
    """Whether this is either of a graph's two files. METIS files end in `.graph` too, but have no properties."""
    return path.suffix in (".graph", ".properties") and path.with_suffix(".properties").is_file()


def webgraph_files(path: Path) -> list[Path]:
    """The graph and its properties, given either."""
    return [path.with_suffix(".graph") if path.suffix == ".properties" else path, path.with_suffix(".properties")]
