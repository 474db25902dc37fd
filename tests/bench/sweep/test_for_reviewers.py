"""Peak memory, scaling over one thread, a precision, and cold clocks."""

import sys
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.store.plan import Plan
from sccbench.bench.worker import parent
from sccbench.bench.worker.messages import Result
from tests import runtimes
from tests.bench.contenders.test_contenders import program
from tests.bench.sweep.test_amending import ONCE
from tests.bench.sweep.test_sweep import PLUGINS, run, table
from tests.helpers import SMALL, cli
from tests.report.sweeps import invent

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's accounts of memory")


@on_linux
def test_every_kind_of_entry_has_its_own_peak_without_its_input():
    hold = "import os, time; held = b'x' * 100_000_000; own = os.fork(); time.sleep(0.1); own and print(1)"
    entries = ["method2", "scipy", "log-n-queries", f"{PLUGINS}:holds_50_mb", program("p", hold, sccs=r"(\d+)")]
    run("watts-strogatz:vertices=1000000", "--algorithms", ",".join(entries), *ONCE)
    peaks = table().set_index("algorithm").peak_bytes / 1e6
    assert 3 < peaks["tarjan"] < 40  # it has a word for each of a million vertices
    assert peaks[["method2", "scipy"]].between(3, 60).all()
    assert 0 < peaks["log-n-queries"] < 40
    assert 49 < peaks["plugins:holds_50_mb"] < 190  # and not what its first call took
    assert 60 < peaks["p"] < 150  # the pages that it shares with its child count once
    cli("plot", "sweep")
    assert pd.read_csv("sweep/tables/peak-memory.csv")["Peak bytes"][0] / 1e6 == peaks["tarjan"]


@on_linux
def test_mpi_ranks_add_up_their_peaks():
    runtimes.require("mpi-sccmulti")
    run("rmat:scale=17", "--algorithms", "mpi-sccmulti", "--threads", 2, "--repeats", 1)
    assert table().set_index("algorithm").peak_bytes["mpi-sccmulti"] > 4 << 17


@pytest.fixture
def clock(monkeypatch):
    """Times that are made up: Tarjan's and auto's are steady, method1 settles, and method2 never does."""
    asked = []

    def made_up(worker, measure, limit):
        name, repeat = measure.entry.name, measure.seed - 1
        asked.append((name, measure.footprint))
        worker._warm.add((measure.entry, measure.threads))
        seconds = {"method1": 0.2 if repeat == 0 else 0.1, "method2": 0.1 + repeat % 2}.get(name, 0.1)
        return Result(status="ok", seconds=99 if measure.footprint and name == "auto" else seconds)

    monkeypatch.setattr(parent.Worker, "run", made_up)
    return asked


def test_memory_is_measured_before_the_warm_up_and_a_long_run_is_not_done_again_for_it(clock):
    run(SMALL, "--algorithms", "auto", *ONCE)
    assert sorted(clock[:2]) == [("auto", True), ("tarjan", True)]
    assert sorted(clock[2:]) == [("auto", False), ("tarjan", False), ("tarjan", False)]
    assert table().seconds.tolist() == [0.1, 0.1]


def test_a_precision_adds_fives_until_it_or_the_cap_is_reached(clock):
    run(SMALL, "--algorithms", "auto,method1", "--threads", 1)
    said = run("--precision", 5).stderr
    assert table().groupby("algorithm").size().to_dict() == {"auto": 5, "method1": 10, "tarjan": 10}
    assert "precision" not in said
    clock.clear()
    said = run("--algorithms", "method2").stderr
    assert ("tarjan", True) in clock  # it joins only for the further rounds, whose rows need its memory too
    assert table().groupby("algorithm").size()["method2"] == 100
    assert "precision of 5% was not reached at 1 point, of method2. That is at the cap of 100 repeats." in said
    assert "Measured 0 points" in run().stderr


@pytest.mark.parametrize(("seconds", "is_precise"), [([1, 1], False), ([0.99, 1, 1.01], True), ([1, 1, 1.2], False)])
def test_both_ends_of_the_interval_must_be_near_the_median(seconds, is_precise):
    assert Plan(precision=5).is_precise(seconds) == is_precise


def test_scaling_is_over_the_algorithms_own_one_thread():
    times = {("tarjan", 1): 1, ("method2", 1): 12, ("method2", 2): 8, ("method2", 4): 4, ("auto", 2): 1}
    cli("plot", invent("sweep", {("g", *point): [time] * 3 for point, time in times.items()}))
    scaling = pd.read_csv("sweep/tables/scaling.csv")[["Algorithm", "Threads", "Speed-up", "Efficiency"]]
    assert scaling.to_numpy().tolist() == [["method2", 2, 1.5, 0.75], ["method2", 4, 3, 0.75]]


def test_a_program_is_marked_as_cold_unless_it_warms_itself():
    Path("g.txt").write_text("1 2\n2 1\n")
    entries = [program(name, "print(1)", sccs=r"(\d+)", warm=name == "own") for name in ("once", "own")]
    printed = run("g.txt", "--algorithms", ",".join(entries), *ONCE).stdout
    assert table().set_index("algorithm").cold.to_dict() == {"tarjan": 0, "once": 1, "own": 0}
    assert "\nonce: timed cold" in printed
    table().drop(columns="cold").to_csv("sweep/runs.csv", index=False)  # as an earlier release wrote it
    assert "\nonce, own: timed cold" in run().stdout
