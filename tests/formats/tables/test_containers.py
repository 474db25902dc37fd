"""One list of tables through every container: each gives the same graph and the same doubts."""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest

import sccbench
from sccbench.errors import SccbenchError
from tests.formats.readers.test_other_programs import workbook
from tests.helpers import edge_set
from tests.runtimes import require_formats


def as_columns(rows):
    return {title: [row[at] for row in rows[1:]] for at, title in enumerate(rows[0])}


def as_records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def saved(data, name="g"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return name


def text(rows, name="g", delimiter=","):
    with open(saved("", name), "w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return name


def text_parts(rows):
    text(rows[:-1], "out/part-0")
    text([rows[0], rows[-1]], "out/part-1")
    return "out"


def json_lines(rows, name="g"):
    return saved("".join(json.dumps(record) + "\n" for record in as_records(rows)), name)


def json_parts(rows):
    json_lines(rows[:2], "out/part-0.json")
    json_lines([rows[0], *rows[2:]], "out/part-1.json")
    return "out"


def arrow_table(rows):
    require_formats()
    import pyarrow as pa

    return pa.table(as_columns(rows))


def parquet(rows, **options):
    table = arrow_table(rows)
    import pyarrow.parquet

    (pyarrow.parquet.write_to_dataset if options else pyarrow.parquet.write_table)(table, "g", **options)
    return "g"


def concatenated(rows):
    frame = pd.DataFrame(as_columns(rows))
    return pd.concat([frame[:1], frame[1:]])


CONTAINERS = {
    "CSV": text,
    "TSV": lambda rows: text(rows, delimiter="\t"),
    "CSV parts": text_parts,
    "Excel": lambda rows: saved(workbook(Edges=rows)),
    "Parquet": parquet,
    "Parquet partitions": lambda rows: parquet(rows, partition_cols=rows[0][-1:]),
    "JSON records": lambda rows: saved(json.dumps(as_records(rows))),
    "JSON Lines": json_lines,
    "JSON Lines parts": json_parts,
    "pandas": concatenated,
    "pandas index": lambda rows: pd.DataFrame(as_columns(rows)).set_index(rows[0][-1]),
    "Polars": lambda rows: pytest.importorskip("polars").DataFrame(as_columns(rows)),
    "Polars lazy": lambda rows: pytest.importorskip("polars").LazyFrame(as_columns(rows)),
    "Arrow": arrow_table,
    "records": as_records,
    "JSON columns": lambda rows: saved(json.dumps(as_columns(rows))),
    "dictionary": as_columns,
}
STREETS = [["from", "to", "oneway"], [1, 2, "no"], [2, 3, "yes"], [4, 3, "-1"]]
COSTS = [["source", "target", "cost", "reverse_cost"], [1, 2, 0, 7], [2, 3, 5, -1], [4, 3, -1, 2], [4, 5, -1, -1]]
LISTS = [["source", "target"], ["oak", "elm; fir"], ["elm", "oak"], ["fir", "yew;oak"]]
PARENTS = [["from", "to", "note"], [1, None, "x"], [2, 3, "y"], [3, 2, "z"]]
# Each is its rows, the options, the count of vertices, and the edges.
CLEAN = {
    "ends anywhere": ([["w", "Target", "Source"], [1, "b", "a"], [2, "a", "b"], [3, "c", "b"]], {}, 3, "ab ba bc"),
    "named ends": ([["p", "q", "r"], [7, 1, 2], [8, 2, 1], [9, 2, 3]], {"columns": "r,q"}, 3, "21 12 32"),
    "marks": ([["source", "target", "kind"], ["a", "b", "undirected"], ["b", "c", "Directed"]], {}, 3, "ab ba bc"),
    "marks overruled": (
        [["source", "target", "Type"], ["a", "b", "mutual"], ["b", "c", "mutual"]],
        {"directed": True},
        3,
        "ab bc",
    ),
    "a flag": (STREETS, {"ways": "oneway"}, 4, "12 21 23 34"),
    "a flag overruled": (STREETS, {"directed": True}, 4, "12 23 43"),
    "a flag, with both ways listed": ([*STREETS[:3], [2, 1, "no"]], {}, 3, "12 21 23"),
    "a flag of two ways": (
        [["from", "to", "two_way"], [1, 2, True], [2, 3, False]],
        {"ways": "two_way"},
        3,
        "12 21 23",
    ),
    "codes": (
        [["from", "to", "oneway"], [1, 2, "FT"], [2, 3, "TF"], [3, 4, None], [4, 5, "N"]],
        {"ways": "oneway"},
        5,
        "12 32 34 43",
    ),
    "lanes": (
        [["u", "v", "key", "lanes_forward", "lanes_backward"], [1, 2, 0, 2, 0], [2, 3, 0, 1, 3]],
        {"ways": "lanes_forward,lanes_backward"},
        3,
        "12 23 32",
    ),
    "a cell that is a title": ([["from", "to", "arrows"], [1, 2, "to"], [2, 1, "to"]], {}, 2, "12 21"),
    "printed lists": (
        [["from", "to"], ["a", "('b', 'c')"], ["b", "['a' 'c']"], ["c", 'c("d")'], ["d", "set()"]],
        {"split": ","},
        4,
        "ab ac ba bc cd",
    ),
    "costs": (COSTS, {"ways": "cost,reverse_cost"}, 5, "12 21 23 34"),
    "lists": ([["source", "target"], ["a", "b; c"], ["b", "a"], ["d", None]], {"split": ";"}, 4, "ab ac ba"),
    "lists of numbers": ([["source", "target"], [1, "[2, 3]"], [2, "[1]"], [4, "[]"]], {"split": ","}, 4, "12 13 21"),
    "an empty end": (PARENTS, {"allow_empty": True}, 3, "23 32"),
    "names as they are": ([["from", "to"], ["a", "B"], ["b", "A"]], {"names": True}, 4, "aB bA"),
    "numbers as text": ([["from", "to"], ["1", "02"], ["2", "1"]], {"names": False}, 2, "12 21"),
}
# Each is its rows, and what is said.
DOUBTFUL = {
    "a flag": (STREETS, r"'oneway' looks like a direction.*ways.{1,2}oneway"),
    "costs": (COSTS, r"'reverse_cost' looks like a direction.*ways.{1,2}cost,reverse_cost"),
    "lists": (LISTS, r"looks like a list.*split.';'"),
    "unknown codes": (
        [["from", "to", "one_way"], [1, 2, 2], [2, 3, 1], [3, 4, 0]],
        "looks like a direction.*must say forward",
    ),
    "a flag with few ways listed": ([*STREETS[:3], [2, 1, "no"], [3, 4, "no"]], "'oneway' looks like a direction"),
    "tuples": ([["from", "to"], ["a", "('b',)"], ["b", "('x', 'y')"]], "looks like a list"),
    "lists of leaves": ([["from", "to"], ["a", "x;y"], ["b", "a"], ["c", "y;z"]], "looks like a list"),
    "some versions": ([["from", "to"], ["a", "b>=2"], ["b", "c"], ["c", "a (>= 1.0)"]], "only in a suffix"),
    "times": (
        [["task", "start", "end", "after"], ["a", 1, 5, "b"], ["b", 5, 7, "a"], ["c", 7, 8, "b"]],
        "look like ends.*task,after",
    ),
    "accounts": (
        [
            ["sender", "sender_account", "receiver", "receiver_account"],
            ["X", "p", "Y", "q"],
            ["Y", "r", "X", "s"],
            ["Y", "t", "X", "u"],
        ],
        "look like ends",
    ),
    "a further target": ([["source", "target", "target2"], [1, 2, 3], [2, 1, 3]], "'target2' looks like further ends"),
    "case": ([["from", "to"], ["0xaB", "0xcd"], ["0xCd", "0xab"]], "only in letter case.*names"),
    "zeros": ([["from", "to"], ["n01", "n2"], ["n02", "n1"]], "only in leading zeros"),
    "suffix": ([["from", "to"], ["app", "db@1.2"], ["db", "app@3"]], "only in a suffix"),
    "a missing word": ([["from", "to"], ["a", "nan"], ["nan", "a"]], "'nan' was read as a name"),
    "an error value": ([["from", "to"], ["a", "#REF!"], ["b", "a"]], "#REF!, which is a spreadsheet's error"),
    "rival ends": (
        [
            ["from_bank", "account", "to_bank", "account_1"],
            [1, "p", 2, "q"],
            [2, "r", 1, "s"],
            [1, "s", 2, "t"],
            [2, "t", 1, "p"],
        ],
        "look like ends.*account,account_1",
    ),
    "an empty end": (PARENTS, "Remove the rows that have missing values.*allow.empty"),
}
each_container = pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)


@each_container
def test_tables_that_leave_no_doubt(container, monkeypatch):
    for name, (rows, options, vertices, edges) in CLEAN.items():
        monkeypatch.chdir(Path(saved("", f"{name}/.keep")).parent)
        graph = sccbench.load(container(rows), strict=True, cache=False, **options)
        assert (graph.vertices, {f"{u}{v}" for u, v in edge_set(graph)}) == (vertices, set(edges.split())), name


@each_container
def test_tables_that_leave_a_doubt(container, monkeypatch):
    for name, (rows, said) in DOUBTFUL.items():
        monkeypatch.chdir(Path(saved("", f"{name}/.keep")).parent)
        with pytest.raises(SccbenchError, match=said):
            sccbench.load(container(rows), strict=True, cache=False)


@each_container
def test_two_spaces_of_ids(container):
    graph = sccbench.load(container([[":START_ID(User)", ":END_ID(Film)"], [1, 2], [2, 1]]), strict=True)
    assert edge_set(graph) == {("User:1", "Film:2"), ("User:2", "Film:1")}


@pytest.mark.parametrize(
    "name", ["CSV", "TSV", "Excel", "Parquet", "JSON records", "JSON Lines", "pandas", "Polars", "dictionary"]
)
def test_a_labelled_matrix(name):
    rows = [["state", "end", "start", "z"], ["start", 0.5, 0.5, 0.0], ["end", None, 1.0, 0.0], ["z", 0.0, 0.0, 0.0]]
    graph = sccbench.load(CONTAINERS[name](rows), strict=True)
    assert (graph.vertices, edge_set(graph)) == (3, {("start", "end"), ("end", "start")})
    if name != "dictionary":
        with pytest.raises(SccbenchError, match="2 rows lack the labels of its 3 columns"):
            sccbench.load(CONTAINERS[name](rows[:3]))


@each_container
def test_lines_in_a_cell(container):
    graph = sccbench.load(container([["from", "to", "w"], ["a", "b\nc", 1], ["b", "a", 1]]), split="\\n")
    assert edge_set(graph) == {("a", "b"), ("a", "c"), ("b", "a")}


@pytest.mark.parametrize("name", ["Parquet", "JSON records", "pandas"])
def test_a_list_of_labels_is_no_end(name):
    rows = [["caller", "callee", "label"], [1, 2, [1]], [2, 1, [1, 2]]]
    assert edge_set(sccbench.load(CONTAINERS[name](rows))) == {(1, 2), (2, 1)}


def test_other_shapes_of_a_labelled_matrix():
    frame = pd.DataFrame([[0, 1], [0, 0]], index=[7, 9], columns=[7, 9])
    assert edge_set(sccbench.load(frame)) == edge_set(sccbench.load(saved(frame.to_csv()))) == {(7, 9)}
    assert edge_set(sccbench.load(frame.to_dict("index"), directed=True, strict=True)) == {(7, 9)}
    assert "pandas puts the targets there" in sccbench.load(saved(frame.to_json())).notes[0]
    assert edge_set(sccbench.load(saved(",a,b\na,,x\nb,,\n"), strict=True)) == {("a", "b")}
    assert edge_set(sccbench.load(saved('"a" "b"\n"a" 0 1\n"b" 0 0\n'), strict=True)) == {("a", "b")}
    require_formats()
    frame.rename(index=str, columns=str).to_parquet("g")
    assert edge_set(sccbench.load("g", strict=True)) == {("7", "9")}


@pytest.mark.parametrize("name", ["Parquet", "JSON records", "JSON Lines", "pandas", "Polars", "Arrow", "records"])
def test_a_column_of_lists(name):
    rows = [["name", "size", "needs"], ["a", 5, ["b", "c"]], ["b", 6, ["a"]], ["d", 7, []], ["e", 8, None]]
    graph = sccbench.load(CONTAINERS[name](rows), strict=True)
    assert (graph.vertices, edge_set(graph)) == (5, {("a", "b"), ("a", "c"), ("b", "a")})
