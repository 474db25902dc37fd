import bz2
import csv
import gzip
import io
import lzma
import struct
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import sccbench
from sccbench.errors import SccbenchError
from sccbench.formats.streams import compression
from sccbench.jit import Team
from tests.helpers import SMALL, cli, counts, edge_set, matrix_of, read, scc
from tests.runtimes import require_formats

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

TEXT = b"1 2\n2 1\n2 3\n"
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def tar(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def test_every_real_file(corpus):
    rows = list(csv.DictReader((corpus / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        if row["outcome"] == "ok":
            assert counts(scc(corpus / row["file"])) == counts(row), row["file"]
        else:
            assert row["file"] in cli("scc", corpus / row["file"], status=1).stderr


@pytest.mark.parametrize(
    ("text", "vertices", "edges"),
    [
        ("% asym unweighted\n0 1\n1 0\n", 2, {(0, 1), (1, 0)}),
        ("% sym signed\n% 1 2 2\n1 2 -1\n", 2, {(1, 2), (2, 1)}),
        ("% bip unweighted\n1 1\n", 2, {("left:1", "right:1"), ("right:1", "left:1")}),
        ("% asym dynamic\n1 2 -1 9\n1 2 +1 5\n2 3 1 1\n2 3 -1 2\n2 3 1 3\n", 3, {(2, 3)}),
        ("% asym dynamic\n1 2 -1 1.3e+09\n1 2 1 1200000000\n", 2, set()),
        ("% asym dynamic\n1 2 +1 0.5\n1 2 -1 .25\n2 1 -1 -1.5\n2 1 1 -1.75\n", 2, {(1, 2)}),
        ("% asym dynamic\n1 2 1 1700000000000000001\n1 2 -1 1700000000000000000\n", 2, {(1, 2)}),
        ("% sym dynamic\n1 2 1\n2 1 -1\n2 3 1\n", 3, {(2, 3), (3, 2)}),
        (BANNER + "% c\n\n4 4 2\n1 2 0\n2 3 1.5\n", 4, {(1, 2), (2, 3)}),
        ("%MATRIXMARKET Matrix Coordinate Pattern Skew-Symmetric\n2 2 1\n2 1\n", 2, {(1, 2), (2, 1)}),
        (BANNER + "3 3 0\n", 3, set()),
        ("c x\np sp 3 2\nc y\na 1 2 9\na\t2\t1\t9\n", 3, {(1, 2), (2, 1)}),
        ("AdjacencyGraph\n3\n2\n0\n1\n2\n1\n2\n", 3, {(0, 1), (1, 2)}),
        ("WeightedAdjacencyGraph 2 1\n0 1 1 -0.5\n", 2, {(0, 1)}),
    ],
)
def test_declared_formats(text, vertices, edges):
    graph = read(text, "misleading.csv")
    assert (graph.vertices, edge_set(graph)) == (vertices, edges)


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(TEXT[:5]) + gzip.compress(TEXT[5:]),
        bz2.compress(TEXT),
        zstd.compress(TEXT[:5]) + b"\x50\x2a\x4d\x18\1\0\0\0x" + zstd.compress(TEXT[5:]),
        lzma.compress(TEXT[:4]) + bytes(8) + lzma.compress(TEXT[4:]),
        bz2.compress(tar({"g/README.g": b"words", "g/notes": b"words", "g/out.other_name": TEXT, "g/meta.g": b"a: b"})),
        gzip.compress(tar({"../../escaped.txt": TEXT})),
        zipped({"__MACOSX/._g.txt": b"\0", "LICENSE": b"words", "g.txt.gz": gzip.compress(TEXT)}),
        gzip.compress(zipped({"out.log": b"7 8", "citation.csv": TEXT})),
    ],
    ids=["gzip", "bzip2", "zstd", "xz", "konect", "tar", "zip", "zip in gzip"],
)
def test_packed_files_and_standard_input(data):
    assert edge_set(read(data)) == {(1, 2), (2, 1), (2, 3)}
    assert counts(scc("-", input=data)) == [3, 3, 2, 2]
    assert sorted(path.name for path in Path().iterdir()) == ["cache", "graph"]


def test_an_option_that_would_be_ignored_is_refused():
    with pytest.raises(SccbenchError, match="--columns does not apply"):
        read("% asym unweighted\n1 2\n", columns="2,1")


def test_a_member_can_be_chosen():
    data = zipped({"a.txt": b"7 8", "b.txt": TEXT})
    with pytest.raises(SccbenchError, match=r"a\.txt, b\.txt.*--member"):
        read(data)
    assert read(data, member="b.txt").edges == 3


@pytest.mark.parametrize("module", [bz2, gzip])
def test_a_large_file_is_unpacked_in_parallel_and_its_damage_is_noticed(module, monkeypatch):
    monkeypatch.setattr(Team, "of_all_cores", lambda: Team(4))
    cli("convert", "rmat-er:scale=16", "g.txt")
    data, second = module.compress(Path("g.txt").read_bytes(), 1), module.compress(b"70000 70001\n")
    assert len(data) > 1 << 20
    with monkeypatch.context() as patch:
        patch.setattr(compression, "_on_one_core", None)
        assert read(data).fingerprint() == sccbench.load("g.txt").fingerprint()
        assert read(data + second).vertices == 2**16 + 2
    assert read(data + bytes(512) + second + bytes(3)).vertices == 2**16 + 2
    cuts = [data[:-count] for count in (len(data) // 2, 20_000, 8, 5, 1)]
    bad_headers = [data + second[:at] + b"?" + second[at + 1 :] for at in range(3)]
    for damaged in (*cuts, *bad_headers, data[:500_000] + b"?" + data[500_001:], data + second[:-12], data + b"?"):
        with pytest.raises(SccbenchError, match=r"damaged|line"):
            read(damaged)


def test_a_bin_file_has_the_in_edges_that_gbbs_needs_and_is_read_without_them_too():
    Path("g.txt").write_text("0 1\n0 2\n")
    cli("convert", "g.txt", "g.bin")
    out_edges, in_edges = (struct.pack("<7Q2I", 3, 2, 64, *rows) for rows in ([0, 2, 2, 2, 1, 2], [0, 0, 1, 2, 0, 0]))
    assert Path("g.bin").read_bytes() == out_edges + in_edges
    assert edge_set(read(out_edges)) == edge_set(read(out_edges + in_edges)) == {(0, 1), (0, 2)}


def test_every_real_file_of_the_further_formats(further_formats):
    require_formats()
    rows = list(csv.DictReader((further_formats / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        assert counts(scc(further_formats / row["file"], *row["options"].split())) == counts(row), row["file"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (BANNER + "2 3 0\n", "not square"),
        (BANNER + "2 2 1\n1 3 1\n", "line 3.*range 1 to 2"),
        (BANNER + "2 2 1\n0 1 1\n", "line 3.*range 1 to 2"),
        (BANNER + "2 2 2\n1 2 1\n", "says 2 entries, but the file has 1"),
        (BANNER + "9 9 999999999999\n1 2 1\n", "more than a file of"),
        (gzip.compress(f"{BANNER}9 9 999999999999\n".encode()), "of memory"),
        (BANNER + "99999999999 99999999999 0\n", "can number"),
        (BANNER.replace("coordinate", "array") + "1 1\n5\n", "dense"),
        ("p sp 2 1\nx 1 2 3\n", "line 2.*starts with 'a'"),
        ("AdjacencyGraph\n2\n1\n0\n1\n7\n", "not one of the 2 vertices"),
        ("AdjacencyGraph\n2\n2\n0\n1\n1\n", "cut short"),
        ("AdjacencyGraph\n2\n1\n0\n1\n4294967296\n", "line 6"),
        (struct.pack("<3Q", 1, 2**40, 40 + 2**42), "more than a file of"),
        (struct.pack("<5QI", 1, 1, 44, 0, 1, 9), "not one of the 1 vertices"),
        (npz(format=b"csr", shape=(2, 2), indptr=[0, 1, 9], indices=[0]), "offsets"),
        (npz(format=b"csr", shape=(1, 1), indptr=np.array([None]), indices=[0]), "objects"),
        (npz(edges=[1, 2]), "save_npz"),
        (gzip.compress(TEXT)[:-6], "cut short"),
        (lzma.compress(TEXT)[:-6], "cut short"),
        (zstd.compress(TEXT)[:-3], "cut short"),
        (zstd.compress(TEXT) + b"1 2", "damaged"),
        (struct.pack("<5QI", 1, 1, 44, 0, 1, 0) + struct.pack("<5Q", 1, 1, 44, 0, 1), "length"),
        (bz2.compress(TEXT) + b"?" + bz2.compress(TEXT), "damaged"),
        (gzip.compress(tar({"out.g": TEXT}))[:-8] + bytes(8), "damaged"),
        (tar({"g": TEXT * 100})[:900], "cut short"),
        (tar({"out.a": TEXT, "out.b": TEXT}), "several files"),
        (tar({"README": TEXT}), "no graph file"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT))))), "layers deep"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_false_headers_and_damage_are_refused(data, message):
    with pytest.raises(SccbenchError, match=message):
        read(data)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_scipys_own_files(layout):
    graph = sccbench.load(SMALL)
    sp.save_npz("m.npz", matrix_of(graph).asformat(layout))
    assert sccbench.load("m.npz").fingerprint() == graph.fingerprint()


@pytest.mark.parametrize("name", ["g.txt", "g.el.gz", "g.csv", "g.tsv", "g.mtx", "g.bin", "g.npz"])
def test_convert_keeps_the_very_same_graph_with_its_isolated_vertices(name):
    graph = sccbench.load("rmat-b:scale=10,degree=2")
    cli("convert", "rmat-b:scale=10,degree=2", name)
    assert sccbench.load(name).fingerprint() == graph.fingerprint()
    if reader := {"g.mtx": scipy.io.mmread, "g.npz": sp.load_npz}.get(name):
        assert (sp.csr_array(reader(name)) != matrix_of(graph)).nnz == 0
