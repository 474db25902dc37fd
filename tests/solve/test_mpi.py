import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.contenders.mpi import launch_environment, launcher
from tests import runtimes
from tests.helpers import SMALL, cli, counts, scc

PLANTED = "planted:vertices=2000,edges=5000,sccs=150"


@pytest.fixture(autouse=True)
def mpi():
    runtimes.require("mpi-sccmulti")


def launch(ranks, *arguments):
    command = [*launcher(), "-n", str(ranks), sys.executable, *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, stdin=subprocess.DEVNULL, env=launch_environment()
    )


def solve(ranks, *arguments):
    return launch(ranks, "-m", "sccbench", "scc", *arguments, "--algorithm", "mpi-sccmulti", "--json")


def assert_as_on_one_machine(ranks, *arguments):
    done = solve(ranks, *arguments, "--labels", "ranks.csv")
    assert done.returncode == 0, done.stderr
    cached = list(Path("cache").rglob("*.npz"))
    facts, expected = json.loads(done.stdout), scc(*arguments, "--labels", "alone.csv")
    assert (facts["ranks"], counts(facts)) == (ranks, counts(expected))
    assert (facts["self_loops"], facts["repeated_edges"]) == (expected["self_loops"], expected["repeated_edges"])
    assert facts["cyclic_sccs"] == expected["cyclic_sccs"]
    assert Path("ranks.csv").read_text() == Path("alone.csv").read_text()
    return cached


@pytest.mark.parametrize(("ranks", "spec"), [(1, PLANTED), (2, SMALL), (3, PLANTED), (5, SMALL)])
def test_a_cached_graph(ranks, spec):
    assert_as_on_one_machine(ranks, spec)


@pytest.mark.parametrize("text", ["1 2\n2 1\n2 3\n", "source,target\n=a,b\nb,=a\nb,c\n"])
def test_more_ranks_than_vertices(text):
    Path("tiny.txt").write_text(text)
    assert_as_on_one_machine(5, "tiny.txt")


@pytest.mark.parametrize(
    ("name", "options"), [("g.bin", []), ("g.csv", []), ("g.csv", ["--orient", "3"]), ("g.csv", ["--undirected"])]
)
def test_ranks_read_shares_of_a_file_that_none_converts(name, options):
    cli("convert", SMALL, name)
    if name == "g.csv":
        (7 * pd.read_csv(name) + 100).to_csv(name, index=False, lineterminator="\r\n")
    assert assert_as_on_one_machine(3, name, *options) == []


def test_a_failing_rank_ends_the_job_with_a_message():
    Path("broken.txt").write_text("1 2\n" * 50 + "oops\n")
    done = solve(3, "broken.txt")
    assert done.returncode == 1
    assert "line 51" in done.stderr
    assert "Traceback" not in done.stderr


def test_damage_that_no_checksum_sees_is_noticed():
    cli("convert", SMALL, "g.txt")
    scc("g.txt", "--algorithm", "method2")  # caches both directions, which is what the ranks read
    (entry,) = Path("cache").rglob("*.npz")
    data = bytearray(entry.read_bytes())
    data[data.index(b"\x93NUMPY", data.index(b"indices.npy")) + 128 + 4000] ^= 1
    entry.write_bytes(data)
    done = solve(2, "g.txt")
    assert (done.returncode, "damaged" in done.stderr, done.stdout) == (1, True, "")


def test_long_messages_go_in_pieces():
    code = """
import numpy as np
from sccbench.algorithms.mpi import ranks
from sccbench.solve import mpi_running
ranks.MESSAGE_BYTES = 40
with mpi_running.world() as world:
    rows = np.arange(600).reshape(300, 2)
    received, sent = world.exchange(rows + 1000 * world.rank, np.arange(300) % 3)
    assert sent == 900 and (received == np.concatenate([rows[world.rank :: 3] + 1000 * r for r in range(3)])).all()
"""
    done = launch(3, "-c", code)
    assert done.returncode == 0, done.stderr


def test_the_harness_turns_threads_into_ranks():
    cli("run", SMALL, "--algorithms", "mpi-sccmulti", "--threads", "1,3", "--repeats", 1, "--out", "sweep")
    assert set(pd.read_csv("sweep/runs.csv").status) == {"ok"}
    counters = pd.read_csv("sweep/counters.csv").set_index(["counter", "threads"]).value
    assert counters["bytes_exchanged", 1] == 0 < counters["bytes_exchanged", 3]
    assert counters["rounds", 3] > 0
