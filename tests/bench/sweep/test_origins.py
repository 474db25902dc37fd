"""Every row knows its graph, its code, its device and its session, and a resume holds the present against them."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from sccbench.algorithms import ALGORITHMS
from sccbench.bench.entries import resolving
from sccbench.bench.store.results import Results
from sccbench.bench.sweep import machine
from sccbench.bench.worker import parent
from sccbench.support.progress import log
from tests import runtimes
from tests.bench.sweep.test_amending import ONCE
from tests.bench.sweep.test_sweep import PLUGINS, run, table
from tests.helpers import PROGRAM, ROOT, SMALL, cli
from tests.runtimes import not_on_windows

QUICK = ("--algorithms", "auto", *ONCE)


@pytest.fixture
def years():
    for year, text in (("y2023", "1 2\n"), ("y2024", "1 2\n2 1\n")):
        Path(year).mkdir()
        Path(year, "edges.txt").write_text(text)
    run("y2023/edges.txt", *QUICK)


def test_another_file_of_the_same_name_is_another_graph_and_none_counts_twice(years):
    assert "measured as y2024/edges.txt" in run("y2024/edges.txt").stderr
    for arguments in (("y2023/edges.txt", "y2024/edges.txt"), ("y2024/edges.txt",), ()):
        assert "Measured 0 points, and kept 4 from earlier" in run(*arguments).stderr
    assert table("graphs")[["graph", "sccs"]].to_numpy().tolist() == [["edges.txt", 2], ["y2024/edges.txt", 1]]
    assert table().merge(table("graphs"), on=["graph", "fingerprint"]).session.tolist() == [0, 0, 1, 1]


def test_a_graph_that_has_changed_is_refused_even_if_no_run_is_missing(years):
    before = {path: path.read_bytes() for path in Path("sweep").iterdir()}
    assert "not the graph" in run("y2023/edges.txt", "--undirected", status=2).stderr
    Path("y2023/edges.txt").write_text("1 2\n2 3\n")
    for arguments in ((), ("--redo", "auto"), ("y2023/edges.txt", "y2024/edges.txt")):
        assert "not the graph" in run(*arguments, status=2).stderr
    assert {path: path.read_bytes() for path in Path("sweep").iterdir()} == before
    Path("y2023/edges.txt").write_text("1 2\noops\n")
    assert "could not be loaded" in run("--redo", "auto", status=1).stderr
    assert len(table()) == 2


def test_a_moved_file_is_the_graph_that_it_was(years):
    Path("y2023/edges.txt").rename("moved.txt")
    assert "calls edges.txt" in run("moved.txt", "--repeats", 2).stderr
    run("--repeats", 3)
    assert table().graph.tolist() == ["edges.txt"] * 6


def test_changed_code_is_named_with_its_cure_until_it_is_redone(monkeypatch):
    source = Path("method2.py").absolute()
    source.write_text("")
    monkeypatch.setattr(resolving, "PACKAGE", source)
    monkeypatch.setattr(resolving, "of_entry", lambda name, kind: [source] * (name == "method2"))
    run(SMALL, "--algorithms", "method2", *ONCE)
    source.write_text("# broken")
    said = run().stderr
    assert all(words in said for words in ("Nothing was measured", "code of method2 has changed", "--redo method2"))
    assert "Saved in" not in said
    run("--repeats", 2)
    assert table().groupby("algorithm").code.nunique().to_dict() == {"method2": 2, "tarjan": 1}
    assert "code of method2 has changed" in cli("plot", "sweep").stderr
    assert "has changed" not in run("--redo", "method2").stderr


def test_a_built_in_entrys_code_is_its_own_modules_and_the_kernels():
    def names(name, kind="builtin"):
        return {path.name for path in resolving.of_entry(name, kind)}

    assert {"method2.py", "trim2.py", "pool.py"} <= names("method2")
    assert "trim2.py" not in names("tarjan") >= {"dfs.py", "run.py"}
    assert "method2.py" not in names("auto") >= {"auto.py", "tarjan.py"}
    assert {"steps.py", "trim.cl"} <= names("gpu-hybrid")
    assert names("scipy", "peer") == {"peer.py"}


def test_an_upgrade_is_warned_of_in_the_report_too(monkeypatch):
    run(SMALL, *QUICK)
    versions = machine.versions()
    monkeypatch.setattr(machine, "versions", lambda: versions | {"igraph": "99"})
    assert "--redo t" not in run().stderr
    monkeypatch.setattr(machine, "versions", lambda: versions | {"sccbench": "9.0"})
    assert "to 9.0. To measure them afresh, resume with --redo " in run("--repeats", 2).stderr
    cli("report", "sweep")
    assert "to 9.0. To measure them afresh" in Path("sweep/report.html").read_text()
    assert "afresh" not in run("--redo", "tarjan,auto").stderr
    cli("report", "sweep")
    assert "<dd>sccbench 9.0, " in Path("sweep/report.html").read_text()


def test_other_options_in_the_registry_are_other_code_also_for_an_entry_that_sits_out(monkeypatch):
    run(SMALL, "--algorithms", "auto,method2", *ONCE)
    monkeypatch.setitem(ALGORITHMS, "method2", replace(ALGORITHMS["method2"], options={"batch": 1}))
    said = run("--algorithms", "auto", "--repeats", 2).stderr
    assert "Measured 2 points, and kept 1 from earlier. What was measured also has 2 runs from earlier." in said
    assert "code of method2 has changed" in cli("plot", "sweep").stderr


def test_what_an_earlier_release_timed_unfairly_is_named():
    shutil.copytree(ROOT / "tests/stored/sweep-v1", "sweep")
    for path in Path("sweep").iterdir():
        path.write_text(path.read_text().replace("method2", "igraph"))
    assert "igraph, which may have remembered its answer" in cli("plot", "sweep").stderr


def test_an_import_that_hangs_for_a_while_leaves_the_sweep_whole(monkeypatch):
    monkeypatch.setattr(parent, "_IMPORT_SECONDS", 1.5)
    code = "import os, time\ntime.sleep(600 * os.path.exists('hang'))\n"
    Path("mine.py").write_text(code + "def f(a, b, threads): return [0, 0]\nf.serial = True")
    Path("g.txt").write_text("1 2\n2 1\n")
    Path("hang").touch()
    run("g.txt", "--algorithms", "mine.py:f", "--threads", 2, "--repeats", 1, "--timeout", 1)
    Path("hang").unlink()
    run("--retry", "--fail-on-timeout", "--timeout", 60)
    before = Results(Path("sweep")).description.algorithms
    Path("hang").touch()
    assert "importing mine:f did not end" in run("--fail-on-timeout", "--timeout", 1).stderr
    assert (Results(Path("sweep")).description.algorithms, table().threads.tolist()) == (before, [1, 1])


def test_redoing_the_baseline_warns_of_drift():
    assert "drifted" not in run(SMALL, *QUICK).stderr
    said = run("--redo", "tarjan").stderr
    assert "Runs of auto were made by another command" in said
    assert "Measured 1 point, and kept 1 from earlier" in said
    assert "drifted" not in run("--redo", "tarjan,auto").stderr


@pytest.mark.parametrize("name", ["sweep-v1", "sweep-v1-spread"])
def test_a_stored_sweep_resumes_and_keeps_its_rows(name, monkeypatch):
    shutil.copytree(ROOT / "tests/stored" / name, "sweep")
    before, recorded = table(), json.loads(Path("sweep/sweep.json").read_text())
    monkeypatch.setattr(machine, "facts", lambda: Results(Path("sweep")).description.machine)
    assert "--redo" in run("--repeats", 3).stderr
    assert table().seconds[: len(before)].equals(before.seconds)
    assert table().groupby(["algorithm", "threads"]).size().eq(3).all()
    assert set(table().session[len(before) :]) == {len(recorded["sessions"])}


def test_a_resume_keeps_the_first_device_and_refuses_another(monkeypatch):
    runtimes.require("gpu-hybrid")
    run(SMALL, "--algorithms", "gpu-hybrid", *ONCE, "--device", 0)
    monkeypatch.setenv("SCCBENCH_DEVICE", "")
    asked, real = [], parent.Worker.name_device
    monkeypatch.setattr(
        parent.Worker, "name_device", lambda self, entry: asked.append(entry.device) or real(self, entry)
    )
    run("--repeats", 2)
    assert (asked, table().device.nunique()) == (["0"], 1)
    monkeypatch.setattr(parent.Worker, "name_device", lambda *_: "GPU device Other")
    assert "not on the GPU device Other" in run("--device", "Other", status=2).stderr


@not_on_windows("signals")
def test_a_sweep_that_a_scheduler_ends_tidies_up_and_resumes():
    Path("temporary").mkdir()
    command = [
        *PROGRAM,
        "run",
        SMALL,
        "--algorithms",
        f"{PLUGINS}:ended_by_the_scheduler",
        "--threads",
        "1",
        "--out",
        "sweep",
    ]
    ended = subprocess.run(
        command, env=os.environ | {"TMPDIR": str(Path("temporary").absolute())}, capture_output=True, text=True
    )
    assert (ended.returncode, "To resume" in ended.stderr, os.listdir("temporary")) == (143, True, [])
    run("--repeats", 2)
    assert table().status.tolist() == ["ok"] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="needs names that are not UTF-8")
def test_paths_that_are_not_utf8_work(monkeypatch):
    monkeypatch.setattr(log, "propagate", False)  # pytest's own workers could not pass such a record on
    folder = Path(os.fsdecode(b"caf\xe9"))
    folder.mkdir()
    graph, code, out = (folder / os.fsdecode(name) for name in (b"g\xff.txt", b"m\xff.py", b"out\xff"))
    graph.write_text("1 2\n")
    shutil.copy(PLUGINS, code)
    cli("run", graph, "--algorithms", f"{code}:right,{code}:writes", *ONCE, "--out", out, status=1)
    assert "Measured 2 points, and kept 1" in cli("run", "--repeats", 2, "--out", out, status=1).stderr
    for command in (["plot"], ["report"], ["compare", out, "--json"]):
        cli(*command, out)


def test_a_users_code_that_hangs_before_its_first_run_times_out(monkeypatch):
    monkeypatch.setattr(parent, "_IMPORT_SECONDS", 0)
    monkeypatch.setattr(parent, "_PREPARING", 1)
    Path("stuck.py").write_text("import time\ntime.sleep(600)\n")
    hang = [sys.executable, "stuck.py", "{graph}"]
    Path("p.yaml").write_text(yaml.safe_dump({"command": hang, "prepare": hang, "format": "el", "sccs": r"(\d+)"}))
    run(SMALL, "--algorithms", "stuck.py:f,p.yaml", *ONCE, "--timeout", 1)
    runs = table().set_index("algorithm")
    assert runs.status.to_dict() == {"tarjan": "ok", "stuck:f": "timeout", "p": "timeout"}
    assert "importing" in runs.detail["stuck:f"]
    assert "importing" in cli("check", "stuck.py:f", "--timeout", 0.3, status=1).stderr
