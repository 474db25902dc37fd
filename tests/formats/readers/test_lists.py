"""Adjacency lists, METIS, lists of vertices, and folders of parts."""

import gzip
from pathlib import Path

import pytest

from sccbench.errors import SccbenchError
from tests.formats.test_formats import zipped
from tests.helpers import cli, counts, edge_set, read, scc

NUMBERS = {(1, 2), (2, 1), (2, 3)}


@pytest.mark.parametrize(
    ("text", "ids", "edges"),
    [
        ("# made by\n1 2\n2 1 3 # two\n\n10\n", [1, 2, 3, 10], NUMBERS),
        ("1\t2\n2\t1,03\n", [1, 2, 3], NUMBERS),
        ("1: [2]\n2: [1, 3]\n-4: []\n", [-4, 1, 2, 3], NUMBERS),
        ("a b 1\nc\n", ["1", "a", "b", "c"], {("a", "b"), ("a", "1")}),
        ('New York; Oslo ;"a;b"\n', ["New York", "Oslo", "a;b"], {("New York", "Oslo"), ("New York", "a;b")}),
        ("7\n", [7], set()),
    ],
)
def test_adjacency_lists(text, ids, edges):
    graph = read(text, format="adjlist")
    assert (graph.ids.tolist(), edge_set(graph)) == (ids, edges)


def test_a_hubs_line_may_be_of_any_length():
    assert read(" ".join(map(str, range(900_000))), format="adjlist").edges == 899_999


@pytest.mark.parametrize(
    "text",
    [
        "% c\n4 1\n2\n1\n\n\n",
        "4 1 0\n2\n% c\n1",
        "4 1 001\n2 0.5\n1 0.5\n",
        "4 1 111 2\n9 8 8 2 7\n9 8 8 1 7\n9 8 8\n9 8 8\n",
    ],
)
def test_metis(text):
    graph = read(text, format="metis")
    assert (graph.vertices, edge_set(graph)) == (4, {(1, 2), (2, 1)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 1\n2\n3\n", "line 3.*from 1 to 2"),
        ("2 1\n%\n0\n1\n", "line 3.*from 1 to 2"),
        ("2 1\n2\n1\n1\n", "line 4.*more lines"),
        ("3 2\n2\n1 3\n", "take 4 entries, but the file has 3"),
        ("2 1 1\n2 5\n1\n", "line 3.*weight"),
        ("two\n", "first line"),
    ],
)
def test_broken_metis(text, message):
    with pytest.raises(SccbenchError, match=message):
        read(text, format="metis")


@pytest.mark.parametrize(
    ("edges", "vertices", "ids"),
    [
        ("1 2\n", "1\n2\n-5\n9999999999\n", [-5, 1, 2, 9999999999]),
        ("1 2\n", "# c\n2 x y\n1 z\n3 w\n", [1, 2, 3]),
        ("1 2\n", "Towns, 2020\n\nLabel,Id\na,1\nb,2\nc,3\n", [1, 2, 3]),
        ("1 2\n", gzip.compress(b"person\n1\n2\n3\n"), [1, 2, 3]),
        ("from,to\na,b\n", "name\na\nb\nNew York\n", ["New York", "a", "b"]),
        ("from,to\nid,b\n", "id\nb\n7\n", ["7", "b", "id"]),
    ],
)
def test_a_list_of_vertices(edges, vertices, ids):
    Path("v").write_bytes(vertices if isinstance(vertices, bytes) else vertices.encode())
    graph = read(edges, vertices="v")
    assert (graph.ids.tolist(), graph.notes) == (ids, [])
    assert edge_set(graph) == edge_set(read(edges))


def test_the_list_of_vertices_is_watched_and_held_against_the_edges():
    Path("data").mkdir()
    Path("data/v").write_text("1\n5\n")
    assert read("source,target\n", "data/e", vertices="v").ids.tolist() == [1, 5]
    assert "1 id of the edges is not in" in read("1 2\n", "data/e", vertices="v").notes[0]
    Path("data/v").write_text("1\n2\n6\n7\n")
    assert counts(scc("data/e", "--vertices", "data/v")) == [4, 1, 4, 1]
    assert "no file w" in cli("scc", "data/e", "--vertices", "w", status=2).stderr
    with pytest.raises(SccbenchError, match="--vertices does not apply"):
        read("p sp 2 0\n", vertices="data/v")


def test_netzschleuders_archive_keeps_its_isolated_vertices():
    members = {
        "gprops.csv": "# prop_name, value\nname,x\n",
        "edges.csv": "# source, target, weight\n1,2,5\n2,1,5\n2,3,5\n",
        "nodes.csv": '# index, label, _pos\n0,"two\nlines","array([1., 2.])"\n1,b,"x"\n2,c,"x"\n3,#d,"x"\n',
    }
    graph = read(zipped(members))
    assert (graph.vertices, edge_set(graph), graph.notes) == (4, NUMBERS, [])
