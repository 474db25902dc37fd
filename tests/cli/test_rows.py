"""Answers row by row, for a table in any container."""

import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sccbench
from sccbench.errors import SccbenchError
from tests.formats.tables.test_containers import CONTAINERS, parquet
from tests.helpers import cli

ROWS = [
    ["memo", "from", "to", "oneway"],
    ["x", 5, 7, "yes"],
    ["x", 5, 7, "yes"],
    ["y", 9, None, "no"],
    ["z", 5, 7, "-1"],
    ["w", 9, 5, "yes"],
    ["v", 9, 9, "no"],
]
EXPECTED = [(0, 0), (0, 0), (-1, -1), (0, 0), (1, 0), (1, 1)]


def written(*arguments, **options):
    cli("scc", *arguments, "--rows", "rows.csv", **options)
    with open("rows.csv", newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", [name for name in CONTAINERS if name != "Parquet partitions"])
def test_each_row_gets_its_components_in_order(name):
    found = sccbench.edge_components(table := CONTAINERS[name](ROWS), allow_empty=True, ways="oneway")
    assert list(zip(*found, strict=True)) == EXPECTED
    if isinstance(table, str):
        rows = [
            [*ROWS[0], "source_component", "target_component"],
            *([*a, *b] for a, b in zip(ROWS[1:], EXPECTED, strict=True)),
        ]
        expected = [["" if cell in (None, -1) else str(cell) for cell in row] for row in rows]
        assert written(table, "--allow-empty", "--ways", "oneway") == expected


def test_labels_are_those_of_the_whole_graph():
    pairs = np.random.default_rng(0).integers(300, size=(400, 2)) * 7
    graph, frame = sccbench.load(pairs, vertices=[3]), pd.DataFrame(pairs, columns=["to", "from"])
    labels = sccbench.strongly_connected_components(graph)[1][np.searchsorted(graph.ids, pairs)]
    assert np.array_equal(np.transpose(sccbench.edge_components(pairs, vertices=[3])), labels)
    assert np.array_equal(np.transpose(sccbench.edge_components(frame, columns=("to", "from"), vertices=[3])), labels)


def test_a_turned_row_keeps_its_ends_and_a_closed_one_has_none():
    costs = {"source": [1, 2, 3], "target": [2, 3, 1], "cost": [-1, -1, 1], "reverse_cost": [1, -1, -1]}
    assert np.array(sccbench.edge_components(costs, ways=("cost", "reverse_cost"))).tolist() == [[0, -1, 2], [1, -1, 0]]


def test_cells_stay_as_they_were():
    text = 'Export\nfrom;to;amount;memo\n007;8;1.50;"two\n# lines"\n# note\n\n;;;\n8;7;-2e3; NULL\n8;9;;=1+1;extra\n'
    expected = [
        ["from", "to", "amount", "memo", "", "source_component", "target_component"],
        ["007", "8", "1.50", "two\n# lines", "", "0", "0"],
        [""] * 7,
        ["8", "7", "-2e3", " NULL", "", "0", "0"],
        ["8", "9", "", "'=1+1", "extra", "0", "1"],
    ]
    Path("g.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    assert written("g.gz") == written("-", input=text) == expected
    assert written("g.gz", "--no-escape")[-1][3] == "=1+1"
    assert written("-", input="1 2\n2 1\n")[:2] == [["column 1", "column 2", *expected[0][-2:]], ["1", "2", "0", "0"]]


def test_a_key_that_comes_late_is_a_column_too():
    records = [{"from": 1, "to": 2}] * 1500 + [{"from": 2, "to": 1, "tags": ["é"]}]
    Path("g").write_text("\n".join(map(json.dumps, records)))
    rows = written("g")
    assert (rows[0][2], rows[1][2], rows[-1]) == ("tags", "", ["2", "1", '["é"]', "0", "0"])


def test_parquet_keeps_its_types():
    cli("scc", parquet(ROWS), "--allow-empty", "--directed", "--rows", "rows.parquet")
    rows = pd.read_parquet("rows.parquet")
    assert rows.iloc[:, :4].equals(pd.read_parquet("g"))
    assert rows.source_component.isna().tolist() == [False, False, True, False, False, False]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("digraph { a -> b }", [], "no table"),
        (",a,b\na,0,1\nb,1,0\n", [], "no table"),
        ("from,to\na,b;c\n", ["--split", ";"], "row 1 of g lists several edges"),
        ("from,to,source_component\na,b,1\n", [], "already"),
    ],
)
def test_what_has_no_rows_of_edges_is_refused(text, options, message):
    Path("g").write_text(text)
    assert message in cli("scc", "g", *options, "--rows", "rows.csv", status=2).stderr
    assert not Path("rows.csv").exists()


@pytest.mark.parametrize("source", ["mesh:side=3", {1: [2]}, np.eye(3)], ids=type)
def test_so_is_a_graph_in_python(source):
    for given in (source, sccbench.load(source)):
        with pytest.raises(SccbenchError, match="no table"):
            sccbench.edge_components(given)


@pytest.mark.parametrize(
    ("name", "text", "cell"),
    [
        ("g.jsonl", '{"from": "a", "to": "b", "x": 12345678901234567890.10}', "12345678901234567890.10"),
        ("g.json", '[{"from": "a", "to": "b", "x": {"y": [1e400, "é"]}}]', '{"y": [1e400, "é"]}'),
        ("g.tsv", 'from\tto\tx\n"a"\tb\t"hi" there', '"hi" there'),
        ("g.csv", 'from,to,x\na,b,"he said \\"hi\\""', '"he said \\"hi\\""'),
        ("g.csv", "from;to;x\na;b;-1,50", "-1,50"),
    ],
)
def test_cells_of_text_stay_as_they_were_written(name, text, cell):
    Path(name).write_text(text + "\n", encoding="utf-8")
    assert written(name)[1][:3] == ["a", "b", cell]


def test_cells_of_arrow_keep_their_digits():
    pa = pytest.importorskip("pyarrow")
    columns = {"from": ["a"], "to": ["b"], "single": pa.array([0.1], pa.float32()), "nan": [float("nan")]}
    columns |= {"zero": pa.array([0], pa.decimal128(10, 8)), "time": pa.array([1], pa.time64("ns"))}
    pytest.importorskip("pyarrow.parquet").write_table(pa.table(columns), "g.parquet")
    assert written("g.parquet")[1][2:6] == ["0.1", "nan", "0.00000000", "00:00:00.000000001"]


def test_the_row_names_of_r_get_an_empty_title():
    Path("g.csv").write_text('from,to\n"r1",a,b\n"r2",b,a\n')
    assert [row[:3] for row in written("g.csv", "--columns", "2,3")[:2]] == [["", "from", "to"], ["r1", "a", "b"]]


def test_successor_lists_in_json_are_no_table():
    Path("g.json").write_text('{"a": ["b"], "b": ["a"]}')
    assert "is no table" in cli("scc", "g.json", "--rows", "rows.csv", status=2).stderr
