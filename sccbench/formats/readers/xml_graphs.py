"""GraphML and GEXF, through NetworkX. defusedxml parses the text first, so that entities reach nothing."""

import io
from typing import IO, cast
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from sccbench.errors import InputError, about
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.library_edges import of_networkx
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.blocks import detect_encoding
from sccbench.graph.strings import STRINGS

_NAMESPACES = {"graphml": "http://graphml.graphdrawing.org/xmlns", "gexf": "http://www.gexf.net/1.2draft"}
_STRUCTURE = {
    "graph": ("edgedefault", "defaultedgetype"),
    "nodes": (),
    "edges": (),
    "node": ("id",),
    "edge": ("source", "target", "directed", "type"),
    "hyperedge": (),
}
_BOOLEANS = {"1": "true", "0": "false"}


def read_graphml(stream: Stream, options: ReadOptions) -> Edges:
    return _read(stream, "graphml")


def read_gexf(stream: Stream, options: ReadOptions) -> Edges:
    return _read(stream, "gexf")


def _read(stream: Stream, kind: str) -> Edges:
    import networkx

    root = _parse(stream)
    with about(stream.name):
        _simplify(root, kind)
        text = io.BytesIO(ElementTree.tostring(root))
        elements = len(root.findall(".//edge"))
        del root
        try:
            graph = networkx.read_gexf(text) if kind == "gexf" else networkx.read_graphml(text, force_multigraph=True)
        except (networkx.NetworkXError, RecursionError) as error:
            raise InputError(f"NetworkX cannot read it: {error}") from error
        if graph.number_of_edges() < elements:
            raise InputError("some of its edges are where the format has none.")
    edges = of_networkx(graph)
    edges.ids = edges.all_ids.astype(STRINGS)
    return edges


def _parse(stream: Stream) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, parse

    is_wide = detect_encoding(stream.peek(4096))  # an editor that saves it so leaves the declaration as it was
    parser = DefusedXMLParser(encoding="utf-16" if is_wide else None)
    try:
        root = parse(cast(IO[bytes], stream), parser).getroot()
    except DefusedXmlException as error:
        raise InputError(f"{stream.name} declares XML entities, which sccbench does not expand.") from error
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{stream.name} is not well-formed XML ({error}).") from error
    assert root is not None
    return root


def _simplify(root: Element, kind: str) -> None:
    """Keep only the structure, in the namespace that NetworkX knows. It fails on many attributes that we never use."""
    for element in root.iter():
        element.tag, element.text, element.tail = element.tag.rpartition("}")[2], None, None
        element[:] = [child for child in element if child.tag.rpartition("}")[2] in _STRUCTURE]
        element.attrib = {key: element.attrib[key] for key in _STRUCTURE.get(element.tag, ()) if key in element.attrib}
    if root.tag != kind or len(root.findall("graph")) != 1:
        raise InputError(f"expected <{kind}> with exactly one <graph> in it.")
    if len({graph.get("edgedefault") for graph in root.iter("graph")}) > 1:
        raise InputError("it nests directed and undirected graphs.")
    for node in root.iter("node"):
        if node.get("id") is None:
            raise InputError("a <node> has no id.")
        if node.find("graph") is not None:
            node.set("yfiles.foldertype", "group")  # the only nodes that NetworkX looks into
    for edge in root.iter("edge"):
        if edge.get("source") is None or edge.get("target") is None:
            raise InputError("an <edge> lacks its source or its target.")
        if directed := edge.get("directed"):
            edge.set("directed", _BOOLEANS.get(directed, directed.lower()))
    root.set("xmlns", _NAMESPACES[kind])
