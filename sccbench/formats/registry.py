"""The registry of formats. An entry here has a format recognised, offered by `--format` and named in messages.

A reader is a function of what its `Medium` says and of the `ReadOptions`, and returns `Edges`. A writer is a function
of a team, a graph, a binary file, and whether to escape names. Each is imported only when it is used.
"""

import importlib
import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sccbench.errors import about, require_module, unknown
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams import signatures

if TYPE_CHECKING:
    from sccbench.graph.edges import Edges

_LINES = ("skip_lines", "encoding")
_CELLS = ("columns", "split", "allow_empty", "ways")
_TABLE = (*_CELLS, "names", "vertices")
_FIELDS = ("header", "delimiter", "comments")
_OPTIONS = (*_TABLE, *_FIELDS, *_LINES)  # the other reading options apply to every format


class Medium(Enum):
    """What a format's signature is shown; and what its reader is given."""

    LINES = auto()  # the first lines; a `Text`
    MARKUP = auto()  # the first characters, whatever the lines; a `Stream`
    BYTES = auto()  # the first bytes; a `Stream`
    ZIP = auto()  # the open archive; a team, that and its name
    PATH = auto()  # the path of one of its files; a team, that and its name


@dataclass(frozen=True)
class Format:
    name: str
    title: str  # as in "x is not ..."
    reader: str  # "module:function", below this package
    medium: Medium = Medium.LINES
    signature: Callable[[Any], object] | None = None  # with none, it needs `--format`
    _: KW_ONLY
    options: tuple[str, ...] = _LINES
    needs: tuple[str, ...] = ()  # modules of the extra `formats`
    writers: dict[str, str] = field(default_factory=dict)  # by the file's ending
    ending: str | None = None  # of the name, for a format that looks like an edge list
    resembles: Callable[[str], bool] = lambda head: False  # its first lines, likewise
    long_lines: bool = False  # whether a line may hold any part of the graph
    parts_reader: str | None = None  # of a team, a function that opens the streams, and the folder's name
    files: Callable[[Path], list[Path]] = lambda path: [path]

    @property
    def label(self) -> str:
        return re.sub(r"^an? | (file|table)\b.*", "", self.title)

    def takes(self, options: ReadOptions) -> bool:
        return all(option in self.options for option in options.given() if option in _OPTIONS)

    def read(self, name: str, options: ReadOptions, *source: object, reader: str | None = None) -> "Edges":
        what = f"{name}, {self.title}"
        options.refuse((option for option in _OPTIONS if option not in self.options), what)
        for module in self.needs:
            require_module(module, "formats", f"{what},")
        edges: Edges = load(reader or self.reader)(*source, options)
        if options.names is False and "vertices" not in self.options and edges.all_ids.dtype.kind != "i":
            with about(name):
                edges = edges.with_numbers_for_names(insist=True)
        edges.reading.format = edges.reading.format or self.label
        return edges


_EDGE_WRITERS = dict.fromkeys((".txt", ".el", ".edges"), "writers:edge_list")
_EDGE_WRITERS |= {".csv": "writers:csv_table", ".tsv": "writers:tsv_table"}
_LISTS: dict[str, Any] = {"options": ("names", "vertices", "comments", *_LINES), "long_lines": True}
_ARROW: dict[str, Any] = {"options": _TABLE, "needs": ("pyarrow",), "parts_reader": "readers.arrow:read_parts"}
_JSON: dict[str, Any] = {"options": (*_TABLE, "encoding"), "parts_reader": "readers.json_graphs:read_parts"}

