"""Graphs that do not fit, played by small ones under a tiny budget."""

import errno
import gc
import gzip
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.bench.entries import resolving
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import CounterRow
from sccbench.bench.worker import child
from sccbench.bench.worker.messages import Load, Measure, Prepare
from sccbench.datasets import naming, stored_graph
from sccbench.graph import Graph, csr, spill
from sccbench.jit import Team
from sccbench.report.numbers import caveats
from sccbench.report.numbers.summary import Summary
from sccbench.solve import runner
from sccbench.support import memory
from tests.helpers import PROGRAM, ROOT, canonical, cli, counts, graph_of, oracle, scc
from tests.report.sweeps import invent
from tests.runtimes import not_on_windows, require_formats

VERTICES, TINY = 2000, "400K"


@pytest.fixture
def edges():
    """A third of them leave one hub and a third enter another, most of those as repeats."""
    ends = np.random.default_rng(1).integers(VERTICES, size=(60_000, 2))
    ends[::3, 0], ends[1::3, 1] = 5, 1999
    np.savetxt("g.txt", 3 * ends + 1, "%d")
    return ends


def write(name, ends):
    if name == "g.txt.gz":
        Path(name).write_bytes(gzip.compress(Path("g.txt").read_bytes()))
    elif name == "sorted.txt":
        np.savetxt(name, ends[ends[:, 0].argsort()], "%d")
    elif name == "names.csv":
        np.savetxt(name, ends, "v%d,v%d")
    elif name == "g.parquet":
        pytest.importorskip("pyarrow")
        pd.DataFrame(ends, columns=["source", "target"]).to_parquet(name)
    elif name != "g.txt":
        cli("convert", "g.txt", name)


def arrays(graph):
    return [array.tolist() for array in (*graph.forward, *graph.reverse(), graph.ids)], graph.repeated_edges


@pytest.mark.parametrize("name", ["g.txt", "g.txt.gz", "sorted.txt", "names.csv", "g.parquet", "g.bin", "g.mtx"])
@pytest.mark.parametrize("options", [{}, {"orient": 3}, {"undirected": True}], ids=str)
def test_the_graph_is_the_same_array_for_array(name, options, edges, monkeypatch):
    write(name, edges)
    expected = sccbench.load(name, **options)
    assert not spill.is_mapped(expected.indices)
    monkeypatch.setenv("SCCBENCH_CACHE", "other")
    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    for graph in (sccbench.load(name, **options), sccbench.load(name, **options)):  # built, and then from the cache
        assert spill.is_mapped(graph.indices)
        assert spill.is_mapped(graph.reverse().indices)
        assert arrays(graph) == arrays(expected)
    assert sorted(path.suffix for path in Path("other").rglob("*.*") if path.suffix != ".lock") == [".npz"]


def test_a_webgraph_file_is_the_same_too(further_formats, monkeypatch):
    path = further_formats / "cnr-2000.graph"
    expected = sccbench.load(path)
    monkeypatch.setenv("SCCBENCH_CACHE", "other")
    monkeypatch.setenv("SCCBENCH_MEMORY", str(100 * expected.vertices))
    graph = sccbench.load(path)
    assert spill.is_mapped(graph.indices)
    assert graph.fingerprint(with_reverse=True) == expected.fingerprint(with_reverse=True)


def test_a_mapped_graph_is_solved_and_outlasts_its_cache_entry(edges, monkeypatch):
    expected = oracle(sccbench.load("g.txt"))
    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    with monkeypatch.context() as patch:
        patch.setattr(spill, "SpillFile", None)  # the entry itself is mapped
        graph = sccbench.load("g.txt")
    Path("g.txt").write_text("1 2\n")
    sccbench.load("g.txt")
    cli("cache", "remove", "--all")
    for algorithm in ("auto", "tarjan", "method2"):
        np.testing.assert_array_equal(sccbench.strongly_connected_components(graph, algorithm)[1], expected)


