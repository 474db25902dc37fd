"""Adding to a sweep, mending it, and being told what it lacks."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from tests.bench.sweep.test_sweep import PLUGINS, run, table
from tests.helpers import SMALL, cli

ONCE = ("--threads", 1, "--repeats", 1)


def test_an_added_algorithm_joins_the_plan_and_is_not_called_interleaved():
    run(SMALL, "--algorithms", "method2", *ONCE)
    cli("report", "sweep")
    assert "were interleaved" in Path("sweep/report.html").read_text()
    assert "Runs of auto were made by another command" in run("--algorithms", "auto").stderr
    cli("report", "sweep")
    assert "were interleaved" not in Path("sweep/report.html").read_text()
    run("--repeats", 2)
    assert table().groupby("algorithm").session.agg(list).to_dict() == {
        "tarjan": [0, 2],
        "method2": [0, 2],
        "auto": [1, 2],
    }
    assert json.loads(Path("sweep/sweep.json").read_text())["plan"]["algorithms"] == ["tarjan", "method2", "auto"]


def test_missing_runs_are_counted_and_named_until_they_are_made():
    Path("g.txt").write_text("1 2\noops\n")
    printed = run(SMALL, "g.txt", "--algorithms", "auto", "--threads", 1, "--repeats", 2, status=1).stderr
    assert "4 of 8 planned runs" in printed
    table().query("algorithm != 'auto' or repeat > 0").to_csv("sweep/runs.csv", index=False)
    for command in ("plot", "report"):
        printed = cli(command, "sweep").stderr
        assert all(words in printed for words in ("3 of 8 planned runs", "runs of auto on", "g, which could not"))
    assert "3 of 8 planned runs" in Path("sweep/report.html").read_text()
    Path("g.txt").write_text("1 2\n")
    assert "planned" not in run().stderr
    assert not table().duplicated(["graph", "algorithm", "repeat"]).any()


def test_a_mistake_begins_no_sweep_and_spoils_none():
    assert "Did you mean 'right'" in cli("run", SMALL, "--algorithms", f"{PLUGINS}:rigth", status=2).stderr
    assert not Path("results").exists()
    Path("g.csv").write_text("a,b\n1,2\n")
    run("g.csv", "--algorithms", "auto", *ONCE)
    before = Path("sweep/sweep.json").read_text()
    run("--algorithms", f"{PLUGINS}:rigth", status=2)
    assert Path("sweep/sweep.json").read_text() == before
    run("g.csv", "--columns", "b,a", "--repeats", 2, status=2)
    assert json.loads(Path("sweep/sweep.json").read_text())["plans"] == json.loads(before)["plans"]


def test_a_bare_plot_passes_over_a_sweep_with_no_runs():
    Path("bad.txt").write_text("1 2\noops\n")
    cli("run", SMALL, "--algorithms", "tarjan", *ONCE, "--out", "results/good")
    cli("run", "bad.txt", status=1)
    assert str(Path("results/good/figures")) in cli("plot").stdout


def test_retry_runs_failed_points_again_with_a_new_limit():
    run(SMALL, "--algorithms", f"{PLUGINS}:slow,{PLUGINS}:right", *ONCE, "--timeout", 0.5)
    before = table().set_index("algorithm")
    assert "--retry" in run().stderr
    run("--retry", "--timeout", 60)
    after = table().set_index("algorithm")
    assert (before.status["plugins:slow"], after.status["plugins:slow"]) == ("timeout", "ok")
    assert after.seconds["plugins:right"] == before.seconds["plugins:right"]
    assert "now works" in cli("compare", next(Path("sweep/earlier").iterdir()), "sweep").stdout
    assert "--out" in cli("run", SMALL, "--retry", status=2).stderr


def test_an_edited_import_is_refused_until_it_is_redone():
    shutil.copy(PLUGINS, "helper.py")
    Path("mine.py").write_text("from helper import right, weak")
    run(SMALL, "--algorithms", "Mine=mine.py:right", *ONCE)
    before = table()
    Path("helper.py").write_text(PLUGINS.read_text() + "# faster\n")
    assert "(helper.py)" in run("--repeats", 2, status=2).stderr
    assert "Did you mean" in run("--redo", "Mien", status=2).stderr
    run("--redo", "Mine")
    assert table().algorithm[table().seconds.isin(before.seconds)].tolist() == ["tarjan"]
    assert pd.read_csv(next(Path("sweep").glob("earlier/*/runs.csv"))).equals(before)
    assert "has changed" in run("--algorithms", "Mine=mine.py:weak", status=2).stderr


def test_a_program_that_is_rebuilt_during_a_sweep_or_after_it_is_not_mixed():
    Path("tool.py").write_text("import sys; print('n 1'); sys.argv[2] == '2' and print('#', file=open('tool.py', 'a'))")
    Path("p.yaml").write_text(
        yaml.safe_dump({"command": [sys.executable, "tool.py", "{graph}", "{seed}"], "format": "el", "sccs": r"n (\d)"})
    )
    Path("g.txt").write_text("1 2\n2 1\n")
    printed = run("g.txt", "--algorithms", "p.yaml", "--repeats", 3, status=1).stderr
    assert "tool.py changed while p was being measured" in printed
    assert sorted(table().algorithm) == ["p", "tarjan", "tarjan", "tarjan"]
    assert "(tool.py)" in run(status=2).stderr


@pytest.mark.parametrize(("function", "words"), [("writes", "read-only"), ("segfaults", "Segmentation fault")])
def test_a_crashs_whole_traceback_is_kept(function, words):
    run(SMALL, "--algorithms", f"{PLUGINS}:{function}", *ONCE, status=1)
    (path,) = Path("sweep/crashes").iterdir()
    assert f"crashes/{path.name}" in table().detail.iloc[0]
    assert all(part in path.read_text() for part in (words, f"in {function}", "in trial"))


def test_a_group_runs_what_is_fetched_and_a_wrong_count_is_warned_of(monkeypatch):
    Path("g.txt").write_text("1 2\n")
    datasets = {name: {"url": "http://127.0.0.1:9/g.txt", "sccs": 5} for name in ("here", "absent")}
    Path("own.yaml").write_text(yaml.safe_dump({"datasets": datasets, "groups": {"both": list(datasets)}}))
    monkeypatch.setenv("SCCBENCH_REGISTRY", "own.yaml")
    assert "sccbench fetch both" in run("both", status=1).stderr
    cli("fetch", "here", "--from", "g.txt")
    printed = run("both", "--algorithms", "tarjan", *ONCE).stderr
    assert "left out: absent" in printed
    assert table().graph.tolist() == ["here"]
    assert all("here has 2 SCCs, but 5 is published" in text for text in (printed, cli("scc", "here").stderr))
