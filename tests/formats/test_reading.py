"""The line that says how a file was read."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import sccbench
from sccbench.formats.reading import is_read_alike
from tests.formats.test_formats import zipped
from tests.helpers import ROOT, cli, read, scc

PAYMENTS = "amount,payer,payee\n5,a,b\n7,b,a\n"
LINE = "CSV, payer → payee, names, directed; ignored: amount"


@pytest.mark.parametrize(
    ("text", "options", "line"),
    [
        (PAYMENTS, {"columns": "payer,payee"}, LINE),
        ("payer,payee,amount\na,b,5\nb,a,7\n", {}, LINE),
        ("1 2 5\n", {}, "edge list, column 1 → column 2, numbers, directed; ignored: column 3"),
        ("# FromNodeId\tToNodeId\n1\t2\n", {"undirected": True}, "TSV, FromNodeId → ToNodeId, numbers, undirected"),
        ("p sp 2 1\na 1 2 7\n", {"orient": 3}, "DIMACS, numbers, oriented at random with seed 3"),
        (zipped({"e.csv": "to,from\n1,2\n"}), {}, "CSV (e.csv), from → to, numbers, directed"),
        ("from,to,\x1b[2J\n1,2,3\n", {}, "CSV, from → to, numbers, directed; ignored: \\x1b[2J"),
        ("from,to,a,b,c,d,e,f,g\n1,2\n", {}, "CSV, from → to, numbers, directed; ignored: a, b, c, d, e, f and 1 more"),
    ],
)
def test_it_names_the_format_the_ends_the_ids_and_the_direction(text, options, line):
    assert read(text, **options).read_as == line
    assert read(text, **options).read_as == sccbench.load("graph", **options).read_as


def test_every_command_shows_it_from_the_cache_too(register):
    Path("pay.csv").write_text(PAYMENTS)
    register(pay={"url": "pay.csv", "read": {"columns": "payer,payee"}})
    for _ in range(2):
        assert f"read as  {LINE}\n" in cli("fetch", "pay").stdout
        assert f"read as      {LINE}\n" in cli("scc", "pay.csv", "--columns", "payer,payee").stdout
    assert f"read as  {LINE}\n" in cli("convert", "pay", "out.mtx").stdout
    assert scc("pay", "--undirected")["read_as"] == f"{LINE}; then undirected"
    done = cli("run", "pay", "--algorithms", "tarjan", "--repeats", "1", "--threads", "1", "--out", "sweep")
    assert f"read as  {LINE}\n" in done.stderr
    assert pd.read_csv("sweep/graphs.csv").read_as.tolist() == [LINE]


def test_a_frame_has_it_too():
    frame = pd.DataFrame({"w": [1], "dst": [1], "src": [2]})
    assert sccbench.load(frame).read_as == "DataFrame, src → dst, numbers, directed; ignored: w"


def test_an_earlier_cache_lacks_it_and_opens():
    shutil.copy(next((ROOT / "tests/stored").glob("*.npz")), "old.npz")
    assert sccbench.load("old.npz").read_as is None
    assert "not recorded" in cli("scc", "old.npz").stdout


def test_only_downloads_that_a_mended_reader_read_are_to_be_fetched_again():
    assert is_read_alike(2, "http://host/uk-2002.graph")
    assert not is_read_alike(2, "http://host/enwiki-2013.txt.gz")
    assert not is_read_alike(1, "http://host/uk-2002.graph")
