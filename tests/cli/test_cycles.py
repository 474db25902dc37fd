import csv
import json
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sccbench
from sccbench.formats import writing
from sccbench.jit import Team
from tests.formats.readers.test_dot import as_graphviz_reads
from tests.helpers import cli, edge_set, matrix_of, random_graphs, scc

IMPORTS = "app db\ndb log\nlog app\nlog db\ncli app\nx y\ny x\ny y\n"
ODD = ["=1+1", "'=1+1", "''=1+1", "'tis", "-x", "-1", "007", "7", "a,b", 'q"', " pad", "#c", "NULL", "a\nb", "a\rb"]
ODD += ["\x1b[2J", "\tt", "x\\", "a → b", "source", "target", "a;b", "k: v", "é", "<i>"]


@pytest.fixture(autouse=True)
def imports():
    Path("g.txt").write_text(IMPORTS)


def cycles(*arguments, **options):
    return json.loads(cli("cycles", *arguments, "--json", **options).stdout)


def test_the_listing():
    assert cli("cycles", "g.txt").stdout == (
        "5 vertices lie on cycles, in 2 groups.\nApart from that, the graph has 1 self-loop.\n\n"
        "3 vertices: app, db, log\n  db → log → db\n\n2 vertices: x, y\n  x → y → x\n"
    )
    assert cli("cycles", "g.txt", "--top", 1).stdout.endswith("db → log → db\n\n... and 1 more group.\n")
    assert cycles("g.txt", "--top", 1)["groups"] == [
        {"size": 3, "members": ["app", "db", "log"], "cycle": ["db", "log"]}
    ]


@settings(max_examples=25)
@given(random_graphs())
def test_each_group_has_a_cycle_of_its_own_on_any_threads(graph):
    writing.write_graph(Team(2), graph, Path("g.npz"))
    theirs, facts = nx.DiGraph(matrix_of(graph)), cycles("g.npz", "--threads", 1)
    assert facts == cycles("g.npz", "--threads", 4)
    assert [group["members"] for group in facts["groups"]] == sccbench.cyclic_groups(graph)
    assert facts["vertices_on_cycles"] == sum(group["size"] for group in facts["groups"])
    for group in facts["groups"]:
        cycle = group["cycle"]
        assert set(cycle) <= set(group["members"])
        assert set(theirs.subgraph(cycle).edges) == set(zip(cycle, cycle[1:] + cycle[:1], strict=True))


def test_through_one_vertex():
    assert [group["cycle"] for group in cycles("g.txt", "--through", "app")["groups"]] == [["app", "db", "log"]]
    assert "cli lies on no cycle" in cli("cycles", "g.txt", "--through", "cli", "--check").stdout
    assert "Did you mean 'app'" in cli("cycles", "g.txt", "--through", "appp", status=2).stderr
    assert cycles("-", "--through", "20", input="10 20\n20 10\n")["groups"][0]["cycle"] == [20, 10]


def test_a_large_result_takes_a_screenful_of_short_lines(monkeypatch):
    ring = [f"{'n' * 300 * (v == 3)}v{v} {'n' * 300 * (v == 2)}v{(v + 1) % 5000}\n" for v in range(5000)]
    Path("g.txt").write_text("".join(ring + [f"a{v} b{v}\nb{v} a{v}\n" for v in range(500)]))
    lines = cli("cycles", "g.txt").stdout.splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 200
    assert re.fullmatch(r"5,000 vertices: n+…, v0, v1, .* and 4,9\d\d more", lines[2])
    assert lines[4].endswith("→ ... (5,000 vertices)")
    assert lines[-3:] == [
        "... and 491 more groups. --top K shows the K largest.",
        "",
        "--json has every group with all its members.",
    ]
    assert [len(group["members"]) for group in cycles("g.txt")["groups"]] == [5000] + [2] * 500
    monkeypatch.setattr("click.testing._NamedTextIOWrapper.isatty", lambda self: True, raising=False)
    monkeypatch.setenv("COLUMNS", "40")
    assert max(map(len, cli("cycles", "g.txt", "--through", "a1").stdout.splitlines())) <= 80


