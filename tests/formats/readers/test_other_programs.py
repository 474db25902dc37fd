"""JSON, workbooks, SIF, Pajek's projects, and what GML, XML and Parquet may also hold."""

import gzip
import io
import json
import uuid
from decimal import Decimal
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.errors import SccbenchError
from tests.formats.test_formats import zipped
from tests.formats.test_part_files import folder
from tests.helpers import edge_set, read
from tests.runtimes import require_formats

AB = {("a", "b")}
NUMBERS = {(1, 2), (2, 1), (2, 3)}


@pytest.mark.parametrize(
    ("document", "vertices", "edges"),
    [
        (nx.node_link_data(nx.DiGraph(NUMBERS), edges="edges"), 3, NUMBERS),
        (nx.node_link_data(nx.MultiDiGraph([((0, 0), (0, 1))]), edges="links"), 2, {("[0, 0]", "[0, 1]")}),
        ({"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": [{"target": "b", "source": "a"}]}, 3, AB),
        ({"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": 1, "target": 0, "value": 5}]}, 2, AB),
        ({"nodes": [{"x": 1}, {"x": 1}, {}], "links": [{"source": 1, "target": 0}]}, 3, {(1, 0)}),
        ({"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": {"id": "a"}, "target": {"id": "b"}}]}, 2, AB),
        ({"nodes": [{"id": 1}, {"id": 0}], "edges": [{"from": 1, "to": 0}]}, 2, {(1, 0)}),
        ({"nodes": ["a", "b", "c"], "edges": [["a", "b"]]}, 3, AB),
        ({"nodes": [{"id": "a"}], "links": []}, 1, set()),
        ({"a": ["b"], "b": [], "c": []}, 3, AB),
        ({"nodes": ["links"], "links": ["nodes"]}, 2, {("nodes", "links"), ("links", "nodes")}),
        ({"1": [2], "2": [1, 3]}, 3, NUMBERS),
        ({"target": ["b"], "source": ["a"]}, 2, AB),
        ([{"src": "a", "dst": "b"}], 2, AB),
        ([[1, 2], [2, 1], [2, 3]], 3, NUMBERS),
    ],
)
def test_json(document, vertices, edges):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        graph = read(json.dumps(document, indent=1).replace("\n", "\r\n").encode(encoding))
        assert (graph.vertices, edge_set(graph)) == (vertices, edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": ["b"], "a": []}', "'a' twice"),
        ('{"a": ["b"', "line 1 column"),
        ('{"a": [null]}', "lacks an id"),
        ('{"a": [1.5]}', "neither a whole number"),
        ('{"a": ["\\ud800"]}', "surrogate"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "several nodes"),
        ('{"links": [{"p": 1, "q": 2, "r": 3}]}', "--columns"),
        ("[[0, 1, 0], [0, 0, 1], [1, 0, 0]]", "matrix"),
        (json.dumps(nx.adjacency_data(nx.DiGraph(NUMBERS))), "neither an object with"),
        ("[" * 100_000, "too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_json_that_is_no_graph(text, message):
    with pytest.raises(SccbenchError, match=message):
        read(text)


def test_json_in_an_archive_is_the_graph_only_if_nothing_else_is():
    assert edge_set(read(zipped({"g.json": '{"a": ["b"]}', "README": "x"}))) == AB
    assert edge_set(read(zipped({"meta.json": '{"x": 1}', "g.csv": "a,b\n"}))) == AB


def workbook(**sheets):
    require_formats()
    import openpyxl

    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_a_sheet_follows_the_rules_of_csv():
    rows = [[None, "My graph"], [], [None, "Target", "note", "Source"], [None, 2, "x\ny", 1.0], [None, "1", None, 2]]
    graph = read(workbook(Notes=[["by me"]], Edges=rows))
    assert edge_set(graph) == {(1, 2), (2, 1)}
    assert graph.read_as == "Excel (Edges), Source → Target, numbers, directed; ignored: note"
    names = [["from", "to", "Type"], ["Acme, Inc", 'Zoë "Z"', "Undirected"]]
    assert edge_set(read(workbook(One=names))) == {("Acme, Inc", 'Zoë "Z"'), ('Zoë "Z"', "Acme, Inc")}


def test_member_names_the_sheet():
    data = workbook(One=[[1, 2]], Two=[[3, 4]])
    with pytest.raises(SccbenchError, match=r"'One'.*'Two'.*--member"):
        read(data)
    assert edge_set(read(data, member="two")) == {(3, 4)}
    with pytest.raises(SccbenchError, match="no sheet 'Three'"):
        read(data, member="Three")


@pytest.mark.parametrize("cell", [None, "#N/A", 1.5, 1234567890123456789])
def test_a_cell_that_is_no_id_gives_its_row(cell):
    with pytest.raises(SccbenchError, match="Edges, line 4"):
        read(workbook(Edges=[["from", "to"], [1, 2], [], [2, cell], [2, 1], [3, 1]]))


def test_a_damaged_workbook():
    require_formats()
    with pytest.raises(SccbenchError, match="damaged workbook"):
        read(zipped({"xl/workbook.xml": "<", "[Content_Types].xml": "<"}))


def test_sif_is_known_by_its_ending():
    text = "a pp b c\r\nd\r\nc pd #a\r\n"
    for graph in (read(text, "g.sif"), read(gzip.compress(text.encode()), "g.SIF.gz"), read(text, format="sif")):
        assert (graph.vertices, edge_set(graph)) == (5, {("a", "b"), ("a", "c"), ("c", "#a")})
    assert edge_set(read("New York\tis near\tOslo\n", "g.sif")) == {("New York", "Oslo")}
    assert edge_set(read("a pp b\n", "g.sif", columns="3,1")) == {("b", "a")}
    with pytest.raises(SccbenchError, match=r"line 2.*relation"):
        read("a pp b\na b\n", "g.sif")


def test_a_pajek_project():
    require_formats()
    first = "*Partition p\n*Vertices 2\n1\n2\n\n*Network one\n*Vertices 2\n*Arcs\n1 2\n*Vector v\n*Vertices 2\n0.5\n1\n"
    assert edge_set(read(first)) == {(1, 2)}
    both = first + "*Network two.net\n*Vertices 3\n*Arcs\n3 1\n"
    with pytest.raises(SccbenchError, match="--member"):
        read(both)
    assert edge_set(read(both, member="two.net")) == {(3, 1)}


def test_gml_as_yed_writes_it():
    lines = ['Creator\t"yFiles"', 'Version\t"2.2"', "graph", "[", "hierarchic\t1", "directed\t1"]
    for number in (5, 3):
        lines += ["node", "[", f"id\t{number}", 'label\t"a ]\n#b"', "graphics", "[", "id 9", "]", "]"]
    graph = read("\r\n".join([*lines, "edge", "[", "source\t5", "target\t3", "]", "]"]))
    assert (graph.ids.tolist(), edge_set(graph)) == ([5, 3], {(5, 3)})


def test_a_gml_string_may_lie_across_blocks():
    nodes = "".join(f'node [ label\n"{"x" * 50}\n\n" id\n{v} ]\n' for v in range(70_000))
    assert read(f"graph [ directed 1\n{nodes}]").vertices == 70_000


def test_xml_may_nest_up_to_a_stated_depth():
    def nested(depth):
        groups = "".join(f'<node id="{v}"><graph>' for v in range(depth)) + "</graph></node>" * depth
        return f'<graphml><graph edgedefault="directed">{groups}</graph></graphml>'

    assert read(nested(400)).vertices == 400
    with pytest.raises(SccbenchError, match="more than 1,000 deep"):
        read(nested(5000))
    with pytest.raises(SccbenchError, match=r"line 2.*lacks"):
        read('<graphml><graph>\n<edge source="a" target=""/></graph></graphml>')


def test_an_end_that_parquet_does_not_store():
    require_formats()
    frame = pd.DataFrame({"src": [1, 2, 3], "dst": [2, 1, 1], "w": [7, 8, 9]})
    frame.to_parquet("parts", partition_cols=["src"])
    frame[["dst", "w"]].set_index(pd.RangeIndex(1, 4, name="src")).to_parquet("counted")
    frame.assign(src=["a b", "c/d", "7"], dst="c/d").to_parquet("named", partition_cols=["src"])
    frame.set_axis(["p", "q", "day"], axis=1).to_parquet("daily", partition_cols=["day"])
    for name in ("parts", "counted", "daily"):
        assert edge_set(sccbench.load(name)) == {(1, 2), (2, 1), (3, 1)}
    assert edge_set(sccbench.load("named")) == {("a b", "c/d"), ("7", "c/d")}
    assert edge_set(sccbench.load(folder({"src=1/part-0.csv": "dst,w\n2,7\n"}))) == {(1, 2)}
    with pytest.raises(SccbenchError, match="'src' is the source"):
        sccbench.load(folder({"src=1/part-0.csv": "2,7\n"}))


def test_other_types_of_id():
    require_formats()
    import pyarrow as pa
    import pyarrow.parquet

    one, other = uuid.UUID(int=2**127), uuid.UUID(int=5)
    for values, kind, ids in [
        ([one.bytes, other.bytes], pa.uuid(), (str(one), str(other))),
        ([one.bytes, other.bytes], pa.binary(16), (one.hex, other.hex)),
        ([b"\xff\0", b"a"], pa.binary(), ("ff00", "61")),
        ([b"b", b"a"], pa.binary(), ("b", "a")),
        ([Decimal(10**30), Decimal(-(10**30))], pa.decimal128(38), (str(10**30), str(-(10**30)))),
        ([Decimal(7), Decimal(2**40)], pa.decimal128(38), (7, 2**40)),
    ]:
        column = pa.array(values, kind)
        pyarrow.parquet.write_table(pa.table({"src": column, "dst": column[::-1]}), "g")
        assert edge_set(sccbench.load("g")) == {ids, ids[::-1]}


@pytest.mark.parametrize("names", [("data_0.csv", "data_1.csv"), ("e-00000-of-00002.csv", "e-00001-of-00002.csv")])
def test_other_writers_parts(names):
    assert edge_set(sccbench.load(folder(dict(zip(names, ["(1,2)\n", "(2,1)\n(2,3)\n"], strict=True))))) == NUMBERS


@pytest.mark.parametrize(
    ("mark", "kind"),
    [(".hoodie/x", "Hudi"), ("_delta_log/0.json", "Delta"), ("metadata/v1.metadata.json", "Iceberg")],
)
def test_tables_that_keep_old_versions_are_refused_by_name(mark, kind):
    folder({mark: "", "day=1/part-0": "1 2\n"})
    for path in ("out", "out/day=1"):
        with pytest.raises(SccbenchError, match=kind):
            sccbench.load(path)


SOUND = [
    b'digraph g { a -> {b "c\\"d"}:p [x=<<i>y</i>>]; subgraph s { e } /* f */ }',
    b'graph [ directed 1 node [ id 1 label "a" ] node [ id "b" ] edge [ source 1 target "b" directed 0 ] ]',
    b'{"directed": true, "nodes": [{"id": "a"}, {"id": 1}], "links": [{"source": "a", "target": 1, "type": "mutual"}]}',
    b'<graphml><graph edgedefault="directed"><node id="a"/><edge source="a" target="b"/></graph></graphml>',
    b"('a', 'b')\n('b', 'a')\n",
    b"Source,Target,Type\na,b,Undirected\nb,c,Directed\n",
]


@given(
    st.sampled_from(SOUND), st.lists(st.tuples(st.integers(0, 120), st.integers(0, 9), st.integers(0, 120)), max_size=4)
)
def test_a_mangled_file_is_read_or_refused_in_words(data, changes):
    for at, length, other in changes:
        data = data[:at] + data[other : other + length // 2] + data[at + length :]
    Path("g").write_bytes(data)
    try:
        graph = sccbench.load("g")
    except SccbenchError as error:
        assert str(error).startswith("g")  # noqa: PT017
    else:
        assert len(set(graph.ids.tolist())) == graph.vertices > 0


@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream"])
def test_the_wide_integers_of_polars(write):
    pl = pytest.importorskip("polars")
    getattr(pl.DataFrame({"src": [2**126], "dst": [-5]}, schema={"src": pl.Int128, "dst": pl.Int128}), write)("g")
    assert edge_set(sccbench.load("g")) == {(str(2**126), "-5")}
