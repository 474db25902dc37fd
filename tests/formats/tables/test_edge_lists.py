from pathlib import Path

import pytest

from sccbench.errors import InputError
from tests.helpers import cli, edge_set, read

NUMBERS = {(1, 2), (2, 1), (2, 3)}
NAMES = {("Zoë", "Acme, Inc"), ("Acme, Inc", "Zoë"), ("Zoë", 'B "c"')}
NAMED_CSV = 'Source,Target\nZoë,"Acme, Inc"\n"Acme, Inc",Zoë\nZoë,"B ""c"""\n'


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 1\n2 3",
        "1\t2\r\n2\t1\r\n2\t3\r\n",
        "1 2\r2 1\r2 3\r",
        "  1   2  \n2\t 1\n\t2 3\n\x1a",
        "1\t2\n2 1\n2\t3\n",
        "1,2\n2, 1\n,\n2,3,\n",
        '"1";"2"\n"2";"1"\n;\n"2";"3"\n',
        "1|2\n2|1\n2|3\n",
        "1;2;0,5\n2;1;1,5\n2;3;2\n",
        "1 2 0,5\n2 1 1,5\n2 3 2,0\n",
        "1 2 7\n2 1 -0.5 1700000000\n2 3 {'weight': 1}\n",
        "# a\n1 2\n\n% b\n2 1\n#2 9\n2 3\n",
        "1.0,2.0\n2.0,1.\n+2,003\n",
        "1.000000000000000000e+00 2e0\n20e-1 1\n2 0.3E1\n",
        "1.000 2.000\n2.000 1.000\n2.000 3.000\n",
        "# format: source target\n1 2 5\n2 1 7\n2 3 7\n",
        "Source Node Target Node\n1 2\n2 1\n2 3\n",
        "node1,node2,from,to\n1,2,1990,1991\n2,1,1990,1992\n2,3,1990,1993\n",
        "#\tsource\ttarget\n0\t1\t2\n1\t2\t1\n2\t2\t3\n",
        "1 2\n\ufeff2 1\n2 3\n",
        "1\xa0,2\n2,\xa01\n2,3\n",
        "source,target\n1,2\n2,1\n2,3\n",
        "Weight;TARGET;Source\n0,5;2;1\n1;1;2\n1;3;2\n",
        ",from_id,to_id\n0,1,2\n1,2,1\n2,2,3\n",
        "# w dst src\n9 2 1\n9 1 2\n9 3 2\n",
        "u v weight\n1 2 5\n2 1 5\n2 3 5\n",
        "My graph, as of today\n\nSource,Target\n1,2\n2,1\n2,3\n",
        "Export 2024;\n;\nSource;Target\n1;2\n2;1\n2;3\n",
        "sep=;\n1;2\n2;1\n2;3\n",
        "A title of several words\n1 2\n2 1\n2 3\n",
        'source,target,note\n1,2,"two\nlines"\n2,1,"a, b"\n2,3,5" disk\n',
        ":START_ID(Person),role,:END_ID(Person),:TYPE\n1,a,2,K\n2,b,1,K\n2,c,3,K\n",
        "a,b,to:END_ID,from:START_ID\n9,9,2,1\n9,9,1,2\n9,9,3,2\n",
        "u,v,key,osmid,highway\n1,2,0,7,x\n2,1,0,7,x\n2,3,0,8,y\n",
        ",v,u\n0,2,1\n1,1,2\n2,3,2\n",
        "when,kind,from_id,amount,to_id\n5,a,1,9,2\n5,a,2,9,1\n5,a,2,9,3\n",
        "hash,fromAddress,toAddress,from_date,to_date\nx,1,2,5,6\ny,2,1,5,6\nz,2,3,5,6\n",
        "source\tnote\ttarget\n1\t\t2\n2\ta b\t1\n2\t\t3\n",
    ],
)
def test_numbers_as_people_save_them(text):
    graph = read(text)
    assert edge_set(graph) == NUMBERS
    assert graph.ids.tolist() == [1, 2, 3]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert edge_set(read(NAMED_CSV.encode(encoding))) == NAMES


def test_two_names_that_are_utf8_only_together_are_not_taken_for_it():
    assert read(b"from,to\na\xc3,\xa9\n").ids.tolist() == ["aÃ", "©"]


