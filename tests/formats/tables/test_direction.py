"""One rule for all formats: an edge's own mark, else the file's, else the format's default with a warning."""

import json
from pathlib import Path

import pandas as pd
import pytest

import sccbench
from sccbench.errors import SccbenchError
from tests.helpers import cli, edge_set, read
from tests.runtimes import require_formats

LISTED = {("a", "b"), ("b", "c")}
MIXED = LISTED | {("b", "a")}
BOTH = MIXED | {("c", "b")}
FRAME = pd.DataFrame({"Source": ["a", "b"], "Target": ["b", "c"], "Type": ["Undirected", None]})


def graphml(default, first="", second=""):
    edges = f'<edge source="a" target="b" {first}/><edge source="b" target="c" {second}/>'
    return f"<graphml><graph {default}>{edges}</graph></graphml>"


def gexf(default, first="", second=""):
    edges = f'<edge source="a" target="b" {first}/><edge source="b" target="c" {second}/>'
    return f"<gexf><graph {default}><edges>{edges}</edges></graph></gexf>"


def gml(default, first="", second=""):
    nodes = " ".join(f'node [ id "{name}" ]' for name in "abc")
    return f'graph [ {nodes} edge [ source "a" target "b" {first} ] edge [ source "b" target "c" {second} ] {default} ]'


def node_link(first=(), **default):
    return json.dumps(
        {"links": [{"source": "a", "target": "b", **dict(first)}, {"source": "b", "target": "c"}], **default}
    )


@pytest.mark.parametrize(
    ("text", "edges", "warns"),
    [
        ("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", MIXED, False),
        ("Type;Source;Target\r\nMUTUAL;a;b\r\n;b;c\r\n", MIXED, False),
        ("from,to,directed\na,b,False\nb,c,True\n", MIXED, False),
        ("Source,Target,Type\na,b,undirected\nb,c,undirected\n", BOTH, False),
        (graphml('edgedefault="undirected"', second='directed="true"'), MIXED, False),
        (graphml('edgedefault="directed"', first='directed="0"'), MIXED, False),
        (graphml("", 'directed="false"', 'directed="1"'), MIXED, False),
        (graphml(""), BOTH, True),
        (gexf('defaultedgetype="directed"', first='type="undirected"'), MIXED, False),
        (gexf('defaultedgetype="mixed"', 'type="mutual"', 'type="directed"'), MIXED, False),
        (gexf("", second='type="directed"'), MIXED, True),
        (gml("directed 0", second="directed 1"), MIXED, False),
        (gml("directed 1"), LISTED, False),
        (gml(""), BOTH, True),
        ("graph { a -- b -- c }", BOTH, False),
        (node_link(directed=False), BOTH, False),
        (node_link({"directed": False}, directed=True), MIXED, False),
        (node_link(), LISTED, True),
    ],
)
def test_marks_defaults_and_the_options_that_overrule_them(text, edges, warns):
    graph = read(text)
    assert edge_set(graph) == edges
    assert ["--directed" in note for note in graph.notes] == [True] * warns
    assert {2: ", directed", 3: "partly undirected", 4: ", undirected"}[len(edges)] in graph.read_as
    for option, expected in (("directed", LISTED), ("undirected", BOTH)):
        graph = read(text, **{option: True})
        assert (edge_set(graph), graph.notes) == (expected, [])


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
        "% sym unweighted\n2 1\n",
        "*Vertices 2\n*Edges\n2 1\n",
    ],
)
def test_directed_keeps_what_a_symmetric_file_lists(text):
    if text.startswith("*"):
        require_formats()
    assert edge_set(read(text, directed=True)) == {(2, 1)}


def test_tables_in_memory_and_in_parquet_have_marks_too():
    assert edge_set(sccbench.load(FRAME)) == MIXED
    assert edge_set(sccbench.load(FRAME, directed=True)) == LISTED
    require_formats()
    FRAME.to_parquet("g")
    assert edge_set(sccbench.load("g")) == MIXED


def test_a_loop_that_goes_both_ways_is_one_loop():
    graph = read("from,to,type\na,a,undirected\na,b,directed\n")
    assert (graph.self_loops, graph.repeated_edges, graph.edges) == (1, 0, 1)


def test_a_mark_that_means_nothing_is_refused_with_a_cure():
    text = "from,to,type\n" + "1,2,Directed\n" * 1500 + "2,3,sideways\n"
    with pytest.raises(SccbenchError, match=r"'sideways'.*--directed"):
        read(text)
    assert read(text, directed=True).edges == 2


def test_the_options_exclude_each_other():
    Path("g").write_text("1 2\n")
    assert "excludes" in cli("scc", "g", "--directed", "--undirected", status=2).stderr
