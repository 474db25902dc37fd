from pathlib import Path

import pandas as pd
import pytest

from sccbench.algorithms import ALGORITHMS
from sccbench.bench.store.plan import Plan
from sccbench.bench.sweep.experiments import plans, read_all
from sccbench.bench.sweep.planning import Roster
from tests import runtimes
from tests.helpers import cli


@pytest.mark.parametrize("name", read_all())
@pytest.mark.rendered
def test_each_experiment_runs_and_draws(name):
    for part in read_all()[name].parts.values():
        for algorithm in part.algorithms:
            runtimes.require(algorithm)
    result = cli("experiment", name, "--scale", 0.002, "--repeats", 1, "--out", "sweep")
    assert set(pd.read_csv("sweep/runs.csv").status) == {"ok"}
    drawn = {path.stem for path in Path("sweep/figures").iterdir()}
    assert drawn == (
        {chart.name for chart in read_all()[name].charts}
        or {"fig6-speedup", "fig7-phases", "fig8-resolved", "fig9-scc-sizes"}
    )
    assert ("livej" in result.stderr) == (name in ("hong2013", "li2017", "survey", "bloemen2016"))
    assert "another" in cli("experiment", name, "--scale", 0.5, "--out", "sweep", status=2).stderr


def test_an_experiment_takes_other_algorithms_and_keeps_them():
    arguments = ["experiment", "tomkins2015", "--out", "sweep"]
    cli(*arguments, "--scale", 0.002, "--repeats", 1, "--threads", 1, "--algorithms", "method2")
    cli(*arguments, "--algorithms", "auto")
    cli(*arguments, "--repeats", 2)
    assert pd.read_csv("sweep/runs.csv").groupby("algorithm").size().to_dict() == {
        "auto": 12,
        "method2": 12,
        "tarjan": 12,
    }


def test_the_survey_has_every_cpu_algorithm_and_takes_a_real_graph_where_one_is_fetched(register):
    Path("roads.txt").write_text("1 2\n2 1\n2 3\n")
    register(**{"ca-road": {"url": str(Path("roads.txt").resolve())}})
    cli("fetch", "ca-road")
    (plan,), record = plans("survey", 0.01, Plan(), None, Roster())
    assert set(plan.algorithms) == {name for name, known in ALGORITHMS.items() if not known.extra and known.in_survey}
    assert "method2-colours-only" not in plan.algorithms
    kinds = record.parts["kinds"].kinds
    assert list(kinds) == list(plan.graphs)
    assert list(kinds.values()) == ["social", "web", "citation", "road", "k-NN", "state space", "mesh sweep", "chain"]
    assert kinds["ca-road"] == "road"
