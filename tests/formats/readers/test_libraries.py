"""Parquet, Arrow, GraphML, GEXF, GML and Pajek."""

import gzip
import importlib.util
from pathlib import Path

import pytest

import sccbench
from sccbench.errors import SccbenchError
from sccbench.support import system
from tests.formats.test_formats import zipped
from tests.helpers import cli, edge_set, read
from tests.loopback import Reply
from tests.runtimes import require_formats

GRAPHML = '<graphml><graph edgedefault="{}"><node id="a"/><node id="b"/><node id="c"/>{}</graph></graphml>'
EDGE = '<edge source="a" target="b"/>'


@pytest.fixture
def pa():
    require_formats()
    import pyarrow
    import pyarrow.parquet

    return pyarrow


def as_bytes(pa, columns, kind="parquet"):
    table, sink = pa.table(columns), pa.BufferOutputStream()
    if kind == "parquet":
        pa.parquet.write_table(table, sink, row_group_size=1)
    else:
        with (pa.ipc.new_file if kind == "file" else pa.ipc.new_stream)(sink, table.schema) as writer:
            writer.write_table(table, max_chunksize=1)
    return sink.getvalue().to_pybytes()


@pytest.mark.parametrize("kind", ["parquet", "file", "stream"])
def test_tables_follow_the_header_rules_of_csv(pa, kind):
    def edges(table, **options):
        return edge_set(read(as_bytes(pa, table, kind), **options))

    assert edges({"w": [0.5, None], "Target": [2, -3], "Source": [1.0, 2.0**40]}) == {(1, 2), (2**40, -3)}
    assert edges({"a": ["x", "é"], "b": pa.array(["é", "y"]).dictionary_encode(), "weight": [1, 2]}) == {
        ("x", "é"),
        ("é", "y"),
    }
    assert edges({"a": pa.array([2**64 - 1], pa.uint64()), "b": [-1]}) == {(str(2**64 - 1), "-1")}
    assert edges({"p": [1], "q": [2], "r": ["3"]}, columns="r,p") == {("3", "1")}
    assert edges({"p": [1], "q": [2], "r": ["03"]}, columns="3,1", names=False) == {(3, 1)}
    assert edges({":START_ID(A)": [1], ":END_ID(B)": [1]}) == {("A:1", "B:1")}
    assert edge_set(read(gzip.compress(as_bytes(pa, {"a": [1], "b": [2]}, kind)))) == {(1, 2)}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"p": [1], "q": [2], "r": [3]}, "--columns"),
        ({"p": [1]}, "a source and a target"),
        ({"from": ["a", "b"], "to": ["b", None]}, "row 2 has no id in the column 'to'"),
        ({"from": [1.0, float("nan")], "to": [1, 2]}, "row 2 has no id"),
        ({"from": [1.5], "to": [1]}, "whole number"),
        ({"from": [2.0**60], "to": [1]}, "whole number"),
        ({"from": [["a"]], "to": [["b"]]}, "holds list"),
    ],
)
def test_a_table_that_is_no_list_of_edges(pa, columns, message):
    with pytest.raises(SccbenchError, match=message):
        read(as_bytes(pa, columns))


def test_a_damaged_table_and_a_folder_of_tables_with_its_vertices(pa):
    data = as_bytes(pa, {"src": [1], "dst": [2]})
    with pytest.raises(SccbenchError, match="damaged or cut short"):
        read(data[:-9])
    Path("out").mkdir()
    Path("out/part-0.snappy.parquet").write_bytes(data)
    Path("out/part-1.snappy.parquet").write_bytes(as_bytes(pa, {"dst": [3], "src": [2]}))
    Path("v").write_bytes(as_bytes(pa, {"name": list("abcd"), "osm": [9, 1, 2, 3]}))
    graph = sccbench.load("out", vertices="v")
    assert (graph.ids.tolist(), edge_set(graph)) == ([1, 2, 3, 9], {(1, 2), (2, 3)})


