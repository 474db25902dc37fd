"""The gate against new cycles, with names left out or merged, and with self-loops."""

import csv
import json
import shutil
from fnmatch import fnmatchcase
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sccbench.structure.simplifying import first_parts
from tests.cli.test_cycles import ODD, cycles
from tests.helpers import ROOT, cli

NAMES = st.sampled_from([f"{package}.{module}" for package in "abc" for module in "xyt"])
EDGES = st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=14)


def save(edges):
    Path("g.json").write_text(json.dumps([{"from": u, "to": v} for u, v in edges]))


def simplified(edges, exclude, fold, self_loops):
    kept = [(u, v) for u, v in edges if not (exclude and (fnmatchcase(u, "*.t") or fnmatchcase(v, "*.t")))]
    name = (lambda own: own[0]) if fold else str
    return nx.DiGraph([(name(u), name(v)) for u, v in kept if name(u) != name(v) or (u == v and self_loops)])


def on_cycles(graph):
    return {(u, v) for u, v in graph.edges if nx.has_path(graph, v, u)}


@settings(max_examples=60)
@given(EDGES, EDGES, st.integers(0, 3), st.booleans(), st.booleans(), st.booleans())
def test_it_fails_exactly_when_a_new_edge_lies_on_a_cycle(old, added, dropped, exclude, fold, self_loops):
    options = ["g.json", *["--exclude", "*.t"] * exclude, *["--fold", 1] * fold, *["--self-loops"] * self_loops]
    save(old)
    cli("cycles", *options, "--save-baseline", "base.csv")
    accepted = on_cycles(simplified(old, exclude, fold, self_loops))
    assert Path("base.csv").read_text().split() == ["source,target", *map(",".join, sorted(accepted))]
    save(edges := old[dropped:] + added[:3])
    graph = simplified(edges, exclude, fold, self_loops)
    new = sorted(on_cycles(graph) - accepted)
    facts = cycles(*options, "--baseline", "base.csv", "--check", status=int(bool(new)))
    assert [(edge["source"], edge["target"]) for edge in facts["new_edges"]] == new
    assert facts["stale"] == sorted(map(list, accepted - on_cycles(graph)))
    for (u, v), cycle in zip(new, (edge["cycle"] for edge in facts["new_edges"]), strict=True):
        assert [*cycle, u][:2] == [u, v]
        assert nx.is_path(graph, [*cycle, u])
        assert len(cycle) == nx.shortest_path_length(graph, v, u) + 1


def test_a_vertex_that_joins_an_accepted_tangle_is_named():
    save(["ab", "ba", "xy", "yx"])
    cli("cycles", "g.json", "--save-baseline", "base.csv")
    save(["ab", "ba", "bc", "ca", "xy"])
    assert cli("cycles", "g.json", "--baseline", "base.csv", "--check", status=1).stdout == (
        "3 vertices lie on cycles, in 1 group.\n\n2 edges lie on a cycle without being in base.csv:\n\n"
        "b → c\n  b → c → a → b\n\nc → a\n  c → a → b → c\n\n"
        "2 entries of base.csv can be struck out, being on no cycle now:\n  x → y\n  y → x\n"
    )
    cli("cycles", "g.json", "--baseline", "base.csv", "--check", "--through", "x")
    assert (
        "would lose"
        in cli("cycles", "g.json", "--baseline", "base.csv", "--save-baseline", "base.csv", status=2).stderr
    )


def test_a_baseline_of_odd_names_is_sorted_and_is_read_back_strictly():
    save(zip(ODD, ODD[1:] + ODD[:1], strict=True))
    cli("cycles", "g.json", "--save-baseline", "base.csv", "--names")
    facts = cycles("g.json", "--baseline", "base.csv", "--check", "--strict", "--names")
    assert (facts["new_edges"], facts["stale"]) == ([], [])
    Path("g").write_text("graph [ directed 1 node [ id 10 ] node [ id 9 ] edge [ source 10 target 9 directed 0 ] ]")
    cli("cycles", "g", "--save-baseline", "base.csv")
    assert Path("base.csv").read_text() == "source,target\n9,10\n10,9\n"


@pytest.mark.parametrize(
    ("name", "parts", "folded"),
    [
        ("a.b.c", 2, "a.b"),
        ("a", 3, "a"),
        ("src/ui/m.js", 2, "src/ui"),
        ("./a/b", 1, "a"),
        ("/usr/lib", 1, "/usr"),
        ("go.dev/x/y", 1, "go.dev"),
        ("a\\b", 1, "a"),
    ],
)
def test_the_first_parts_of_a_name(name, parts, folded):
    assert first_parts(name, parts) == folded


