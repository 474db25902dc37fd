import errno
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

import sccbench
from sccbench.datasets import sources, stored_graph
from sccbench.graph.edges import Edges
from tests.helpers import ROOT, cli, edge_set, read


def entry():
    (path,) = Path("cache").rglob("*.npz")
    return path


def test_a_file_is_converted_once_and_again_when_edited(monkeypatch):
    read("1 2\n")
    with monkeypatch.context() as patch:
        patch.setattr(sources, "read_file", None)
        assert edge_set(sccbench.load("graph")) == {(1, 2)}
    times = os.stat("graph")
    Path("graph").write_text("1 3\n")
    os.utime("graph", ns=(times.st_atime_ns, times.st_mtime_ns))
    assert edge_set(sccbench.load("graph")) == {(1, 3)}
    with np.load(entry(), allow_pickle=False) as arrays:
        assert (arrays["indptr"].dtype, arrays["indices"].dtype, arrays["ids"].tolist()) == (
            np.int64,
            np.uint32,
            [1, 3],
        )


def test_a_cache_file_damaged_anywhere_never_gives_another_graph():
    expected = edge_set(read("from,to\na,b\nb,c\nc,a\n"))
    path = entry()
    whole = path.read_bytes()
    for at in range(0, len(whole), 23):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            assert edge_set(sccbench.load("graph")) == expected


def test_a_cache_file_with_good_checksums_and_bad_targets_is_refused():
    read("1 2\n")
    np.savez("bad.npz", **dict(np.load(entry())) | {"indices": np.array([7], np.uint32)})
    with pytest.raises(sccbench.SccbenchError, match="not one of the 2 vertices"):
        sccbench.load("bad.npz")


def test_a_newer_format_is_refused_and_kept(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stored_graph, "VERSION", 3)
        read("1 2\n")
    with pytest.raises(sccbench.SccbenchError, match="version 3; upgrade"):
        sccbench.load(entry())


def test_format_version_1_opens():
    graph = sccbench.load(ROOT / "tests/stored/graph-v1.npz")
    assert edge_set(graph) == {("a", "b"), ("b", "a"), ("b", "é")}
    assert (graph.self_loops, graph.repeated_edges, graph.reverse().indices.tolist()) == (1, 1, [1, 0, 1])


def test_format_version_2_opens_without_a_reverse_graph():
    graph = sccbench.load(ROOT / "tests/stored/graph-v2.npz")
    assert edge_set(graph) == {(1, 2), (2, 1), (2, 3)}
    assert (graph.self_loops, graph.repeated_edges, graph.reverse().indices.tolist()) == (1, 1, [1, 0, 1])


def test_the_reverse_graph_is_cached_once_something_needs_it(monkeypatch):
    Path("graph").write_text("1 2\n")
    cli("scc", "graph")
    assert not stored_graph.StoredGraph(entry()).header.has_reverse
    monkeypatch.setattr(sources, "read_file", None)
    cli("scc", "graph", "--algorithm", "method2")
    assert stored_graph.StoredGraph(entry()).header.has_reverse


def test_the_answer_is_printed_before_the_cache_is_written(monkeypatch):
    monkeypatch.setattr(stored_graph, "save", lambda *_: print("saving"))
    Path("graph").write_text("1 2\n")
    assert cli("scc", "graph").stdout.endswith(")\nsaving\n")


def test_what_a_faulty_reader_cached_is_built_again(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sources, "READER_VERSION", 1)
        patch.setattr(sources, "read_file", lambda *_: Edges.of_entries(2, np.array([0]), np.array([1])))
        assert read("1 2\n2 3\n").edges == 1
    assert sccbench.load("graph").edges == 2


def test_a_full_disk_loses_neither_the_answer_nor_the_cache(monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(zipfile.ZipInfo, "FileHeader", full)
    Path("graph").write_text("1 2\n")
    assert "No space left" in cli("scc", "graph").stderr
    assert not list(Path("cache/files").iterdir())


def test_listing_and_removing():
    read("1 2\n", "one.txt")
    name = entry().stem
    read("1 2\n", "two.txt")
    assert str(Path("one.txt").resolve()) in cli("cache").stdout
    assert name in cli("cache", "remove", name[:-1], status=2).stderr
    cli("cache", "remove", name)
    assert entry().name.startswith("two.txt")
    cli("cache", "remove", "--all")
    assert "0 entries" in cli("cache", "list").stdout
    assert Path("one.txt").exists()


def test_a_users_files_in_the_cache_folder_are_never_removed(register):
    Path("g.txt").write_text("1 2\n")
    register(tiny={"url": str(Path("g.txt").resolve())})
    Path("cache/datasets").mkdir(parents=True)
    for name in ("tiny", "other"):
        np.savez(f"cache/datasets/{name}.npz", mine=[1])
    Path("cache/datasets/tiny.npz.bak").write_text("mine")
    assert "kept as tiny.kept-1.npz" in cli("fetch", "tiny").stderr
    assert cli("cache", "remove", "--all").stdout == "removed tiny\n"
    assert set(os.listdir("cache/datasets")) == {"other.npz", "tiny.kept-1.npz", "tiny.npz.bak"}