@pytest.mark.parametrize(
    ("text", "vertices", "edges"),
    [
        (GRAPHML.format("directed", EDGE), 3, {("a", "b")}),
        (
            ('<?xml version="1.0" encoding="UTF-8"?>' + GRAPHML.format("undirected", EDGE)).encode("utf-16"),
            3,
            {("a", "b"), ("b", "a")},
        ),
        (
            GRAPHML.format(
                "directed", f'<node id="d"><data key="no">x</data><graph edgedefault="directed">{EDGE}</graph></node>'
            ),
            4,
            {("a", "b")},
        ),
        (
            '<?xml version="1.0"?><!-- c --><gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">'
            '<nodes><node id="z"/></nodes><edges><edge source="a" target="b" type="mutual" weight=""/></edges>'
            "</graph></gexf>",
            3,
            {("a", "b"), ("b", "a")},
        ),
        ("# c\ngraph [ directed 1 node [ id 7 ] node [ id 3 ] node [ id 5 ] edge [ source 7 target 3 ] ]", 3, {(7, 3)}),
        ('Creator "x"\ngraph\n[\nnode [ id 1 ]\nnode [ id 2 ]\nedge [ source 1 target 2 ]\n]', 2, {(1, 2), (2, 1)}),
        (
            '% c\r\n*Vertices 4\r\n1 "a b" odd\r\n*Arcs :1 "r"\r\n1 2 0.5\r\n*Edges\r\n2 3\r\n',
            4,
            {(1, 2), (2, 3), (3, 2)},
        ),
        ("*Network n\n*vertices 3\n*Arcslist\n\n1 2\n \n% c\n1 3\n*Edges\n", 3, {(1, 2), (1, 3)}),
        (b'graph [ node [ id 1 label "\xe9" ] ]', 1, set()),
        ("*Vertices 2\n*Matrix\n0 1\n0 0\n", 2, {(1, 2)}),
    ],
)
def test_markup(text, vertices, edges):
    require_formats()
    graph = read(text)
    assert (graph.vertices, edge_set(graph)) == (vertices, edges)
    assert edge_set(sccbench.load("graph")) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAPHML.format("directed", EDGE)[:-5], "well-formed"),
        (GRAPHML.format("directed", '<edge source="a" target="b" directed="2"/>'), "a direction is '2'"),
        (GRAPHML.format("directed", '<edge source="a"/>'), "lacks"),
        (GRAPHML.format("directed", "<hyperedge/>"), "hyperedges"),
        (GRAPHML.format("directed", f"<edges>{EDGE}</edges>"), "where the format has none"),
        (GRAPHML.format("directed", "</graph><graph>"), "exactly one"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node has the id 2"),
        ("*Vertices 2\n*Arcs\n1 2\n1 3\n", "igraph cannot read"),
        ("*Vertices 99999999999\n", "can number"),
        ("*Vertices 2\n*Events\n", "line 2.*events"),
    ],
)
def test_broken_markup(text, message):
    require_formats()
    with pytest.raises(SccbenchError, match=message):
        read(text)


def test_xml_entities_reach_no_file_or_address(host):
    require_formats()
    Path("secret").write_text('<node id="secret"/>')
    address = host.serve("/secret", Reply(b'<node id="secret"/>'))
    for place in (Path("secret").resolve().as_uri(), address):
        with pytest.raises(SccbenchError, match="entities"):
            read(f'<!DOCTYPE graphml [<!ENTITY x SYSTEM "{place}">]>' + GRAPHML.format("directed", "&x;"))
    assert read(f'<!DOCTYPE graphml SYSTEM "{address}">' + GRAPHML.format("directed", EDGE)).vertices == 3
    assert not host.requests


@pytest.mark.parametrize(
    "data", [b"PAR1\x15", zipped({"xl/workbook.xml": "x"}), b"*Vertices 1\n*Arcs\n"], ids=["parquet", "xlsx", "pajek"]
)
def test_without_the_extra_the_message_gives_the_command(data, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *rest: None if name in ("pyarrow", "openpyxl", "igraph") else find(name, *rest),
    )
    Path("g").write_bytes(data)
    assert system.for_this_shell("pip install '.[formats]'") in cli("scc", "g", status=1).stderr