def on_disk(graph, monkeypatch):
    indices = spill.SpillFile().as_array(graph.edges, np.uint32)
    indices[:] = graph.indices
    monkeypatch.setenv("SCCBENCH_MEMORY", str(100 * graph.vertices))
    return Graph(csr.frozen(graph.indptr, indices))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "spec",
    ["bowtie:vertices=20000,edges=300000,giant=0.6,small=900", "rmat:scale=13,degree=30", "knn:vertices=10000,k=9"],
)
def test_auto_copies_a_small_quotient_when_the_edges_are_on_disk(spec, threads, monkeypatch):
    graph = sccbench.load(spec)
    run = runner.solve(ALGORITHMS["auto"], on_disk(graph, monkeypatch), Team(threads, serial_below=0))
    np.testing.assert_array_equal(canonical(run.state), oracle(graph))
    assert (run.plan, run.phases["quotient"].resolved) == ("passes", graph.vertices)
    assert run.counters["quotient_edges"] <= graph.edges / 2


def test_a_graph_that_does_not_shrink_is_not_copied(monkeypatch):
    rng = np.random.default_rng(1)
    ends = np.sort(rng.integers(3000, size=(60_000, 2)))
    graph = graph_of(3000, rng.permutation(3000)[np.r_[ends, [[20, 0]]]])
    run = runner.solve(ALGORITHMS["auto"], on_disk(graph, monkeypatch), Team(2, serial_below=0))
    np.testing.assert_array_equal(canonical(run.state), oracle(graph))
    assert (run.plan, run.phases["quotient"].resolved, "quotient_edges" in run.counters) == ("passes", 0, False)


def test_each_pass_over_edges_on_disk_moves_a_bar(edges, monkeypatch):
    bars = {}
    monkeypatch.setattr(spill, "bar", lambda words, *_, **__: bars.setdefault(words, mock.MagicMock()))
    sccbench.load("g.txt", orient=1)
    assert not bars
    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    sccbench.load("g.txt")
    steps = {words: bar.__enter__().update.call_count for words, bar in bars.items()}
    assert steps == {"sorting the edges": 4, "reversing the edges": 4, "caching": 7}


@pytest.mark.parametrize("name", ["graph-v1.npz", "graph-v2.npz"])
def test_earlier_files_open_on_disk_whatever_their_alignment(name, monkeypatch):
    expected = arrays(sccbench.load(ROOT / "tests/stored" / name))
    monkeypatch.setattr(memory, "fits_once_built", lambda vertices, edges: False)
    graph = sccbench.load(ROOT / "tests/stored" / name)
    assert spill.is_mapped(graph.indices)
    assert graph.indices.flags.aligned
    assert arrays(graph) == expected


def test_damage_to_a_mapped_file_is_caught_before_any_search(edges, monkeypatch):
    sccbench.load("g.txt")
    (entry,) = Path("cache").rglob("*.npz")
    whole, content = bytearray(entry.read_bytes()), dict(np.load(entry))
    whole[whole.index(content["indices"].tobytes()) + 4000] ^= 1
    Path("flipped.npz").write_bytes(whole)
    content["indices"][-1] = VERTICES
    np.savez("outside.npz", **content)
    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    for name, cause in (("flipped.npz", "fails its checksum"), ("outside.npz", "not one of the 2,000 vertices")):
        with pytest.raises(sccbench.SccbenchError, match=cause):
            stored_graph.StoredGraph(Path(name)).load(Team(2))


