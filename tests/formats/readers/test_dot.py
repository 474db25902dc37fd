import json
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.errors import InputError
from sccbench.formats import writing
from sccbench.jit import Team
from tests.helpers import edge_set, read

NAMES = st.text(st.sampled_from('ab \\"\n\r\t<>&{}#=-;é\x1b'), min_size=1, max_size=5)
SAMPLES = [
    ("digraph { a -> b -> c }", "ab bc"),
    ("strict DiGraph G{a->{b c}->d;e}", "ab ac bd cd"),
    ("digraph { subgraph s { a; b -> c } -> d }", "bc ad bd cd"),
    ("digraph { subgraph s { a } subgraph s { { b } } c -> subgraph s {} }", "ca cb"),
    ("digraph { a, b -> c, d [w=1, x=2; y=3] [z=4] }", "ac ad bc bd"),
    ('digraph { a:p:ne -> "b":"q r" }', "ab"),
    ('digraph { node [shape=box]; edge [label="x -> y"]; rankdir=LR; a -> b [label=<<i>p -- q</i>>] }', "ab"),
    ('// c\n/* d -> e\n*/\n# 1 "f"\ndigraph "g {" { a -> /* x */ b // -> c\n }', "ab"),
    ('digraph { <a> -> "" + "b"; "\\\nb" -> c }', "ab bc"),
    ("digraph { a -> {} -> b; 1 -> 2 }", "12"),
]


def as_graphviz_reads(path):
    """Its vertices and edges."""
    if not shutil.which("dot"):
        pytest.skip("needs Graphviz")
    graph = json.loads(subprocess.check_output(["dot", "-Tdot_json", path]), strict=False)
    names = {item["_gvid"]: item["name"] for item in graph.get("objects", [])[graph["_subgraph_cnt"] :]}
    return set(names.values()), {(names[edge["tail"]], names[edge["head"]]) for edge in graph.get("edges", [])}


@pytest.mark.parametrize(("text", "edges"), SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_statements(text, edges, encoding):
    assert edge_set(read(text.replace("\n", "\r\n").encode(encoding))) == set(map(tuple, edges.split()))


@pytest.mark.parametrize("text", [text for text, _ in SAMPLES])
def test_graphviz_reads_the_same(text):
    graph = read(text)
    assert as_graphviz_reads("graph") == (set(graph.ids.tolist()), edge_set(graph))


def test_ids_stay_text_and_labels_are_no_ids():
    assert read('digraph { 07 -> 7; -1.5 [label=x]; "a\\"b\\n"; é }').ids.tolist() == ["-1.5", "07", "7", 'a"b\\n', "é"]


def test_arrowheads_change_no_edge_but_are_remarked_on():
    graph = read("digraph { a -> b [dir=back] }")
    assert (edge_set(graph), "`dir`" in graph.notes[0]) == ({("a", "b")}, True)


def test_one_of_several_graphs_is_named():
    text = "digraph one { a -> b } graph Two { c -- d }"
    with pytest.raises(InputError, match=r"1 'one', 2 'Two'.*--member"):
        read(text)
    assert edge_set(read(text, member="two")) == edge_set(read(text, member="2")) == {("c", "d"), ("d", "c")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph {\na -> b", "line 2.*end of the file"),
        ("digraph {\r\n\r\na -- b }", "line 3.*`->`"),
        ('digraph { "a -> b }', "never closed"),
        ("digraph { a -> <b }", "never closed"),
        ("digraph { a/b -> c }", "in quotes"),
        ("digraph { a -> node }", "expected a vertex"),
        ("digraph { a } b", "expected `digraph`"),
        ("digraph {}", "no vertices"),
        ("digraph " + "{" * 5000, "more than 100 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_file_is_reported(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=4), st.sampled_from(["g.dot", "g.graphml"]))
def test_any_name_comes_back_as_it_was_written(edges, name):
    graph = sccbench.load(edges)
    if name == "g.graphml" and "\x1b" in "".join(graph.ids.tolist()):
        with pytest.raises(InputError, match="XML cannot"):
            writing.write_graph(Team(2), graph, Path(name))
        return
    writing.write_graph(Team(2), graph, Path(name))
    again = sccbench.load(name)
    assert (again.ids.tolist(), edge_set(again)) == (graph.ids.tolist(), edge_set(graph))


def test_graphviz_reads_odd_names_as_they_were_written():
    names = ["a\\", 'b\\"c', "<d>", "node", "e -> f", "&amp;", "\\N", "g\\\\"]
    writing.write_graph(Team(2), sccbench.load([(name, "z") for name in names]), Path("g.dot"))
    assert as_graphviz_reads("g.dot") == ({*names, "z"}, {(name, "z") for name in names})
