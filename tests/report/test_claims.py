from pathlib import Path

import pandas as pd
import pytest

from sccbench import algorithms
from sccbench.bench.store.description import ExperimentRun, PartRun
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import CounterRow, ProjectedPhaseRow, ProjectedRow
from sccbench.jit import Team
from sccbench.report import claims
from sccbench.report.numbers.summary import Summary
from sccbench.solve import runner
from tests.helpers import cli, parse
from tests.report.sweeps import invent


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
    assert tables["random-pivot"]["Misses by degree"][0] == "0 of 1"
    verdicts = {verdict for name in ("hybrid-sets", "random-pivot", "batch-size") for verdict in tables[name].Verdict}
    assert verdicts == {"undecided", "no tasks are left", "no pivot is needed"}  # from single runs
    assert "no tasks are left" in set(tables["hybrid-sets"].Verdict)
    before = len(pd.read_csv("sweep/runs.csv"))
    assert "Section 4.1" in cli(*arguments, "--algorithms", "auto").stdout
    assert pd.read_csv("sweep/runs.csv").algorithm[before:].tolist() == ["auto"] * 4


TIGHT, LOOSE = [0.99, 1, 1.01], [0.6, 1, 1.7]


@pytest.mark.parametrize(
    ("claim", "times", "noise", "verdict"),
    [
        ("hybrid-sets", {"": 1, "-colours-only": 9}, TIGHT, "holds"),
        ("hybrid-sets", {"": 1, "-colours-only": 2}, TIGHT, "a smaller gain"),
        ("hybrid-sets", {"": 1, "-colours-only": 1}, TIGHT, "does not hold"),
        ("hybrid-sets", {"": 1, "-colours-only": 9}, LOOSE, "a gain, of undecided size"),
        ("hybrid-sets", {"": 1, "-colours-only": 2}, LOOSE, "undecided"),
        ("random-pivot", {"": 2, "-random-pivot": 1}, TIGHT, "random is faster"),
        ("random-pivot", {"": 2, "-random-pivot": 1}, LOOSE, "undecided"),
        ("batch-size", {"-k1": 2, "-k8": 1, "-k64": 2}, TIGHT, "holds"),
        ("batch-size", {"-k1": 1, "-k8": 2, "-k64": 2}, TIGHT, "1 is better"),
        ("batch-size", {"-k1": 1, "-k8": 1.3, "-k64": 1}, LOOSE, "undecided"),
    ],
)
def test_a_verdict_rests_on_an_interval_and_never_on_a_projection(claim, times, noise, verdict):
    timings = {("g", f"method2{variant}", 2): [time * each for each in noise] for variant, time in times.items()}
    store = Results(Path(invent("sweep", timings)))
    for point, seconds in timings.items():
        store.append([CounterRow(*point, 0, counter=name, value=5) for name in ("tasks", "fwbw_trials")])
        times = {"seconds": seconds[1], "serial_seconds": 0, "work_seconds": 1}
        store.append([ProjectedPhaseRow(*point[:2], 32, phase="trim", **times)])
        store.append([ProjectedRow(*point[:2], 32, **times)])
    measured, *projected = claims.MAKERS[claim](Summary(store)).rows
    assert measured[-1] == verdict
    assert [row[-1] for row in projected] == ["undecided"] * (claim == "batch-size")


def test_the_claims_of_bloemen_stand_beside_their_figures():
    timings = {("g", "tarjan", 1): [2] * 5, ("g", "method2", 1): [3] * 5, ("g", "method2", 2): [1] * 5}
    timings |= {("g", "ufscc", 1): [8] * 5, ("g", "ufscc", 2): [4] * 5}
    store = Results(Path(invent("sweep", timings)))
    part = PartRun(graphs={"g": None}, algorithms=["method2", "ufscc"], kinds={"g": "random"})
    store.description.experiment = ExperimentRun(name="bloemen2016", scale=1, parts={"graphs": part}, charts=[])
    beside, verdicts = claims.tables(Summary(store))
    assert beside.rows[1] == ["random", "method2", "2", "2.00×", "2.9×", "18×"]
    assert [row[1:] for row in verdicts.rows] == [
        ["UFSCC gains from threads", "2.00×", "1.80×", "holds"],
        ["Method 2 beats UFSCC", "4.00×", "3.22×", "holds"],
        ["UFSCC beats Tarjan", "0.500×", "0.900×", "not at so few threads, as published"],
    ]
