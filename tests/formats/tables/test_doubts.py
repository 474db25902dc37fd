"""Files that could pass for another graph: each is read rightly, or is doubted with advice that works."""

import re
import shlex
from pathlib import Path

import pytest

import sccbench
from sccbench.errors import InputError
from tests.helpers import cli, edge_set, read, scc

TREES = {("oak", "elm"), ("elm", "oak"), ("elm", "fir")}
NUMBERS = {(1, 2), (2, 1), (2, 3)}
ABC = {("a", "b"), ("a", "c"), ("b", "a"), ("c", "a")}
APP = {("app", "db"), ("app", "log"), ("db", "app")}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("head,relation,tail\noak,near,elm\n", {("oak", "elm")}),
        ("Tail\tHead\tRelation\nelm\toak\tnear\n", {("oak", "elm")}),
        ("head_id,kind,tail_id\n1,7,2\n", {(1, 2)}),
        ("subject,predicate,object\noak,near,elm\n", {("oak", "elm")}),
        ("tail,head\noak,elm\n", {("oak", "elm")}),
        ("head,weight,tail\n2,7,1\n", {(1, 2)}),
        ("(1,2)\n(2,1)\n(2,3)\n", NUMBERS),
        ("(1, 2, 0.5),\r\n(2, 1, 1e-3),\r\n(2, 3, 7)", NUMBERS),
        ("[1,2]\n[2,1]\n[2,3]\n", NUMBERS),
        ("Edge(1,2,a)\nEdge(2,1,b)\nEdge(2,3,c)\n", NUMBERS),
        ("(oak,elm)\n(elm,oak)\n(elm,fir)\n", TREES),
        ("('oak', u'elm')\n('elm', 'oak')\n('elm', \"fir\")\n", TREES),
        ("('a (b)', \"c's, d\")\n(\"c's, d\", 'a (b)')\n", {("a (b)", "c's, d"), ("c's, d", "a (b)")}),
        ("f(x),g(y)\ng(y),f(x)\n", {("f(x)", "g(y)"), ("g(y)", "f(x)")}),
        ("oak\x01elm\x01a b\nelm\x01oak\x01c,d\nelm\x01fir\x01\\N\n", TREES),
        ("# Wikipedia\n# FromNodeId\tToNodeId1\t2\n2\t1\n2\t3\n", NUMBERS),
        ("# FromNodeId ToNodeId 1 2\r\n2 1\r\n2 3\r\n", NUMBERS),
        ('from,to\n"NULL",a\n', {("NULL", "a")}),
        ("source,needs\n1,2\n", {(1, 2)}),
    ],
)
def test_read_rightly(text, edges):
    assert edge_set(read(text)) == edges


def test_tuples_are_unwrapped_beyond_the_first_block():
    assert read("".join(f"(n{v},n{v + 1})\n" for v in range(400_000))).vertices == 400_001


@pytest.mark.parametrize(
    "text",
    [
        "1 2 1\n2 3 2\n3 1 3\n",
        "10 20 10\n20 30 20\n30 10 30\n",
        "1 2 100\n2 3 1\n3 1 2\n",
        "1,2,5,1700000000\n2,1,3,1700000001\n",
        "a,b,1\nb,a,2\n",
        "a\tb\tlikes\nb\ta\tknows\n",
        "from,to,via\na,b,c\nb,c,a\n",
        "from,to,type\na,b,road\nb,a,rail\n",
        "# Nodes: 2 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n",
        "from,to\nNA,EU\nEU,NA\n",
    ],
)
def test_weights_times_and_kinds_stay_silent(text):
    assert read(text).notes == []


@pytest.mark.parametrize(
    ("text", "cause", "cure", "edges"),
    [
        ("dst,w\n1,2\n", "'dst' is the target", "--columns w,dst", {(2, 1)}),
        ("payee,source\n1,2\n", "'source' is the source", "--columns source,payee", {(2, 1)}),
        ("source,weight\n1,2\n", "no column.*target", "--columns 1,2", {(1, 2)}),
        ("id,source,label\n7,1,2\n", "'source' is the source", "--columns source,label", {(1, 2)}),
        ("needed,from\na,b\nb,c\n", "only in the first row", "--columns from,needed", {("b", "a"), ("c", "b")}),
        (
            "payer,payee,memo\na,b,x\nb,a,y\n",
            "--columns payer,payee",
            "--columns payer,payee",
            {("a", "b"), ("b", "a")},
        ),
        ("a;b;c\nb;a\nc;a\n", "further fields are ids", "--format adjlist", ABC),
        ("a|b|c\nb|a|\nc|a|\n", "further fields are ids", "--format adjlist", ABC),
        ("1 2 3\n2 1\n3 1\n", "further fields are ids", "--format adjlist", {(1, 2), (1, 3), (2, 1), (3, 1)}),
        ("a,b,c\nb,c,a\n", "field 3 holds the same ids", "--columns 1,3", {("a", "c"), ("b", "a")}),
        ("app: db log\ndb: app\n", "colon", "--format adjlist", APP),
        ("app: db, log\ndb: app\nlog:\n", "colon", "--format adjlist", APP),
        ("oak\tnear\telm\nelm\tnear\toak\nelm\tlikes\tfir\n", "field 3", "--columns 1,3", TREES),
        ("oak near elm\nelm near oak fir\n", "a relation", "--format sif", TREES),
        ("101 7 2050\n2050 7 101\n2050 8 3090\n", "field 3", "--columns 1,3", {(101, 2050), (2050, 101), (2050, 3090)}),
        ("<a> <p> <b> .\n<a> <q> <c> .\n", "N-Triples", "--columns 1,3", {("<a>", "<b>"), ("<a>", "<c>")}),
        ("x\ty\tz\noak\tnear\telm\nelm\tby\toak\nelm\tat\tfir\n", "is a header", "--columns 1,3 --header", TREES),
    ],
)
def test_the_advice_settles_the_doubt(text, cause, cure, edges):
    Path("g").write_text(text)
    said = cli("scc", "g", status=1).stderr
    assert re.search(cause, said)
    assert cure.split()[0] in said
    cli("convert", "g", "out.csv", *shlex.split(cure))
    assert edge_set(sccbench.load("out.csv")) == edges


