import json
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest

from sccbench.bench.sweep import machine
from sccbench.support.host import usable_cores
from tests.helpers import ROOT, SMALL, cli, press_ctrl_c, start_apart, wait_until

PLUGINS = ROOT / "tests/bench/plugins.py"


def run(*arguments, **options):
    return cli("run", *arguments, "--out", "sweep", **options)


def table(name="runs"):
    return pd.read_csv(f"sweep/{name}.csv")


def test_a_sweep_is_interleaved_checked_and_marked():
    many = 16 * usable_cores()
    printed = run(SMALL, "--threads", f"1,{many}", "--repeats", 2).stdout
    runs = table()
    first, second = runs[runs.threads == 1].algorithm.to_numpy().reshape(2, 4).tolist()
    assert first != second
    assert set(first) == set(second) == {"tarjan", "baseline", "method1", "method2"}
    assert set(zip(runs.status, runs.checked, runs.largest_scc, strict=True)) == {("ok", "labels", 2100)}
    assert (runs.oversubscribed == (runs.threads == many)).all()
    assert f"{many}†" in printed
    assert printed.startswith("Median milliseconds (and speed-up over Tarjan)")
    phases = table("phases").groupby(["algorithm", "threads", "repeat"])[["seconds", "resolved"]].sum()
    assert (phases.resolved == 3000).all()
    assert (phases.seconds <= runs.set_index(phases.index.names).seconds.loc[phases.index]).all()
    assert table("scc_sizes").prod(axis=1, numeric_only=True).sum() == 3000
    meta = json.loads(Path("sweep/sweep.json").read_text())
    assert (meta["version"], meta["seed"], meta["machine"]["usable_cores"]) == (1, 1, usable_cores())
    assert meta["threading_layer"] in ("omp", "tbb", "workqueue")


def test_failures_are_recorded_and_the_sweep_goes_on():
    names = ["weak", "hangs", "dies", "writes", "wrong_later", "right"]
    algorithms = ",".join(f"{PLUGINS}:{name}" for name in names)
    printed = run(SMALL, "--algorithms", algorithms, "--threads", 1, "--repeats", 2, "--timeout", 1.5, status=1).stdout
    last = table().groupby("algorithm").last().loc[[f"plugins:{name}" for name in names]]
    assert last.status.tolist() == ["wrong", "timeout", "crashed", "crashed", "wrong", "ok"]
    assert "were joined" in last.detail.iloc[0]
    assert "read-only" in last.detail.iloc[3]
    assert "wrong_later" not in printed.partition("Failed points")[0]
    assert not psutil.pid_exists(int(Path("hanging.pid").read_text()))


def test_the_same_out_extends_and_mends_a_torn_row():
    run(SMALL, "--algorithms", "method2", "--threads", 1, "--repeats", 1)
    before = Path("sweep/runs.csv").read_text()
    with open("sweep/runs.csv", "a") as runs, open("sweep/phases.csv", "a") as phases:
        runs.write(f'"{SMALL}",tarjan,1,1,ok,0.0')
        phases.write(f'"{SMALL}",tarjan,1,1,tarjan,99,3000\n')
    run("--repeats", 2)
    assert Path("sweep/runs.csv").read_text().startswith(before)
    assert table().repeat.tolist() == [0, 0, 1, 1]
    assert table("phases").seconds.max() < 99


@pytest.mark.parametrize("blow", [press_ctrl_c, subprocess.Popen.kill], ids=["Ctrl-C", "kill"])
def test_an_interrupted_sweep_leaves_no_worker_and_resumes(blow):
    arguments = [SMALL, "--algorithms", f"{PLUGINS}:hangs_once", "--threads", "1", "--repeats", "3"]
    with start_apart("from sccbench.cli import main; main()", ["run", *arguments, "--out", "sweep"]) as parent:
        wait_until(lambda: Path("hanging.pid").exists() and Path("hanging.pid").read_text())
        assert "another sccbench" in run(*arguments, status=1).stderr
        worker = psutil.Process(int(Path("hanging.pid").read_text()))
        blow(parent)
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE, 10)
    before = Path("sweep/runs.csv").read_text()
    assert table().algorithm.tolist().count("plugins:hangs_once") == 1
    run(*arguments)
    assert Path("sweep/runs.csv").read_text().startswith(before)
    assert table().repeat.tolist() == [0, 0, 1, 1, 2, 2]


def test_a_sweep_never_mixes_graphs_code_seeds_or_machines(monkeypatch):
    Path("g.txt").write_text("1 2\n")
    Path("mine.py").write_text(PLUGINS.read_text())
    run("g.txt", "--algorithms", "mine.py:right", "--threads", 1, "--repeats", 1)
    assert "--seed 1" in run("--seed", 5, status=2).stderr
    Path("g.txt").write_text("1 2\n2 1\n")
    assert "not the graph" in run("--repeats", 2, status=2).stderr
    Path("mine.py").write_text(PLUGINS.read_text() + "# edited\n")
    assert "has changed" in run(status=2).stderr
    monkeypatch.setattr(machine.system, "cpu_name", lambda: "another")
    assert "cpu" in run(status=2).stderr
    assert len(table()) == 2


def test_files_of_one_name_a_broken_one_and_a_busy_machine(monkeypatch):
    for folder, text in (("a", "1 2\n"), ("b", "1 2\noops\n"), ("c", "1 2\n2 1\n")):
        Path(folder).mkdir()
        Path(folder, "g.txt").write_text(text)
    monkeypatch.setattr(psutil, "cpu_percent", lambda *_, **__: [100] * psutil.cpu_count())
    message = run("a/g.txt", "b/g.txt", "c/g.txt", "--algorithms", "tarjan", "--repeats", 1, status=1).stderr
    assert "b/g.txt, line 2" in message
    assert "busy" in message
    assert table()[["graph", "sccs"]].to_numpy().tolist() == [["a/g.txt", 2], ["c/g.txt", 1]]


def test_someone_elses_table_is_not_overwritten():
    Path("sweep").mkdir()
    Path("sweep/runs.csv").write_text("mine")
    run(SMALL, status=2)
    assert Path("sweep/runs.csv").read_text() == "mine"
