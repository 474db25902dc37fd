import datetime
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.graph.edges import columns as id_columns
from tests import runtimes
from tests.helpers import edge_set


def arrow(columns):
    runtimes.require_formats()
    import pyarrow as pa

    return pa.table(columns)


def in_chunks(columns):
    table = arrow(columns)
    return sys.modules["pyarrow"].concat_tables([table[:1], table[1:]])


def polars():
    return pytest.importorskip("polars")


def polars_categories(columns):
    pl = polars()
    return pl.DataFrame(columns).with_columns(pl.col(pl.String).cast(pl.Categorical))


TABLES = {
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas categories": lambda columns: pd.DataFrame(columns).astype("category"),
    "polars": lambda columns: polars().DataFrame(columns),
    "polars lazy": lambda columns: polars().LazyFrame(columns),
    "polars categories": polars_categories,
    "arrow": arrow,
    "arrow chunks": in_chunks,
    "arrow batch": lambda columns: arrow(columns).to_batches()[0],
    "arrow stream": lambda columns: arrow(columns).to_reader(),
    "lists": dict,
    "series": lambda columns: {name: polars().Series(values) for name, values in columns.items()},
    "records": lambda columns: pd.DataFrame(columns).to_records(index=False),
}
each_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


@pytest.fixture(params=["with pyarrow", "without", "as categories"])
def bridge(request, monkeypatch):
    if request.param != "with pyarrow":
        monkeypatch.setattr(id_columns, "has_arrow", lambda: False)
    if request.param == "as categories":
        monkeypatch.setattr(id_columns, "_SAMPLE", 1)
        monkeypatch.setattr(id_columns, "_REPEATS", 1)


@each_table
@pytest.mark.parametrize("ids", [[-4, 7, 2**40], ["", "10", "é\0 9"]])
def test_tables_follow_their_header(table, ids, bridge):
    a, b, c = ids
    graph = sccbench.load(table({"weight": [0.5, 1, 2], "Target": [b, a, c], "source": [a, b, b]}))
    assert graph.ids.tolist() == ids
    assert edge_set(graph) == {(a, b), (b, a), (b, c)}


@each_table
def test_columns_and_vertices_can_be_named(table, caplog):
    columns = {"x": [1, 2], "paid, to": ["a", "b"], "y": ["b", "c"]}
    with pytest.raises(sccbench.SccbenchError, match=r"cannot tell the source and target.*columns="):
        sccbench.load(table(columns))
    graph = sccbench.load(table(columns), columns=("y", "paid, to"), vertices=["z", "a", "b"])
    assert graph.ids.tolist() == ["a", "b", "c", "z"]
    assert edge_set(graph) == {("b", "a"), ("c", "b")}
    assert "1 id of the edges is not in `vertices`" in caplog.text
    assert edge_set(sccbench.load(table(columns), columns="2,3")) == {("a", "b"), ("b", "c")}


@each_table
@pytest.mark.parametrize("ids", [[1, 2], ["a", "b"]])
def test_a_missing_id_is_an_error_that_names_its_row(table, ids, bridge):
    with pytest.raises(sccbench.SccbenchError, match=r"row 2 \(counting from 0\) of the column 'to' has no id"):
        sccbench.load(table({"from": [*ids, ids[0]], "to": [*ids, None]}))


def test_unused_categories_are_no_vertices():
    kind = pd.CategoricalDtype(["z", "b", "unused", "a"])
    frame = pd.DataFrame({"source": ["a", "z"], "target": ["b", "a"]}).astype(kind)
    assert sccbench.load(frame).ids.tolist() == ["a", "b", "z"]
    assert edge_set(sccbench.load(frame)) == {("a", "b"), ("z", "a")}


def test_frames_without_a_usual_header():
    assert edge_set(sccbench.load(pd.DataFrame([[1, 2, 9], [2, 3, 9]]))) == {(1, 2), (2, 3)}
    assert edge_set(sccbench.load(pd.DataFrame([[1, 2, 9]]), columns=(2, 0))) == {(9, 1)}
    assert edge_set(sccbench.load(pd.DataFrame([[1, 2]], columns=["n", "n"]))) == {(1, 2)}
    assert sccbench.load(pd.DataFrame({"source": [], "target": []}), vertices=range(3)).vertices == 3
    spaces = pd.DataFrame({":START_ID(Shop)": [1, 2], ":END_ID(Town)": [2, 1]})
    assert sccbench.strongly_connected_components(spaces)[0] == 4


@pytest.mark.parametrize(
    "vertices", [{"c", "a"}, np.array(["c"]), pd.Series(["c"]), pd.DataFrame({"age": [1], "id": ["c"]}), Path("v.txt")]
)
def test_the_forms_of_vertices(vertices):
    Path("v.txt").write_text("a\nc\n")
    assert sccbench.load([("a", "b")], vertices=vertices).ids.tolist() == ["a", "b", "c"]