def test_leaving_out_comes_before_merging():
    save([("app.main", "db.core"), ("db.tests.t", "app.main"), ("db.core", "db.tests.t")])
    assert cycles("g.json", "--fold", 1, "--through", "db.core")["groups"][0]["cycle"] == ["db", "app"]
    cli("cycles", "g.json", "--fold", 1, "--exclude", "*.tests.*", "--exclude", "*.t", "--self-loops", "--check")
    assert "'tests' matches no vertex" in cli("cycles", "g.json", "--exclude", "tests").stderr
    assert cycles("g.json", "--exclude", "*", "--fold", 1, "--max-length", 3)["vertices"] == 0
    assert "ids are numbers" in cli("cycles", "mesh:side=3", "--fold", 1, status=2).stderr


def test_self_loops_count_and_are_named_from_the_cache_too(register):
    Path("g.txt").write_text("from to\na b\nb a\nb b\nc c\nc c\nc a\n")
    register(mine={"url": "g.txt"})
    cli("fetch", "mine")
    for graph in (["g.txt"], ["g.txt"], ["mine"], ["mine", "--orient", 1]):
        assert "2 vertices have a self-loop: b, c\n" in cli("cycles", *graph, "--self-loops").stdout
    facts = cycles("g.txt", "--self-loops", "--max-length", 2, "--cut", "cut.csv", "--dot", "g.dot")
    assert facts["groups"][1] == {"size": 1, "members": ["c"], "cycle": ["c"]}
    assert (facts["cycles_by_length"], facts["edges_cut"]) == ({"1": 2, "2": 1}, 3)
    assert Path("g.dot").read_text().count("color=red") == 3
    assert cycles("g.txt", "--self-loops", "--ignore", "cut.csv", "--check")["edges_ignored"] == 3
    cli("cycles", "g.txt", "--through", "c", "--check")
    cli("cycles", "g.txt", "--through", "c", "--check", "--self-loops", status=1)


def test_an_earlier_cache_cannot_name_its_self_loops():
    shutil.copy(min((ROOT / "tests/stored").glob("*.npz")), "old.npz")
    assert cycles("old.npz")["self_loops"]
    assert "only counted" in cli("cycles", "old.npz", "--self-loops", status=1).stderr


def test_all_short_cycles_go_to_a_file_whole_or_not_at_all():
    names = ["a", "b, c", "=d", "e"]
    save([(u, v) for u in names for v in names])
    text = cli("cycles", "g.json", "--max-length", 3, "--all", "all.csv", "--check", status=1).stdout
    assert "14 cycles of up to 3 vertices:\n   6 of length 2\n   8 of length 3\n" in text
    assert text.endswith("  ... and 4 more. all.csv has them all.\n")
    with open("all.csv", newline="") as file:
        rows = list(csv.reader(file))
    assert (len(rows), rows[:2]) == (14, [["'=d", "a"], ["'=d", "a", "b, c"]])
    assert cycles("g.json", "--max-length", 2, "--through", "e")["first_cycles"] == [
        ["e", "=d"],
        ["e", "a"],
        ["e", "b, c"],
    ]
    assert (
        "more than 13 cycles"
        in cli("cycles", "g.json", "--max-length", 3, "--limit", 13, "--all", "cut", status=1).stderr
    )
    assert not list(Path().glob("cut*"))
    assert "--max-length" in cli("cycles", "g.json", "--all", "all.csv", status=2).stderr
    save(["ab", "bc", "ca"])
    cli("cycles", "g.json", "--max-length", 2, "--check")


@pytest.mark.parametrize(
    ("edges", "groups"),
    [
        ([("main.py", "lib/a.py"), ("lib/a.py", "main.c")], []),
        ([("./a/x.py", "b/y.py"), ("b/y.py", "a/z.py")], [["a", "b"]]),
        ([("app.main", "lib/a.py"), ("lib/a.py", "app.cli")], [["app", "lib"]]),
    ],
)
def test_files_at_the_top_are_folded_as_paths(edges, groups):
    save(edges)
    found = json.loads(cli("cycles", "g.json", "--fold", "1", "--json").stdout)
    assert [group["members"] for group in found["groups"]] == groups


def test_a_long_new_ring_does_not_flood_the_log():
    save([(f"module{v}", f"module{(v + 1) % 900}") for v in range(900)])
    Path("b.csv").write_text("source,target\n")
    output = cli("cycles", "g.json", "--baseline", "b.csv").stdout
    assert len(output) < 80_000
    assert all(f"module{v} → module{(v + 1) % 900}\n" in output for v in range(900))


def test_a_row_of_the_baseline_can_be_struck_out_by_a_comment():
    save([("a", "b"), ("b", "a")])
    Path("b.csv").write_text("source,target\na,b\n#b,a\n")
    found = json.loads(cli("cycles", "g.json", "--baseline", "b.csv", "--json").stdout)
    assert [(edge["source"], edge["target"]) for edge in found["new_edges"]] == [("b", "a")]


def test_self_loops_count_towards_the_limit_and_a_misleading_ending_is_named():
    save([("a", "a"), ("a", "b"), ("b", "a")])
    result = cli("cycles", "g.json", "--self-loops", "--max-length", "2", "--limit", "1", "--all", "r.tsv", status=1)
    assert "more than 1 cycles" in result.stderr
    assert "r.tsv will hold CSV" in result.stderr
