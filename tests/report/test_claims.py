from pathlib import Path

import pandas as pd

from sccbench import algorithms
from sccbench.jit import Team
from sccbench.solve import runner
from tests.helpers import cli, parse


def test_the_log_has_the_sizes_that_each_task_leaves():
    pairs = " ".join(f"{v}>{v + 1} {v + 1}>{v}" for v in range(0, 8, 2))
    graph = parse(pairs)
    logs = [runner.solve(algorithms.get(f"method{method}-logged"), graph, Team(1)).counters for method in (1, 2)]
    columns = [[[log[f"task_{task}_{name}"] for task in (1, 2, 3)] for name in ("scc", "fw", "remain")] for log in logs]
    assert columns[0] == [[2, 2, 2], [0, 0, 0], [4, 2, 0]]
    assert "task_1_scc" not in logs[1]  # Trim2 has taken every pair


def test_random_pivots_take_more_trials_where_the_giant_scc_is_small():
    rings = " ".join(f"{v}>{v + 1} {v + 1}>{v}" for v in range(40, 1000, 2))
    graph = parse(rings + " " + " ".join(f"{v}>{(v + step) % 40}" for v in range(40) for step in (1, 2)))
    runs = [runner.solve(algorithms.get("method2-random-pivot"), graph, Team(1), seed) for seed in range(5)]
    assert runner.solve(algorithms.get("method2"), graph, Team(1)).counters["fwbw_trials"] == 1
    assert max(run.counters["fwbw_trials"] for run in runs) > 8
    assert all(run.phases["parallel-fwbw"].resolved == 38 + 2 * run.counters["fwbw_trials"] for run in runs)


def test_each_claim_has_a_table_and_its_algorithms_are_in_no_other():
    arguments = ["experiment", "hong2013", "--out", "sweep", "--repeats", 1]
    printed = cli(*arguments, "--scale", 0.01, "--threads", 1).stdout
    assert all(f"Section {section}" in printed for section in ("3.3", "4.1", "4.3"))
    tables = {path.stem: pd.read_csv(path) for path in Path("sweep/tables").glob("*.csv")}
    assert set(tables["timings"].Algorithm) == {"tarjan", "baseline", "method1", "method2"}
    assert set(tables["batch-size"].Time) == {"measured, 1 thread", "projected, 32 threads"}
    assert tables["first-tasks"]["M1 Remain"].max() > tables["first-tasks"]["M2 Remain"].max()
    assert all("unknown" not in set(tables[name].Verdict) for name in ("hybrid-sets", "random-pivot", "batch-size"))
    assert "no tasks are left" in set(tables["hybrid-sets"].Verdict)
    before = len(pd.read_csv("sweep/runs.csv"))
    assert "Section 4.1" in cli(*arguments, "--algorithms", "auto").stdout
    assert pd.read_csv("sweep/runs.csv").algorithm[before:].tolist() == ["auto"] * 4