@given(st.lists(st.tuples(st.text("ab\0é😀", max_size=3), st.text("ab\0é😀", max_size=3))))
def test_any_names_in_small_batches(pairs):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(id_columns, "_BATCH", 3)
        graph = sccbench.load(pd.DataFrame(pairs, columns=["source", "target"]))
    assert graph.ids.tolist() == sorted({name for pair in pairs for name in pair})
    assert edge_set(graph) == {(u, v) for u, v in pairs if u != v}


@pytest.mark.parametrize(
    "ids",
    [
        [b"a", b"b"],
        ["a", "\udcff"],
        [-1, 2**63],
        [2**70, 2**71],
        [(0, 0), (0, 1)],
        [datetime.date(2000, 1, 1), datetime.date(2001, 1, 1)],
        [int, str],
    ],
)
def test_ids_of_any_one_kind(ids):
    graph = sccbench.load(iter([ids, ids[::-1]]))
    assert (graph.ids.tolist(), graph.edges) == (ids, 2)


def test_ids_keep_the_type_of_the_array():
    for kind in ("U1", "S1", "T", object):
        assert sccbench.load(np.array([["a", "b"]], kind)).ids.dtype == np.dtype(kind)
    assert sccbench.load([("a", "bc")]).ids.dtype == "U2"
    assert sccbench.load([(b"a", b"bc")]).ids.dtype == "S2"
    wide = {"source": np.array([2**64 - 1], np.uint64), "target": np.array([-1])}
    assert sccbench.load(wide).ids.tolist() == [-1, 2**64 - 1]


@pytest.mark.parametrize(
    ("successors", "edges", "vertices"),
    [
        ({0: [1], 1: [0]}, {(0, 1), (1, 0)}, 2),
        ({"a": ["b", "c"], "b": [], "z": []}, {("a", "b"), ("a", "c")}, 4),
        ({"a": ["b"], "b": ["c"], "c": ["a"]}, {("a", "b"), ("b", "c"), ("c", "a")}, 3),
        ({"a": {"b"}, "b": {"a": {"weight": 1}}}, {("a", "b"), ("b", "a")}, 2),
        ({"start": ["x"], "x": ["end"], "end": []}, {("start", "x"), ("x", "end")}, 3),
        ({"a": ["b", "c"], "b": ["a", "c"]}, {("a", "b"), ("a", "c"), ("b", "a"), ("b", "c")}, 3),
        ({"a": [], "b": []}, set(), 2),
        ({}, set(), 0),
    ],
)
def test_dictionaries_of_successors(successors, edges, vertices):
    graph = sccbench.load(successors)
    assert (edge_set(graph), graph.vertices) == (edges, vertices)


def test_a_dictionary_with_unknown_keys_is_columns_with_a_warning(caplog):
    assert edge_set(sccbench.load({"caller": ["f"], "callee": ["g"]})) == {("f", "g")}
    assert "read as columns. If they are columns, pass columns='caller,callee'" in caplog.text


def test_igraph_keeps_its_vertices_and_names():
    runtimes.require("igraph")
    import igraph

    graph = igraph.Graph(4, [(0, 1), (1, 0), (1, 2)], directed=True)
    assert sccbench.strongly_connected_components(graph)[1].tolist() == [0, 0, 1, 2]
    graph.vs["name"] = ["z", "y", "x", "w"]
    assert sccbench.find_cycle(graph) == ["z", "y"]
    assert sccbench.strongly_connected_components(graph.as_undirected())[0] == 2
    assert sccbench.load(igraph.Graph()).vertices == 0


def test_rustworkx_keeps_its_indices():
    runtimes.require("rustworkx")
    import rustworkx

    for kind, count in ((rustworkx.PyDiGraph, 3), (rustworkx.PyGraph, 2)):
        graph = kind()
        assert sccbench.load(graph).vertices == 0
        graph.add_nodes_from(list("abcde"))
        graph.add_edges_from_no_data([(0, 2), (2, 0), (2, 3), (1, 3)])
        graph.remove_node(1)
        assert sccbench.load(graph).ids.tolist() == [0, 2, 3, 4]
        assert sccbench.strongly_connected_components(graph)[0] == count


def test_views_of_networkx():
    graph = nx.DiGraph([(1, 2, {"weight": 3}), (2, 3, {})])
    for view in (graph.edges, graph.edges(), graph.in_edges, graph.adj):
        assert edge_set(sccbench.load(view)) == {(1, 2), (2, 3)}