def test_a_guessed_code_page_is_said_at_every_load_and_can_be_named(caplog):
    data = "from,to\nЖ,Я\n".encode("cp1251")
    read(data)
    assert "--encoding" in cli("scc", "graph").stderr
    assert read(data, encoding="cp1251").ids.tolist() == ["Ж", "Я"]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("5 9\n9 5", [5, 9]),
        ("1 4294967297\n4294967297 1", [1, 4294967297]),
        ("-7 3\n600000000 -7\n3 -9223372036854775808", [-(2**63), -7, 3, 600_000_000]),
        ("18446744073709551616 9\n9 10", ["9", "10", "18446744073709551616"]),
        ("9007199254740993.0 9007199254740992", [2**53, 2**53 + 1]),
        ("a b\nb c\n", ["a", "b", "c"]),
        ("a b {'x': 1, 'y': 2}\nb a {}\n", ["a", "b"]),
        ("a b\nc d\n", ["a", "b", "c", "d"]),
        ("New York\tBoston\nBoston\t7\n", ["7", "Boston", "New York"]),
        ("a,b\nb,start\nstart,end\n", ["a", "b", "end", "start"]),
        ("u v 1.5\nv u 2\n", ["u", "v"]),
        ("from,to\nNA,EU\nEU,NA\n", ["EU", "NA"]),
        ('"from","to"\n"NA","EU"\n', ["EU", "NA"]),
        ("PAR1,PAR2\nPAR2,PAR1\n", ["PAR1", "PAR2"]),
        ("12345678 123456789\n1234567 12345678901234567\n", [1234567, 12345678, 123456789, 12345678901234567]),
        (":START_ID(Shop),:END_ID(Town)\n1,2\n2,1\n", ["Shop:1", "Shop:2", "Town:1", "Town:2"]),
        (":END_ID(B),:START_ID(A)\nx,x\n", ["A:x", "B:x"]),
        ("Cities\nOslo,Rome\nRome,Oslo\n", ["Oslo", "Rome"]),
    ],
)
def test_ids_are_kept_and_ascend(text, ids):
    assert read(text).ids.tolist() == ids


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\noops\n2 1", "line 2: 'oops'"),
        ("1 2\r\n\r\n3 x\r\n2 1\r\n", "line 3: '3 x'.*--names"),
        ("1 x\n2 3\n3 2", "line 1"),
        ("1 2\n2 3\n3", "line 3"),
        ("1,2\n2,\n2,1", "line 2"),
        ("1\t2\t5\n2\t\t5\n", "line 2"),
        ('1,2,"x\n2,3,y\n3,1,say "hi\n4,5,z\n', "line 1.*quote"),
        ("a b\nb a\n" * 600 + "New York a\n", "line 1201"),
        ("0.0,1.0,0.0,0.0,1.0\n" * 5, "dense matrix"),
        ("0,1,0,0\n0,0,1,0\n1,0,0,1\n0,0,0,0\n", "dense matrix"),
        ("0 2.5 0\n0 0 7\n3 0 0\n", "dense matrix"),
        ('"from","to"\n"oak","elm"\n"elm",NA\nNA,"oak"\n', "line 3.*missing"),
        ('"a" "b"\n"b" "a"\n' * 3000 + '"a" NULL\n', "line 6001.*missing"),
        ("1,2\n2,NA\n", "line 2.*missing values, or fill them in. If .* --allow-empty.$"),
        ("from,to\n1,2\n2,NaN\nnan,3\n\\N,\\N\n", "line 3.*missing"),
        ("0\t2\n1\t0,2\n2\t1\n", "--format adjlist"),
        ("0\t[1, 2]\n1\t[0, 2]\n", "--format adjlist"),
        ("a\tb,c\nb\ta\nc\ta\n", "--format adjlist"),
        ("3\n1 2\n2 3\n", "--skip-lines 1"),
        ("#N/A,2\n1,2\n", "line 1"),
        ("1;2\n#REF!;2\n2;1\n", "line 2"),
        (b"from,to\nZo\xeb,Zo\xc3\xab\n", "two encodings"),
        ("% saved by hand\n%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "line 1.*MatrixMarket"),
        ("1 2\n2 1.5\n", "line 2.*whole number"),
        ("1,2\n2,1.23457E+15\n", "line 2.*exact"),
        ('source,target\n"a,b\nc,d\n', "line 2.*quote"),
        ("source,target\nAcme, Inc,Birch\n", "line 2.*more fields"),
        ("1 2\n" + "3" * (5 << 20), "line 2.*1 MiB"),
        ("", "empty"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("<!DOCTYPE html><html>\n<body>Not found</body>", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "neither text nor"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_broken_file_is_reported(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
    assert not list(Path("cache").rglob("*.npz"))


@pytest.mark.parametrize(
    ("text", "option", "settled", "edges"),
    [
        ("id,a,b\n0,1,2\n1,2,1\n", "--columns", {"columns": ("A", "b")}, {(1, 2), (2, 1)}),
        ("boss,worker\nx,y\ny,x\n", "--header", {"header": True}, {("x", "y"), ("y", "x")}),
        ("p,q\nx,y\ny,x\n", "--no-header", {"header": False}, {("p", "q"), ("x", "y"), ("y", "x")}),
        ("x likes y\ny likes x\n", "--columns", {"columns": "1,3"}, {("x", "y"), ("y", "x")}),
        ("from,to\nx,#y\n#y,x\n", "--comments", {"comments": ""}, {("x", "#y"), ("#y", "x")}),
        ("1;2\n2;1.000\n", "--numbers", {"names": False}, {(1, 2), (2, 1)}),
        ('"from" "to"\n"1" 7 8\n"2" 8 7\n', "--columns 2,3", {"columns": "2,3"}, {(7, 8), (8, 7)}),
        (",p,q\n0,7,8\n1,8,7\n", "--columns", {"columns": "p,q"}, {(7, 8), (8, 7)}),
        ("#,p,q\n0,7,8\n1,8,7\n", "--columns", {"columns": "p,q"}, {(7, 8), (8, 7)}),
        ("u,v,start,end\n7,8,100,200\n", "--columns", {"columns": "u,v"}, {(7, 8)}),
        ("1 to 2\n2 to 1\n", "--columns 1,3", {"columns": "1,3"}, {(1, 2), (2, 1)}),
        ("room,source,target\n#a,1,2\nb,2,1\n", "--comments", {"comments": ""}, {(1, 2), (2, 1)}),
        ("% some writer\n6 6 3\n1 2 1.0\n2 1 1.0\n2 3 1.0\n", "--format mtx", {"format": "mtx"}, NUMBERS),
        ("3 3 1\n1 2 1\n", "--format edges", {"format": "edges"}, {(1, 2)}),
        ("3 4\n1 2\n2 1\n2 3\n2 3\n", "--header", {"header": True}, NUMBERS),
        ("1 2\n2 a\n", "--names", {"names": True}, {("1", "2"), ("2", "a")}),
        ("1 2 3 4 5\n2 1\n3 1 2\n", "--columns", {"columns": "1,2"}, {(1, 2), (2, 1), (3, 1)}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, settled, edges):
    with pytest.raises(InputError, match=option):
        read(text)
    assert edge_set(read(text, **settled)) == edges


def test_no_row_is_dropped_silently():
    assert "line 1" in read("oops\n1 2\n2 1").notes[0]
    assert "comments" in read("1,2\n#3,1\n").notes[0]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("<1, 2>\n<2, 1>\n", "a piece of some other notation"),
        ("a,x\nb,y\n", "no name is both"),
        ("3 3\n1 2\n2 1\n2 3\n", "may be the graph's size"),
        ("# Nodes: 2 Edges: 3\n1 2\n", "header says 3 edge lines, but there are 1"),
        ("# Nodes: 5 Edges: 1\n1 2\n", "header says 5 vertices"),
        ("from,to\na,b\nfrom,to\nb,a\n", "repeated"),
        ('1,2,"x\n2,3,y"\n', "inside quotes"),
        ("from,to\na,None\nNone,a\n", "'None' was read as a name"),
        ("# made by tool0 1\n1 2\n", "may run into the first edge"),
        ("1 2 1\n1 3\n2 1\n", "differ in length"),
    ],
)
def test_a_reading_that_may_be_wrong_is_remarked_on(text, note):
    assert note in " ".join(read(text).notes)


def test_options_for_what_a_file_cannot_say():
    assert edge_set(read("1 2\n3 3\n", undirected=True)) == {(1, 2), (2, 1)}
    assert edge_set(read("3 2\n1:2\n", skip_lines=1, delimiter=":")) == {(1, 2)}
    path = "".join(f"{v} {v + 1}\n" for v in range(1000))
    first, again, other = (edge_set(read(path, orient=seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert {tuple(sorted(edge)) for edge in first} == edge_set(read(path))
    assert 400 < sum(u < v for u, v in first) < 600
