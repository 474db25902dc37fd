"""Files of the kinds that other programs write: each is read rightly, or doubted with advice that is true."""

import json
import re
import shlex
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sccbench
from sccbench.errors import SccbenchError
from tests.formats.readers.test_other_programs import workbook
from tests.formats.test_formats import zipped
from tests.helpers import cli, edge_set, read, scc
from tests.runtimes import not_on_windows, require_formats

RING = {("a", "b"), ("b", "c"), ("c", "a")}
NODES = [{"node_id": at, "id": name} for at, name in enumerate("abc", 50)]
LINKS = [{"src": 7, "dst": 8, "source": u, "target": v} for u, v in sorted(RING)]
RECORDS = {"a": {"name": "a", "uses": ["b"], "used_by": ["c"]}, "b": {"uses": ["c"]}, "c": {"uses": ["a"]}}
SUCCESSORS = {"a": ["b"], "b": ["c"], "c": ["a"]}


@pytest.mark.parametrize(
    "text",
    [
        "a -> b -> c\n# again\nc->a;\n",
        '"a" => "b" => "c" => "a"',
        json.dumps({"directed": True, "nodes": NODES, "edges": LINKS}),
        json.dumps(RECORDS),
        json.dumps([{"name": v, "required_by": [u]} for u, v in sorted(RING)]),
        ",0,1\n0,a,b\n1,b,c\n2,c,a\n",
        json.dumps({"a": {"b": 1.5}, "b": {"c": {}}, "c": {"a": None}}),
        json.dumps({"a": {"deps": {"b": "^1"}}, "b": {"deps": {"c": "2"}}, "c": {"deps": {"a": "*"}}}),
        json.dumps([{"id": u, "next": [{"id": v, "weight": 1}]} for u, v in sorted(RING)]),
        json.dumps([["", "a", "b", "c"], ["a", 0, 1, 0], ["b", 0, 0, 1], ["c", 1, 0, 0]]),
        "/*" + "licence\n" * 9000 + "*/ digraph { a -> b -> c -> a }",
        "// licence\n" * 9000 + "digraph { a -> b -> c -> a }",
    ],
    ids=lambda text: text[:24],
)
def test_read_without_doubt(text):
    assert edge_set(read(text, strict=True)) == RING


@pytest.mark.parametrize("value", [RECORDS, {"directed": True, "nodes": NODES, "links": LINKS}, SUCCESSORS])
def test_a_value_in_python_is_read_as_its_json_is(value):
    assert edge_set(sccbench.load(value, strict=True)) == RING
    assert edge_set(sccbench.load({"x": [1, value]}, member="x/2", strict=True)) == RING