@pytest.mark.parametrize("word", ["\\N", "NULL", "<NA>", "#N/A"])
@pytest.mark.parametrize("options", [{}, {"format": "adjlist", "comments": ""}])
def test_a_missing_name_is_an_error_that_gives_its_line(word, options):
    with pytest.raises(InputError, match=r"line 2.*missing"):
        read(f"oak\telm\nelm\t{word}\n{word}\toak\n", **options)


def test_such_a_name_is_written_so_that_it_is_read_back():
    Path("g.json").write_text('{"NULL": ["NA"], "NA": ["\\\\N"]}')
    cli("convert", "g.json", "g.csv")
    assert edge_set(sccbench.load("g.csv")) == {("NULL", "NA"), ("NA", "\\N")}


@pytest.mark.parametrize(
    ("one", "other"),
    [("New York", "New\xa0York"), ("Zo\xeb", "Zoe\u0308"), ("a b", "a  b"), ("ab", "a\u200bb"), ("a", '"a "')],
)
def test_names_that_look_the_same_stay_apart_with_a_warning(one, other):
    graph = read(f"from,to\n{one},x\nx,{other}\n")
    assert graph.vertices == 3
    assert "looks the same" in graph.notes[0]
    assert read(f"from,to\n{other},x\nx,y z\n").notes == []


@pytest.mark.parametrize(
    "text",
    [
        "app: db log\ndb: app\nlog\n",
        "app : db log\r\ndb : app\r\n",
        "app -> db, log\ndb -> app\n",
        "app:db,log\ndb:app\n",
        "app: [db, log]\ndb: [app]\nlog: []\n",
        "app:\tdb\tlog\ndb:\tapp\n",
    ],
)
def test_a_mark_after_the_vertex_of_a_list(text):
    assert edge_set(read(text, format="adjlist")) == APP


def test_colons_inside_names_are_kept():
    assert edge_set(read("a:1 b:2\nb:2 a:1\nc:3\n", format="adjlist")) == {("a:1", "b:2"), ("b:2", "a:1")}
    assert edge_set(read("a:1: b:2\nb:2: a:1\n", format="adjlist")) == {("a:1", "b:2"), ("b:2", "a:1")}


@pytest.mark.parametrize(
    ("edges", "vertices", "ids"),
    [
        ("50 60\n60 50\n", "y,x,osmid\n1,2,50\n3,4,60\n5,6,70\n", [50, 60, 70]),
        ("50 60\n60 50\n", "1.5,50\n2.5,60\n3.5,70\n", [50, 60, 70]),
        ("from,to\noak,elm\n", "id,label\n1,oak\n2,elm\n3,fir\n", ["elm", "fir", "oak"]),
        ("from,to\noak,elm\n", "species,height\nfir,3\noak,4\nelm,5\n", ["elm", "fir", "oak"]),
        ("from,to\nn1,n2\n", "n7\nn2\nn1\n", ["n1", "n2", "n7"]),
        ("from,to\noak,elm\n", "ash\nelm\noak\n", ["ash", "elm", "oak"]),
    ],
)
def test_a_vertex_lists_column_is_the_one_with_the_edges_ids(edges, vertices, ids):
    Path("v").write_text(vertices)
    assert read(edges, vertices="v").ids.tolist() == ids


@pytest.mark.parametrize(
    ("vertices", "column", "count"),
    [("species\noak\nelm\nfir\n", "species", 3), ("yew\noak\nelm\n", "1", 3), ("name\nyew\nfir\n", "name", 4)],
)
def test_a_vertex_list_that_does_not_fit_is_doubted(vertices, column, count):
    Path("e").write_text("oak elm\nelm oak\n")
    Path("v").write_text(vertices)
    assert "--vertex-column" in cli("scc", "e", "--vertices", "v", status=1).stderr
    assert scc("e", "--vertices", "v", "--vertex-column", column)["vertices"] == count
    assert sccbench.load([("oak", "elm")], vertices="v", vertex_column=column).vertices == count


def test_dictionaries():
    assert edge_set(sccbench.load({"app": ["db"], "db": ["app"]})) == {("app", "db"), ("db", "app")}
    with pytest.raises(InputError, match="as JSON leaves them"):
        sccbench.load({"0": [1, 2], "1": [0, 2]})


def test_dimacs_10s_flag_is_used_where_only_it_fits():
    assert edge_set(read("3 5 100\n1 2 2\n1 1\n\n", format="metis")) == {(1, 2), (2, 1)}
    assert edge_set(read("3 5 100\n2 3\n1\n1 3\n", format="metis")) == {(1, 2), (1, 3), (2, 1), (3, 1)}
    assert edge_set(read("3 1 100\n3 2\n3 1\n1\n", format="metis")) == {(1, 2), (2, 1)}