def test_a_disk_that_is_too_small_or_fills_up_is_named_and_left_empty(edges, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
        assert "of disk" in cli("scc", "g.txt", status=1).stderr
    monkeypatch.setattr(os, "posix_fallocate", full, raising=False)
    assert "No space left on device. Set SCCBENCH_CACHE" in cli("scc", "g.txt", status=1).stderr
    gc.collect()  # on Windows a temporary file has a name until its last array is gone
    assert [path for path in Path("cache").rglob("*") if path.is_file()] == []


def test_a_system_that_cannot_reserve_disk_writes_zeros(monkeypatch):
    monkeypatch.delattr(os, "posix_fallocate", raising=False)
    file = spill.SpillFile()
    file.as_array(2, np.uint32)[:] = 7
    assert file.as_array(3, np.uint32).tolist() == [7, 7, 0]
    file.close()


def test_too_many_vertices_are_refused_with_the_way_out(monkeypatch):
    np.savetxt("g.txt", np.arange(100_000).reshape(-1, 2), "%d")
    monkeypatch.setenv("SCCBENCH_MEMORY", "8M")
    assert "mpi-sccmulti" in cli("scc", "g.txt", status=1).stderr


@pytest.mark.parametrize(("text", "count"), [("700M", 700 << 20), ("1.5 GiB", 3 << 29), ("64kb", 65536), ("999", 999)])
def test_the_budget_is_an_amount(text, count, monkeypatch):
    monkeypatch.setenv("SCCBENCH_MEMORY", text)
    assert memory.budget() == count


@pytest.mark.parametrize("text", ["lots", "0", "-1G", "8 GG"])
def test_anything_else_is_refused(text, edges, monkeypatch):
    monkeypatch.setenv("SCCBENCH_MEMORY", text)
    assert "such as 700M" in cli("scc", "g.txt", status=2).stderr


@not_on_windows("ulimit")
def test_a_ulimit_is_part_of_the_budget():
    Path("huge.mtx").write_text("%%MatrixMarket matrix coordinate pattern general\n200000000 200000000 1\n1 2\n")
    command = ["sh", "-c", 'ulimit -d 4194304 && exec "$@"', "sh", *PROGRAM, "scc", "huge.mtx"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert "200,000,000 vertices need about 9.2 GiB" in done.stderr
    assert f"and {memory.format_bytes(min(4 << 30, memory.budget()))} may be used" in done.stderr


def test_reading_parquet_reserves_no_more_than_a_small_cap_allows():
    require_formats()
    if not Path("/proc/self/status").exists():
        pytest.skip("it reads /proc")
    pd.DataFrame({"src": np.arange(100_000), "dst": 0}).to_parquet("g.parquet")
    code = """import atexit, sccbench.__main__
atexit.register(lambda: print(open("/proc/self/status").read().split("VmData:")[1].split()[0]))
sccbench.__main__.main()"""
    environment = os.environ | {"NUMBA_NUM_THREADS": "2", "OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}
    said = subprocess.check_output([sys.executable, "-c", code, "scc", "g.parquet"], text=True, env=environment)
    assert int(said.split()[-1]) < 700_000  # KiB; Arrow's own allocator would take 1,048,576 more


def test_the_commands_work_on_disk(edges, register, monkeypatch):
    expected = counts(scc("g.txt"))
    register(mine={"url": str(Path("g.txt").resolve()), "lines": len(edges)})
    monkeypatch.setenv("SCCBENCH_MEMORY", TINY)
    cli("fetch", "mine")
    cli("convert", "mine", "g.npz")
    assert counts(scc("mine", "--largest", "core.csv", "--bow-tie")) == counts(scc("g.npz")) == expected
    cli("run", "mine", "--algorithms", "method2", "--threads", 2, "--repeats", 1, "--out", "sweep")
    assert set(pd.read_csv("sweep/runs.csv").status) == {"ok"}
    assert json.loads(Path("sweep/sweep.json").read_text())["machine"]["memory_bytes"] > 1 << 20


@pytest.mark.parametrize(("budget", "waits"), [(TINY, {"disk_waits": 5}), ("1G", {})])
def test_a_run_on_a_mapped_graph_is_marked_if_it_waited(budget, waits, edges, monkeypatch):
    monkeypatch.setenv("SCCBENCH_MEMORY", budget)
    monkeypatch.setattr(child.system, "pages_read", iter([10, 15]).__next__)
    monkeypatch.setattr(child.log, "setLevel", lambda level: None)
    loaded, entry = (
        child._LoadedGraph(Load(naming.resolve("g.txt"), quiet=True), Path("scratch"), child.placing.Placer()),
        resolving.resolve("tarjan"),
    )
    loaded.answer(Prepare(entry))
    loaded.answer(Measure(entry=entry, threads=1, seed=1, cut_offs=True))
    result = loaded.check()
    assert (result.status, result.counters, bool(result.detail)) == ("ok", waits, bool(waits))


def test_the_means_leave_out_a_graph_on_which_a_run_waited():
    timings = {("g", "tarjan", 1): [8], ("g", "auto", 2): [2], ("h", "tarjan", 1): [900], ("h", "auto", 2): [1]}
    store = Results(Path(invent("sweep", timings)))
    store.append([CounterRow("h", "tarjan", 1, 0, counter="disk_waits", value=5)])
    summary = Summary(store)
    assert summary.means.speedup.tolist() == [pytest.approx(4)]
    assert any("tarjan waited for the disk on h" in words for words in caveats.of_sweep(summary))
