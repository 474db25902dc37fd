import numpy as np
import pytest
from scipy import stats

from sccbench.report import intervals
from tests.report.sweeps import invent
from tests.support import cli

STEADY = [1.0, 1.01, 0.99, 1.0, 1.02]


def sweep(folder, seconds, **options):
    return invent(folder, {("g", "auto", 2): seconds}, **options)


@pytest.mark.parametrize(
    ("seconds", "verdict", "status"),
    [
        ([1.5 * s for s in STEADY], "slower", 1),
        ([1.06 * s for s in STEADY], "slower", 0),
        ([0.5 * s for s in STEADY], "faster", 0),
        ([0.6, 2.5, 1.0, 2.0, 1.4], "within noise", 0),
        ([3.0], "too few repeats", 0),
        (["timeout"], "now fails", 1),
    ],
)
def test_a_change_is_called_only_beyond_the_noise(seconds, verdict, status):
    assert (
        verdict in cli("compare", sweep("old", STEADY), sweep("new", seconds), "--threshold", 10, status=status).stdout
    )
    assert not cli("compare", "old", "new").stderr


def test_other_machines_and_graphs_are_warned_of():
    result = cli("compare", sweep("old", STEADY), sweep("new", [5, 5], cpu="Other", fingerprint="b"), "--threshold", 10)
    assert "machines differ" in result.stderr
    assert "graphs differ" in result.stderr


def test_intervals_match_scipys():
    new = [2 * s for s in STEADY]
    theirs = stats.ttest_ind(np.log(new), np.log(STEADY), equal_var=False).confidence_interval()
    assert intervals.ratio(STEADY, new) == pytest.approx([2, *np.exp(theirs)], rel=1e-4)
    assert intervals.half_width(STEADY) == pytest.approx(stats.t.ppf(0.975, 4) * stats.sem(STEADY), rel=1e-3)
