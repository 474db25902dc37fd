from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.experiments import read_all
from tests import runtimes
from tests.support import cli


@pytest.mark.parametrize("name", read_all())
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
    assert ("livej" in result.stderr) == (name in ("hong2013", "li2017"))
    assert "another" in cli("experiment", name, "--scale", 0.5, "--out", "sweep", status=2).stderr