def test_lists_that_name_no_key_are_successors_with_a_doubt():
    lists = {"app": ["db", "log"], "web": ["log", "db"]}
    assert sccbench.find_cycle(lists) == []
    for graph in (sccbench.load(lists), read(json.dumps(lists))):
        assert graph.vertices == 4
        assert "key,list" in graph.notes[0]
    assert sccbench.load(lists, columns="key,list", strict=True).vertices == 4
    assert read(json.dumps(lists), columns="app,web", strict=True).vertices == 2


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (json.dumps({"meta": {"tool": "x", "tags": ["y"]}, "nodes": {"a": {}}, "out": {"v1.0": SUCCESSORS}}), RING),
        (
            "<ZONES> 1\t\t\n<LINKS> 2\n<END>\t\t\n\n~\tinit\tterm\t;\n\t1\t2\t;\n\t2\t1\t;\n\t2\t3\t;\n",
            {(1, 2), (2, 1), (2, 3)},
        ),
        ("case,kind,debtor,creditor\n3,x,11,12\n3,x,12,11\n4,y,12,13\n", {(11, 12), (12, 11), (12, 13)}),
        ("4 5 5\n0 0 1 1\n1 0 2 1\n2 0 3 1\n3 0 0 1\n3 1 2 1\n", {(0, 1), (1, 2), (2, 3), (3, 0), (3, 2)}),
        ("id,name,boss\n1,Ann,\n2,Bo,3\n3,Cy,2\n4,Di,1\n", {(2, 3), (3, 2), (4, 1)}),
        ("big oak -> elm -> fir\nfir -> big oak\n", {("big oak", "elm"), ("elm", "fir"), ("fir", "big oak")}),
        ('"from" "to"\n"2" "a" "b"\n"5" "b" "c"\n"7" "c" "a"\n', RING),
        ('source,target\n1,"2,3"\n2,1\n3,1\n', {(1, 2), (1, 3), (2, 1), (3, 1)}),
        ("link_id,a_node,b_node,lanes\n1,2,3,1\n2,3,2,1\n3,2,4,0\n4,4,2,1\n", {(2, 3), (3, 2), (2, 4), (4, 2)}),
        ("name,dep1,dep2\na,b,c\nb,a,\nc,a,\n", {("a", "b"), ("a", "c"), ("b", "a"), ("c", "a")}),
        ("9 9 30000\n" + "1 2 5\n" * 30000, {(1, 2)}),
    ],
    ids=[
        "nested",
        "preamble",
        "unknown ends",
        "choices",
        "parents",
        "arrows",
        "R",
        "lists",
        "links",
        "titles",
        "beyond the sample",
    ],
)
def test_the_first_advice_reads_it_without_doubt(text, edges):
    Path("g").write_text(text)
    advice = re.findall(r", pass (--.*?)\.(?: |$)", cli("scc", "g", status=1).stderr)
    assert advice
    for options in advice:
        cli("convert", "g", "out.csv", "--strict", *shlex.split(options))
    cli("convert", "g", "out.csv", *shlex.split(advice[0]))
    assert edge_set(sccbench.load("out.csv")) == edges


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n", "GDF"),
        ('{"a": ["b"]} trailing', "not one valid JSON"),
        ("Chain\n,a,b,c,\na,0,1,0,\nb,0,0,about 1,\nc,1,0,0,\n", "'about 1', which is no number"),
        ("from,to\na,b\nb,a\n```\n", "line 4"),
        ("a,b\n1,2\n2,#DIV/0!\n", "error value"),
        ('{"source": 1, "target": 2}\n{"source": 2, "target"\n', "line 2"),
    ],
)
def test_where_no_option_helps_none_is_advised(text, cause):
    with pytest.raises(SccbenchError, match=cause) as caught:
        read(text)
    assert " --" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "said", "settled"),
    [
        ('digraph { "a" -> "b (x.jar)"; "b" -> "a (x.jar)" }', "a suffix", {"names": True}),
        ("digraph { 10.0.0.1 -> 10.0.0.2 }", "Graphviz splits it", {"names": True}),
        ("digraph { a -> b [dir=back] }", "arrowheads", {"directed": True}),
        ("from,to\n007,7\n7,8\n", "leading zeros", {"names": True}),
        ("1 2\n" * 5000 + "2 03\n", "leading zeros", {"names": False}),
        ('[["a", "b", "c"], ["d", "e", "f"]]', "paths or cycles", {"columns": "1,2"}),
        ('[{"from": 1, "to": 2, "more": [{"from": 2, "to": 1}]}]', "nested in 'more'", {"columns": "from,to"}),
        (
            '[{"id": "a", "x": ["b"], "y": ["a"]}, {"id": "b", "x": ["a"]}]',
            "'y' looks like further ends",
            {"columns": "id,x"},
        ),
        ("p,q\n1,2\n", "title or header", {"header": True}),
        ("Title\nfrom,to\n1,2\n", "title or header", {"skip_lines": 1}),
        ("from,to\na,0.5\nb,a\n", "looks like a weight", {"names": True}),
        (
            '{"from": 1, "to": 2}\n' * 1500 + '{"from": 2, "to": 3, "oneway": 0}',
            "first rows lack it",
            {"directed": True},
        ),
        ('{"ann": [101, 102], "bo": [102, 103]}', "each key's successors", {"columns": "key,list"}),
        ("from,to,type\n" + "1,2,\n" * 1500 + "2,3,Undirected\n", "looks like a direction", {"ways": "type"}),
        ("1,2\n#3,1\n", "comments", {"comments": "#%"}),
        ('1,2,"x\ny"\n', "inside quotes", {"format": "edges"}),
        ("from,to\na b,x\nx,a\xa0b\n", "looks the same", {"names": True}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_warning_names_the_option_that_settles_it(text, said, settled):
    (note,) = read(text).notes
    assert said in note
    assert re.search("--(numbers|" + next(iter(settled)).replace("_", "-") + ")", note)
    with pytest.raises(SccbenchError, match=said):
        sccbench.load("graph", strict=True)  # from the cache
    assert read(text, strict=True, **settled).notes == []


@pytest.mark.parametrize(
    "text",
    [
        'from,to\n"Acme, Inc",Birch\nBirch,"Oak, Ltd"\n',
        "from,to\npkg,pkg.a\npkg,pkg.b\nlib,lib.c\n",
        "from,to\nFoo,foo\nfoo,bar\nbar,Foo\n",
        "from,to\nNew,York\nYork,New York\nNew York,New\n",
        "from,to\nf(x),v[0]\nv[0],operator<\noperator<,f(x)\n",
        "from,to,direction\n1,2,north\n2,1,south\n",
        "source,target,source_port,target_port\n1,2,80,81\n2,1,81,82\n1,2,83,80\n",
        "1 2 3\n2 0 1\n3 1 2\n0 3 4\n4 1 7\n",
        "from,to,id,rev_id,feed,feedback,mutual_friends\n1,2,5,4,a,b,1\n2,1,6,5,a,b,0\n",
        '[["a", "b", "May 1"], ["b", "a", "May 2"]]',
        "u,v,key,oneway\n" + "1,2,0,True\n" * 1500 + "2,3,0,False\n3,2,0,False\n",
        '{"nan": ["null"], "null": ["nan"]}',
    ],
)
def test_no_false_alarm(text):
    assert read(text).notes == []


@pytest.mark.parametrize("command", ["scc", "cycles --check", "run --threads 1 --repeats 1 --algorithms tarjan"])
def test_a_strict_command_fails_on_a_doubt(command):
    Path("g").write_text("from,to\na,B\nb,A\n")
    assert "letter case" in cli(*command.split(), "g", "--strict", status=1).stderr
    cli(*command.split(), "g", "--strict", "--names")


def test_a_strict_fetch_fails_on_a_doubt_though_the_graph_is_cached(register):
    Path("g").write_text("from,to\na,B\nb,A\n")
    register(mine={"url": "g"})
    for _ in range(2):
        assert "letter case" in cli("fetch", "mine", "--strict", status=1).stderr
        cli("fetch", "mine")
    cli("scc", "mine", "--strict", status=1)


def rewritten(book, *replacements):
    with zipfile.ZipFile(BytesIO(book)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for pattern, new in replacements:
        members = {name: re.sub(pattern, new, xml) for name, xml in members.items()}
    return zipped(members)


def test_formulas_count_only_with_their_results():
    book = workbook(Edges=[["from", "to"], [1, 2], ["=B2", "=A2"]])
    for stale in (book, rewritten(book, (r"<v\s*/>|<v></v>", "<v>0</v>"))):
        with pytest.raises(SccbenchError, match="result is not stored"):
            read(stale)
    results = rewritten(book, (r"B2</f><v[^c]*", "B2</f><v>2</v></"), (r"A2</f><v[^c]*", "A2</f><v>1</v></"))
    assert edge_set(read(results, strict=True)) == {(1, 2), (2, 1)}


def test_hidden_sheets_and_strict_ooxml():
    book = workbook(Old=[["from", "to"], [7, 8]], New=[[1, 2], [2, 1]])
    hidden = rewritten(book, ('(name="Old"[^>]*)state="visible"', r'\1state="hidden"'))
    graph = read(hidden)
    assert edge_set(graph) == {(1, 2), (2, 1)}
    assert re.search("left out: 'Old'.*--member New", graph.notes[0])
    strict = rewritten(
        book, (r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1")
    )
    assert edge_set(read(strict, member="Old", strict=True)) == {(7, 8)}


def test_what_the_names_of_parquet_folders_hold():
    require_formats()
    pd.DataFrame({"source": [1.0, 2.0], "target": [2, 1]}).to_parquet("floats", partition_cols=["source"])
    for folder in Path("floats").iterdir():
        folder.rename(str(folder).removesuffix(".0") + ".0")
    assert edge_set(sccbench.load("floats", strict=True)) == {(1, 2), (2, 1)}
    pd.DataFrame({"needs": list("bca"), "terms": list("xyz"), "lib": list("abc")}).to_parquet(
        "by", partition_cols=["lib"]
    )
    assert "--columns lib,needs" in sccbench.load("by").notes[0]
    assert edge_set(sccbench.load("by", columns="lib,needs", strict=True)) == RING


def test_what_the_names_of_other_folders_hold():
    for kind, text in (("json", '{{"target": {}}}\n'), ("csv", "target\n{}\n")):
        for source, target in ((1, 2), (2, 1)):
            Path(f"{kind}/source={source}.0").mkdir(parents=True)
            Path(f"{kind}/source={source}.0/part-0.{kind}").write_text(text.format(target))
        assert edge_set(sccbench.load(kind, strict=True)) == {(1, 2), (2, 1)}


def test_an_ignored_column_may_hold_anything():
    odd = pd.Series([pd.Series([1, 2]), np.array(5)], dtype=object)
    assert sccbench.load(pd.DataFrame({"from": [1, 2], "to": [2, 1], "odd": odd}), strict=True).edges == 2


def test_a_matrix_of_pajek_that_is_cut_short():
    require_formats()
    with pytest.raises(SccbenchError, match="3 entries, and should have 4"):
        read("*Vertices 2\n*Matrix\n0 1\n1\n")


def test_a_late_tab_in_sif_and_digits_of_another_script():
    lone = "".join(f"n{v}\n" for v in range(30_000))
    assert edge_set(read(lone + "a b\tr\tc d\n", "g.sif")) == {("a b", "c d")}
    assert read("1 \uff11\n", format="adjlist").vertices == 2


def test_a_long_first_row():
    assert read("from,to,note\na,b," + "x" * 200_000 + "\nb,a,y\n").edges == 2


def test_one_long_name_takes_only_its_own_room():
    assert sccbench.load([("x" * 4000, "y"), *((f"a{v}", "y") for v in range(20_000))]).ids.nbytes < 2**20


def test_a_product_of_sets_beyond_the_memory_is_refused_at_once(monkeypatch):
    monkeypatch.setenv("SCCBENCH_MEMORY", "1G")
    names = " ".join(f"n{v}" for v in range(20_000))
    with pytest.raises(SccbenchError, match="400,000,000 edges"):
        read(f"digraph {{ {{{names}}} -> {{{names}}} }}")


@not_on_windows("links")
def test_a_link_is_read_by_its_own_name_whatever_is_cached():
    read("a r b c\nb r a\n", "net.sif")
    Path("net.txt").symlink_to("net.sif")
    with pytest.raises(SccbenchError, match="--format sif"):
        sccbench.load("net.txt")


def test_a_large_zip_is_not_taken_for_a_huge_one(monkeypatch):
    monkeypatch.setattr("sccbench.graph.edges.buffer._FORECAST_AFTER", 1)
    monkeypatch.setattr("sccbench.graph.spill.require_room", lambda name, vertices, lines, **_: seen.append(lines))
    seen = []
    read(zipped({"g.txt": "".join(f"{v * v % 999_983} {v}\n" for v in range(200_000))}))
    assert max(seen) == 200_000


def test_escaping_keeps_names_apart_and_what_is_left_behind_is_said():
    Path("g.csv").write_text("source,target,km\n@a,b,1\nb,'@a,2\n")
    assert "left behind: km" in cli("convert", "g.csv", "out.csv").stderr
    assert scc("out.csv")["sccs"] == 3
    Path("g.xml").write_text('<graphml><key attr.name="x"/><graph><edge source="a" target="b"/></graph></graphml>')
    assert "left behind: x" in cli("scc", "g.xml", "--largest", "big.graphml").stderr
