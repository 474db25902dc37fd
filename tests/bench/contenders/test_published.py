"""The shipped declarations, on a stand-in that reads and prints as each code does."""

import signal
import sys
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.entries.program_file import PUBLISHED
from tests.bench.contenders.test_contenders import program, sweep
from tests.helpers import SMALL, cli
from tests.runtimes import WINDOWS, not_on_windows

STAND_IN = Path(__file__).with_name("stand_in.py")


def built(code, fault=""):
    path = Path(f"a b=c/{code}{fault}").absolute()
    path.parent.mkdir(exist_ok=True)
    if WINDOWS:
        path = path.with_suffix(".bat")
        path.write_text(f'@"{sys.executable}" "{STAND_IN}" {code}{fault} %*')
    else:
        path.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{STAND_IN}" {code}{fault} "$@"\n')
        path.chmod(0o755)
    return path


def test_each_runs_by_name_beside_ours():
    entries = [f"{name}@{built('par-scc' if name.startswith('par-scc') else name)}" for name in PUBLISHED]
    runs = sweep(",".join(["multistep", *entries]))
    assert runs.checked.to_dict() == {
        "multistep": "labels",
        **dict.fromkeys(("gbbs", "ispan-cpp", "pasgal", "wang"), "counts"),
        "ufscc-cpp": "labels-once",
        **dict.fromkeys(("multistep-cpp", "par-scc", "par-scc-baseline", "par-scc-method1"), "labels-once"),
    }
    assert runs.seconds.drop("multistep").tolist() == pytest.approx([0.25] * 9)
    phases = pd.read_csv("sweep/phases.csv").query("algorithm == 'par-scc'")
    assert dict(zip(phases.phase, 1000 * phases.seconds, strict=True)) == pytest.approx(
        {"trim": 1, "parallel-fwbw": 2, "trim-again": 3, "wcc": 4, "recursive-fwbw": 5}
    )
    assert not [*Path().rglob("scc_list.txt"), *PUBLISHED["par-scc"].parent.glob("*.txt")]
    printed = cli("run", "--out", "sweep", "--repeats", 1).stdout
    assert "ispan-cpp: the authors' code. Its clock leaves out" in printed


def test_wrong_labels_behind_right_counts_are_found():
    runs = sweep(f"Theirs=par-scc@{built('par-scc', '+mixed')}", status=1)
    assert (runs.status["Theirs"], "were" in runs.detail["Theirs"]) == ("wrong", True)
    assert "a possible cause" not in runs.detail["Theirs"]


def test_a_wrong_row_points_to_the_codes_known_fault():
    detail = sweep(f"ispan@{built('ispan', '+one')}", status=1).detail["ispan-cpp"]
    assert "counts one SCC too many" in detail
    assert "docs/your-algorithm.md" in detail


def test_they_are_listed_and_mistakes_are_named():
    assert "https://github.com/nrodia/par-scc" in cli("list", "algorithms").stdout
    for entry, message in (
        ("pasgal", "pasgal@/path"),
        ("pasgal@absent", "is not there"),
        ("pasgl@x", "Did you mean 'pasgal'"),
        (f"gbbs@{built('gbbs')},gbbs@{built('pasgal')}", "are both called 'gbbs'. Put another name before one"),
    ):
        assert message in cli("run", SMALL, "--algorithms", entry, status=2).stderr


def test_a_graph_is_prepared_once_and_outside_the_clock():
    Path("convert.py").write_text(
        "import sys, sccbench\n"
        f"open({str(Path('count').absolute())!r}, 'a').write('x')\n"
        "open(sys.argv[2], 'w').write(str(sccbench.strongly_connected_components(sys.argv[1])[0]))"
    )
    steps = {"prepare": [sys.executable, "convert.py", "{graph}", "{prepared}"], "scratch": True}
    entry = program("p", "print('n', open(sys.argv[2]).read())", more=["{prepared}"], sccs=r"n (\d+)", **steps)
    cli("run", SMALL, "--algorithms", entry, "--repeats", 3, "--out", "sweep")
    assert Path("count").read_text() == "x"


@not_on_windows("signals")
def test_a_crash_names_its_signal():
    entry = program("p", f"import os; os.kill(os.getpid(), {signal.SIGSEGV:d})", sccs=r"(\d+)")
    assert "died of SIGSEGV" in sweep(entry, status=1).detail["p"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"phases": {"trim": "t"}}, "`trim` is wrong"),
        ({"more": ["{prepared}"]}, "there is none"),
        ({"prepare": ["convert"]}, "`prepare` must be"),
        ({"labels_command": ["p", "{graph}"]}, "`labels_command` needs"),
        ({"labels_file": "../labels"}, "working folder"),
    ],
)
def test_mistakes_in_a_declaration_are_named(fields, message):
    assert message in cli("check", program("p", "pass", sccs=r"(\d+)", **fields), status=1).stderr