# Signatures are tried in this order. Text that has none of them is an edge list.
FORMATS = {
    known.name: known
    for known in (
        Format("edges", "an edge list", "readers.edge_list:read", options=_OPTIONS, writers=_EDGE_WRITERS),
        Format(
            "mtx",
            "a Matrix Market file",
            "readers.matrix_market:read",
            Medium.LINES,
            signatures.MATRIX_MARKET.match,
            writers={".mtx": "writers:matrix_market"},
        ),
        Format("konect", "a KONECT file", "readers.konect:read", Medium.LINES, signatures.KONECT.match),
        Format("ligra", "a Ligra file", "readers.ligra:read", Medium.LINES, signatures.LIGRA.match),
        Format("dimacs", "a DIMACS file", "readers.dimacs:read", Medium.LINES, signatures.DIMACS.match),
        Format(
            "adjlist",
            "an adjacency list",
            "readers.lists:read_successors",
            options=("names", "vertices", *_FIELDS, *_LINES),
            long_lines=True,
        ),
        Format("sif", "a SIF file", "readers.lists:read_sif", ending=".sif", **_LISTS),
        Format("paths", "a list of paths", "readers.lists:read_paths", resembles=signatures.are_paths, **_LISTS),
        Format("metis", "a METIS file", "readers.metis:read", long_lines=True),
        # The next two have no lines, but earlier releases let the options for lines pass.
        Format(
            "bin",
            "a PASGAL or GBBS .bin file",
            "readers.pasgal_bin:read",
            Medium.BYTES,
            signatures.is_bin,
            writers={".bin": "writers:pasgal_bin"},
        ),
        Format(
            "npz",
            "a SciPy .npz file",
            "readers.scipy_npz:read",
            Medium.ZIP,
            signatures.is_npz,
            writers={".npz": "writers:scipy_npz"},
        ),
        Format(
            "webgraph",
            "a WebGraph .graph file, unpacked on disk beside its .properties",
            "readers.webgraph:read",
            Medium.PATH,
            signatures.is_webgraph,
            options=(),
            files=signatures.webgraph_files,
        ),
        Format("parquet", "a Parquet table", "readers.arrow:read", Medium.BYTES, signatures.PARQUET.match, **_ARROW),
        Format("arrow", "an Arrow table", "readers.arrow:read", Medium.BYTES, signatures.ARROW.match, **_ARROW),
        Format(
            "graphml",
            "a GraphML file",
            "readers.xml_graphs:read_graphml",
            Medium.MARKUP,
            signatures.GRAPHML.match,
            options=("names",),
            writers={".graphml": "writers:graphml"},
        ),
        Format(
            "gexf",
            "a GEXF file",
            "readers.xml_graphs:read_gexf",
            Medium.MARKUP,
            signatures.GEXF.match,
            options=("names",),
        ),
        Format(
            "dot",
            "a Graphviz file",
            "readers.dot:read",
            Medium.MARKUP,
            signatures.DOT.match,
            options=("names", "encoding"),
            writers=dict.fromkeys((".dot", ".gv"), "writers:dot"),
        ),
        Format(
            "jsonl",
            "a JSON Lines file",
            "readers.json_graphs:read_lines",
            Medium.MARKUP,
            signatures.JSON_LINES.match,
            **_JSON,
        ),
        Format("json", "a JSON file", "readers.json_graphs:read", Medium.MARKUP, signatures.JSON.match, **_JSON),
        Format(
            "xlsx",
            "an Excel file",
            "readers.workbook:read",
            Medium.ZIP,
            signatures.is_workbook,
            options=(*_TABLE, "header", "comments", "skip_lines"),
            needs=("openpyxl",),
        ),
        Format(
            "gml",
            "a GML file",
            "readers.gml:read",
            Medium.LINES,
            signatures.GML.match,
            options=("names", *_LINES),
            long_lines=True,
        ),
        Format(
            "pajek",
            "a Pajek file",
            "readers.pajek:read",
            Medium.LINES,
            signatures.PAJEK.match,
            needs=("igraph",),
            long_lines=True,
        ),
    )
}


def get(name: str) -> Format:
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    return FORMATS[name]


def named_in(options: ReadOptions) -> Format | None:
    return None if options.format is None else get(options.format)


def recognised(medium: Medium, shown: object) -> Format | None:
    fitting = (known for known in FORMATS.values() if known.medium is medium)
    return next((known for known in fitting if known.signature and known.signature(shown)), None)


def by_look(name: str, head: str, options: ReadOptions) -> Format | None:
    """None if the options are those of an edge list."""
    ending = Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", name.lower())).suffix
    fitting = (known for known in FORMATS.values() if known.ending == ending or known.resembles(head))
    return next((known for known in fitting if known.takes(options)), None)


def load(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    loaded: Callable[..., Any] = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    return loaded