def test_a_gate_accepts_todays_cycles_and_fails_on_a_new_one():
    assert "not a proven minimum" in cli("cycles", "g.txt", "--check", "--cut", "cut.csv", status=1).stdout
    assert len(pd.read_csv("cut.csv")) == 2
    assert cycles("g.txt", "--check", "--ignore", "cut.csv")["edges_ignored"] == 2
    Path("g.txt").write_text(IMPORTS.replace("x y\ny x\n", "cli new\nnew cli\n"))
    result = cli("cycles", "g.txt", "--check", "--ignore", "cut.csv", status=1)
    assert "cli → new → cli" in result.stdout
    assert re.search("1 edge that the graph no longer has:\n  [xy] → [xy]\n", result.stderr)
    before = Path("cut.csv").read_text()
    assert "would lose" in cli("cycles", "g.txt", "--ignore", "cut.csv", "--cut", "cut.csv", status=2).stderr
    assert Path("cut.csv").read_text() == before


def test_the_cut_of_an_acyclic_graph_is_empty_and_can_be_ignored():
    Path("g.txt").write_text("a b\nb b\n")
    cli("cycles", "g.txt", "--check", "--cut", "cut.csv", "--dot", "g.dot")
    assert Path("cut.csv").read_text() == "source,target\n"
    assert cycles("g.txt", "--ignore", "cut.csv")["missing"] == []


@pytest.mark.parametrize(
    "text",
    ["source,target\n2,1\n9,1\n", "\ufeffTarget;Source;Why\r\n1;2;old\r\n1;9;gone\r\n", "# ours\n2 1\n9 1\n2 1\n"],
)
def test_a_file_to_ignore_may_be_edited(text):
    Path("accepted").write_bytes(text.encode())
    facts = cycles("-", "--ignore", "accepted", "--check", input="1 2\n2 1\n")
    assert (facts["edges_ignored"], facts["missing"]) == (1, [[9, 1]])


@given(st.lists(st.tuples(*[st.sampled_from(ODD)] * 2), min_size=1, max_size=4))
def test_odd_names_stay_text_and_are_read_back(pairs):
    Path("g.json").write_text(json.dumps([*pairs, *(pair[::-1] for pair in pairs), ["z", "z"]]))
    options = ["cycles", "g.json", "--columns", "1,2"]
    assert not re.search("[\x1b\r\t]", cli(*options, "--cut", "cut.csv").stdout)
    with Path("cut.csv").open(newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if re.match(r"[=\t]|-x", cell)]
    assert cycles(*options[1:], "--ignore", "cut.csv", "--check")["missing"] == []


def test_the_drawing_has_the_groups_shown_with_the_cut_in_red():
    ring = list(zip(ODD, ODD[1:] + ODD[:1], strict=True))
    writing.write_graph(Team(2), sccbench.load([*ring, ("x", "y"), ("y", "x"), ("x", "7")]), Path("in.dot"))
    cli("cycles", "in.dot", "--top", 1, "--dot", "g.dot")
    text = Path("g.dot").read_text()
    assert (text.count("subgraph cluster"), text.count("color=red")) == (1, 1)
    assert edge_set(sccbench.load("g.dot")) == set(ring) == as_graphviz_reads("g.dot")[1]


@pytest.mark.parametrize("graph", ["g.txt", "rmat-er:scale=8,degree=2"])
def test_scc_sorts_the_vertices_and_counts_the_cyclic_sccs(graph):
    facts, loaded = scc(graph, "--sorted", "sorted.csv"), sccbench.load(graph)
    table = pd.read_csv("sorted.csv")
    assert list(table) == ["vertex", "component", "size"]
    assert sorted(table.vertex) == loaded.ids.tolist()
    assert table["size"].equals(table.groupby("component").vertex.transform("size"))
    place = dict(zip(table.vertex, (table.component.diff() != 0).cumsum(), strict=True))
    assert max(place.values()) == facts["sccs"]
    assert all(place[u] <= place[v] for u, v in edge_set(loaded))
    assert facts["cyclic_sccs"] == len(sccbench.cyclic_groups(loaded)) > 0
