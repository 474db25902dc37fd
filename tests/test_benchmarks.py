"""The benchmarks' own logic. Nothing here judges a time."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import numpy as np
import pandas as pd
import psutil
import pytest

import sccbench
from benchmarks import (
    busy,
    cycles,
    gate,
    graphs,
    notebook,
    published,
    scaling,
    serial_share,
    solving,
    starting,
    timing,
    trim_network,
)
from benchmarks.processes import Usage
from sccbench.bench.contenders import Outcome
from sccbench.bench.projection.projecting import Projected, Projection
from sccbench.bench.store.results import Results
from sccbench.jit import Region
from sccbench.report.numbers.published import by_bloemen
from sccbench.report.numbers.summary import Summary
from sccbench.support.host import usable_cores
from tests import runtimes
from tests.helpers import ROOT, cli
from tests.report.sweeps import invent


@pytest.mark.parametrize("version", [None, "1.17.1", "1.9.3"])
def test_an_older_scipy_is_refused(version):
    with pytest.raises(click.ClickException, match=r"SciPy 1\.18 or later"):
        solving.require_current_scipy(version)
    solving.require_current_scipy("1.18.0rc1")
    solving.require_current_scipy("2.0.0")


@runtimes.not_on_windows("sh")
def test_make_bench_says_when_it_finds_no_python_that_is_new_enough():
    def find(python):
        command = ["/bin/sh", ROOT / "benchmarks/python.sh", python]
        return subprocess.run(command, env={"PATH": ".", "HOME": "."}, capture_output=True, text=True)

    assert find("missing").returncode == 1
    assert "Python 3.12 or later" in find("missing").stderr
    assert (find(sys.executable).stdout.strip() == sys.executable) == (sys.version_info >= (3, 12))


def test_a_folder_gives_its_graphs_and_names_its_other_files(capsys):
    Path("real").mkdir()
    cli("convert", "mesh:side=40", "real/mesh.npz")
    Path("real/counts.tsv").write_text("1\t2\n")
    Path("real/broken.npz").write_text("PK")
    assert [graph.name for graph in graphs.real([Path("real")])] == ["mesh.npz"]
    assert capsys.readouterr().err.count("is left out") == 2


def test_a_wrong_answer_ends_the_benchmark():
    graph = sccbench.load("mesh:side=5")
    with pytest.raises(click.ClickException, match="liar is wrong"):
        timing.samples(graph, {"liar": lambda seed: Outcome(seconds=1.0, labels=[0] * graph.vertices)}, rounds=1)


def test_a_race_needs_equal_answers():
    with pytest.raises(click.ClickException, match="differ"):
        notebook.race([(0, 1)], lambda: 1)
    pytest.importorskip("polars")
    assert len(notebook.frames(2000).rows) == 3


def test_the_busy_case_takes_every_core_and_gives_them_back():
    before = set(psutil.Process().children())
    with busy.spinning(usable_cores()):
        assert len(set(psutil.Process().children()) - before) == usable_cores()
    assert set(psutil.Process().children()) <= before


def test_the_serial_share_leaves_out_shared_loops_and_the_rehearsals_own_time(monkeypatch):
    def read_file(team, *_):
        team.rehearsal.regions += [
            Region(phase="", workers=workers, times=np.array([3 * 10**9]), bookkeeping=1) for workers in (1, 2, 2)
        ]
        return SimpleNamespace(build=lambda team: None)

    monkeypatch.setattr(serial_share, "read_file", read_file)
    monkeypatch.setattr(serial_share, "time", SimpleNamespace(perf_counter=iter([0, 13]).__next__))
    assert serial_share.serial_share(Path("g.txt")) == pytest.approx(0.4)


def test_the_fit_finds_the_exponent_that_gives_the_published_gains(monkeypatch):
    theirs = by_bloemen("method2", "random")

    def curve(*_):
        seconds = {n: (theirs[1] / own) ** 2 for n, own in theirs.items()}
        return {n: Projection({"": Projected(seconds=own, work_seconds=1)}, 0, 0) for n, own in seconds.items()}

    monkeypatch.setattr(scaling, "projected", curve)
    assert scaling.beside_bloemen({"random": "mesh:side=2"}).rows[1][-1] == "0.50"


def test_the_tables_are_ratios_of_medians_and_their_samples_are_kept():
    measured = {"g": {"scipy": [4, 8, 80], "auto": [1, 2, 3]}, "h": {"scipy": [1], "auto": [4]}}
    assert solving.speed_ups("Real", measured).rows == [
        ["g", "8,000", "4.00"],
        ["h", "1,000", "0.250"],
        ["Geometric mean", "", "1.00"],
        ["Least", "", "0.250"],
    ]
    calls = {"auto, matrix": [3], "tarjan, matrix": [4], solving.ALONE: [6]}
    assert "on b, auto takes 1.50 of" in solving.worst_beside_serial({"a": calls, "b": calls | {solving.ALONE: [2]}})
    solving.keep(Path("kept"), {"Real": measured})
    kept = pd.read_csv("kept/solving.csv").groupby(["graph", "call"]).seconds.agg(list)
    assert kept.to_dict() == {(graph, call): own[call] for graph, own in measured.items() for call in own}


def test_a_start_is_measured_with_no_graph_cached_and_in_turn_with_scipys(monkeypatch):
    usages = iter(Usage(seconds, seconds * 10**6) for seconds in (1, 6, 3, 6, 2, 2))
    monkeypatch.setattr(starting, "measure", lambda command, **_: next(usages))
    Path("cache").mkdir()
    cells = starting.row("", starting.in_turns(list, [], 3, Path("cache")))
    assert list(map(float, cells[1:])) == [2, 6, 2, 2, 6]
    assert not Path("cache").exists()


def test_cuts_are_held_against_igraphs():
    runtimes.require("igraph")
    assert cycles.row_for(sccbench.load([(0, 1), (1, 2), (2, 0)]))[-2:] == ["1", "1"]
    assert cycles.short_cycles_row("ring", sccbench.load([(0, 1), (1, 2), (2, 0), (1, 0)]), 5)[1] == "2"
    assert cycles.small_groups([3], each=4).rows[0][:3] == ["3", "100%", "0.0%"]


def test_the_manual_and_the_workflow_have_the_recipe_that_the_benchmark_tries():
    for name in ("docs/benchmarking.md", ".github/workflows/test.yml"):
        text = " ".join((ROOT / name).read_text().replace("\\\n", "").split())
        assert all(part in text for part in (f"{gate.GRAPHS} {gate.RUN}", "--fail-on-timeout", gate.COMPARE)), name


def test_the_gates_benchmark_counts_every_pair_and_every_slowed_point(monkeypatch):
    monkeypatch.setattr(gate, "RUN", "--algorithms auto --threads 1 --repeats 2")
    assert gate.gate_table(Path(), 1, ["mesh:side=5"]).rows == [
        ["identical, by pairs", "idle", "0", "1", "0"],
        ["1.5x slower, by points", "idle", "0", "1", "0"],
    ]


def test_the_network_learns_a_rule_and_its_examples_are_measured():
    features = np.column_stack([np.random.default_rng(1).integers(6, size=(200, 9)), np.ones(200)])
    gains = np.where(features[:, 0] + features[:, 4] < 4, 1.0, -0.5)
    network = trim_network.train(features, gains, seed=1)
    assert np.array_equal(network, trim_network.train(features, gains, seed=1))
    assert trim_network.over_the_best(trim_network.answers(network, features) > 0, gains) == 1
    (ring,) = trim_network.examples(["separable-cycles:cycles=1,length=64"], [10**6], seed=1)
    assert trim_network.features_of(ring).tolist() == [1] * 8 + [7, 1]
    assert np.isfinite(trim_network.gain_of_trimming(ring, repeats=1))


def test_each_pair_with_a_published_code_is_judged_by_its_intervals():
    timings = {("g", "auto", 2): [1] * 5, ("g", "gbbs", 2): [4] * 5, ("h", "auto", 2): [1] * 5}
    timings |= {("h", "gbbs", 2): [0.5, 0.5, 1, 2, 2], ("i", "auto", 2): [1] * 5, ("i", "gbbs", 2): ["timeout"]}
    summary = Summary(Results(Path(invent("sweep", timings))))
    ours, theirs, speed, _, *counts = published.row(summary, "auto", "gbbs")
    assert (ours, theirs, speed, counts) == ("auto", "gbbs", "2.00", ["1", "1", "0", "1"])
    wrong = Summary(Results(Path(invent("wrong", timings | {("i", "gbbs", 2): ["wrong"]}))))
    assert published.row(wrong, "auto", "gbbs")[2:] == ["", "", "0", "0", "0", "3"]
