"""Peers, users' functions and external programs, in `run` and in `check`."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

import sccbench
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.bench.entries.resolving import PEERS
from sccbench.bench.worker.reference import Reference
from sccbench.errors import CannotRun
from tests import runtimes
from tests.bench.sweep.test_sweep import PLUGINS
from tests.helpers import ROOT, SMALL, cli, parse

EXAMPLES = ROOT / "docs/examples"


def sweep(algorithms, status=0):
    cli("run", SMALL, "--algorithms", algorithms, "--threads", 2, "--repeats", 1, "--out", "sweep", status=status)
    return pd.read_csv("sweep/runs.csv").set_index("algorithm").drop("tarjan").sort_index()


def program(name, code, **fields):
    command = [sys.executable, "-c", f"import sys; {code}", "{graph}", *fields.pop("more", [])]
    Path(f"{name}.yaml").write_text(yaml.safe_dump({"command": command, "format": "bin"} | fields))
    return f"{name}.yaml"


@pytest.mark.parametrize(
    ("labels", "fault"),
    [
        ([7, 7, -1, -1], None),
        ([0, 1, 0, 1], "vertices 0 and 1 are in one SCC but were split"),
        ([5, 5, 5, 5], "vertices 0 and 2 are in different SCCs but were joined"),
        ([0, 0, np.nan, np.nan], "split"),
        ([0, 0, 1], "expected 4"),
        ((2, np.array([0, 0, 1, 1])), "expected an array"),
    ],
)
def test_a_wrong_answer_has_a_witness(labels, fault):
    found = Reference(parse("0>1 1>0 2>3 3>2 1>2")).fault_in_labels(labels)
    assert found is None if fault is None else fault in found


def test_only_a_run_that_used_the_reverse_graph_is_charged_for_it():
    assert sweep("auto,method2").reverse.to_dict() == {"auto": 0, "method2": 1}


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_runs_once_as_a_serial_entry(peer):
    runtimes.require(peer)
    runs = sweep(peer)
    assert runs[["status", "threads", "checked"]].to_numpy().tolist() == [["ok", 1, "labels"]]


def test_a_peer_with_32_bit_offsets_is_skipped_with_a_reason():
    with pytest.raises(CannotRun, match="32-bit"):
        scipy_matrix(SimpleNamespace(edges=2**31))


def test_the_worked_examples_and_a_module():
    Path("mine.py").write_text(PLUGINS.read_text())
    runs = sweep(f"{EXAMPLES}/kosaraju.py:kosaraju,{EXAMPLES}/program.yaml,mine:right")
    assert runs[["status", "checked", "reverse"]].to_numpy().tolist() == [
        ["ok", "labels", 1],
        ["ok", "labels", 0],
        ["ok", "counts", 0],
    ]
    assert pd.read_csv("sweep/phases.csv").query("algorithm != 'tarjan'").phase.tolist() == ["forward", "backward"]


def test_programs_that_work_lie_and_fail():
    solve = (
        "import sccbench, numpy; numpy.savetxt(sys.argv[2], "
        "sccbench.strongly_connected_components(sys.argv[1])[1], '%d')"
    )
    programs = [
        program(
            "good",
            f"{solve}; print('t', sys.argv[3])",
            more=["{labels}", "{threads}; $HOME"],
            seconds=r"t (\d); \$HOME",
            unit="ms",
        ),
        program("liar", "print('n 1')", sccs=r"n (\d+)"),
        program("mute", "pass", sccs=r"n (\d+)"),
        program("broken", "sys.exit('no licence')", sccs=r"n (\d+)"),
    ]
    runs = sweep(",".join(programs), status=1)
    assert runs.status.to_dict() == {"liar": "wrong", "mute": "crashed", "broken": "crashed", "good": "ok"}
    assert (runs.seconds["good"], runs.checked["good"]) == (0.002, "labels")
    assert "no licence" in runs.detail["broken"]


def test_mistakes_in_an_entry_are_named():
    assert "nothing could be checked" in cli("check", program("p", "pass"), status=1).stderr
    assert "one group" in cli("check", program("p", "pass", sccs="n"), status=1).stderr
    assert "Did you mean 'right'" in cli("check", f"{PLUGINS}:rigth", status=2).stderr
    Path("two.py").write_text("def f(indptr, indices): pass")
    assert "must take (indptr, indices, threads)" in cli("check", "two.py:f", status=2).stderr
    assert "no file" in cli("check", "absent.py:f", status=2).stderr


@pytest.mark.rendered
def test_a_function_has_a_name_is_serial_and_counts_for_figure_8():
    runs = sweep(f"My SCC={PLUGINS}:counts_its_own,method2")
    assert runs.threads.to_dict() == {"My SCC": 1, "method2": 2}
    phases = pd.read_csv("sweep/phases.csv").query("algorithm == 'My SCC'").set_index("phase")
    assert phases.resolved.to_dict() == {"all": 0, "sinks": (np.diff(sccbench.load(SMALL).indptr) == 0).sum()}
    assert phases.seconds.sum() <= runs.seconds["My SCC"]
    cli("plot", "sweep", "--format", "svg")
    drawing = Path("sweep/figures/fig8-resolved.svg").read_text()
    assert all(words in drawing for words in ("phase of My SCC", "sinks", "phase of method2", "Par-Trim"))
    assert "must be your own" in cli("check", f"method2={PLUGINS}:right", status=2).stderr


def test_two_versions_each_get_their_own_helper():
    for version, function in (("v=1", "right"), ("v2", "weak")):
        Path(version).mkdir()
        Path(version, "helper.py").write_text(f"{PLUGINS.read_text()}\nchosen = {function}")
        Path(version, "mine.py").write_text("def f(*given):\n import helper\n return helper.chosen(*given)")
    assert sweep("v=1/mine.py:f,New=v2/mine.py:f", status=1).status.to_dict() == {"New": "wrong", "mine:f": "ok"}
