import numpy as np
import pytest
from scipy import stats

from sccbench.report.numbers import intervals
from tests.report.test_comparison import STEADY


def test_intervals_match_scipys():
    new = [2 * s for s in STEADY]
    theirs = stats.ttest_ind(np.log(new), np.log(STEADY), equal_var=False).confidence_interval()
    assert intervals.ratio(STEADY, new) == pytest.approx([2, *np.exp(theirs)], rel=1e-4)
    assert intervals.half_width(STEADY) == pytest.approx(stats.t.ppf(0.975, 4) * stats.sem(STEADY), rel=1e-3)


def test_the_interval_of_a_speed_up_covers_the_truth():
    rng = np.random.default_rng(1)
    trials = [[(3 * rng.lognormal(0, 0.1, 5), rng.lognormal(0, 0.2, 5)) for _ in range(3)] for _ in range(500)]
    for graphs in (1, 3):
        ratios = [intervals.speedup(pairs[:graphs]) for pairs in trials]
        assert 0.93 < np.mean([ratio.low < 3 < ratio.high for ratio in ratios]) < 0.995