def test_ends_and_vertices_in_an_index(caplog):
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "w": [5, 6]})
    for indexed in (frame.set_index("source"), frame.groupby(["source", "target"]).w.agg(["sum", "count"])):
        assert edge_set(sccbench.load(indexed)) == {(1, 2), (2, 3)}
        assert edge_set(sccbench.load(indexed, columns=("target", "source"))) == {(2, 1), (3, 2)}
    people = pd.DataFrame({"name": list("abcd")}, index=pd.Index([1, 2, 3, 4], name="id"))
    assert sccbench.load(frame, vertices=people).ids.tolist() == [1, 2, 3, 4]
    assert not caplog.text
    assert edge_set(sccbench.load(pd.DataFrame({"x": [1], "y": [2]}).rename_axis("row"))) == {(1, 2)}
    assert "an end may be in the index" in caplog.text


def test_ids_that_numpy_has_no_type_for():
    times = pd.to_datetime([1, 2], utc=True)
    assert sccbench.load(pd.DataFrame({"source": times, "target": times[::-1]})).ids.tolist() == list(times)


def test_the_types_that_only_polars_has():
    pl = polars()
    assert edge_set(sccbench.load(pl.DataFrame({"source": [1], "target": [2]}).cast(pl.Int128))) == {(1, 2)}
    assert sccbench.load([(1, 2)], vertices=pl.DataFrame({"age": [1], "id": [3]})).vertices == 3
    with pytest.raises(sccbench.SccbenchError, match="in place of one id"):
        sccbench.load(pl.DataFrame({"source": [[1]], "target": [[2]]}))


def test_padding_is_no_edge():
    triangle = np.triu(np.ones((4, 4)), 1)
    gaps = sp.dia_array((np.array([[0, 1, 0, 1], [0, 1, 0, 0]]), [1, -1]), shape=(4, 4))
    assert sccbench.load(sp.bsr_array(triangle, blocksize=(2, 2))).edges == 6
    assert edge_set(sccbench.load(gaps)) == {(0, 1), (2, 3), (2, 1)}


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ([["a", np.nan], [np.nan, "a"]], "row 1 .* of the sources has no id"),
        ([(1, 2), (2, np.nan)], "row 1 .* of the targets has no id"),
        ([("a", pd.NA)], "has no id"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "has no id"),
        ([(1, "a"), ("a", "1")], "all numbers or all names, but row 0 .* has 1 and row 1 .* has 'a'"),
        (pd.DataFrame({"source": [1], "target": ["1"]}), "all numbers or all names"),
        ({"a": [1], "b": []}, "all numbers or all names"),
        (np.ones((3, 3)).tolist(), r"csr_array\(matrix\)"),
        (np.eye(3, 2, dtype=bool), r"csr_array\(matrix\)"),
        ([[False, True], [True, False]], r"csr_array\(matrix\)"),
        (pd.DataFrame(np.ones((3, 3))), r"csr_array\(matrix\)"),
        (np.ones((2, 5)), r"edges\.T"),
        (np.ones((5, 3)), r"edges\[:, :2\]"),
        ((np.arange(5), np.arange(5)), "column_stack"),
        ([[1], [0, 2], []], r"dict\(enumerate"),
        (pd.Series({"a": ["b", "c"], "b": ["a", "c"]}), r"series\.to_dict"),
        ([pd.DataFrame({"a": [1, 2], "b": [2, 1]})], "concat"),
        ([np.array(1), np.array(2)], "single values"),
        ({1: np.array(3)}, "must be a list or a set"),
        (["ab", "bc"], "item 0 .* is a str"),
        ([{1, 2}], "is a set"),
        ([([1], [2])], "has a list in place of one id"),
        ({"a": "b"}, r"dictionary\.items"),
        ({"source": ["a", "b"], "target": ["c"]}, "differ in length"),
        (pd.DataFrame({"source": [1]}), "needs a source and a target"),
    ],
)
def test_what_is_refused_says_why(argument, message):
    with pytest.raises(sccbench.SccbenchError, match=message):
        sccbench.strongly_connected_components(argument)


@pytest.mark.parametrize(
    ("argument", "options", "message"),
    [
        ([(1, 2)], {"columns": "1,2"}, "`columns` does not apply to a list"),
        (sp.csr_array((2, 2)), {"vertices": [1]}, "`vertices` does not apply to a csr_array"),
        (pd.DataFrame([[1, 2, 9]]), {"columns": (2, 3)}, "labels, which are 0 to 2"),
        ("g.txt", {"vertices": [1]}, "the path of a file"),
        ([(1, 2)], {"vertices": 5}, "must be a list"),
        ({"a": [1], "b": [2]}, {"columns": ("a", "c")}, "has no columns"),
    ],
)
def test_a_misplaced_option_is_named(argument, options, message):
    with pytest.raises(sccbench.SccbenchError, match=message):
        sccbench.load(argument, **options)


def test_no_library_is_imported_that_was_not_given():
    code = "import sccbench, sys; sccbench.load({'from': ['a'], 'to': ['b']}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "polars", "pyarrow", "narwhals", "igraph", "rustworkx", "networkx"} & set(loaded)
