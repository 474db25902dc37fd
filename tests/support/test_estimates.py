import math

import numpy as np
import pytest

from sccbench.support.estimates import UNKNOWN, Estimate, Verdict, compare, geometric_mean, leader

NOISES = {
    "normal": lambda rng, size: rng.lognormal(0, 0.2, size),
    "interrupted": lambda rng, size: rng.lognormal(0, 0.05, size) * np.where(rng.random(size) < 0.2, 3, 1),
    "two speeds": lambda rng, size: rng.lognormal(0, 0.03, size) * rng.choice([1, 2], size),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("repeats", "graphs"), [(3, 1), (5, 1), (5, 3), (30, 1)])
def test_the_interval_of_a_speed_up_covers_the_truth(noise, repeats, graphs):
    rng, covered = np.random.default_rng(1), []
    for _ in range(600):
        times = [[Estimate.of(factor * NOISES[noise](rng, repeats)) for factor in (3, 1)] for _ in range(graphs)]
        mean = geometric_mean([slow / fast for slow, fast in times])
        covered.append(mean.low < 3 < mean.high)
    assert np.mean(covered) > 0.93


def test_an_interval_is_about_as_wide_as_theory_has_it():
    values = np.random.default_rng(1).lognormal(0, 0.1, 4000)
    estimate = Estimate.of(values)
    assert estimate.value == np.median(values)
    assert math.log(estimate.high / estimate.value) == pytest.approx(1.96 * 1.2533 * 0.1 / 4000**0.5, rel=0.25)


def test_a_shared_baseline_cancels_with_its_noise():
    baseline, one, other = (Estimate.of(values) for values in ([1, 10, 100], [0.99, 1, 1.01], [1.59, 1.6, 1.61]))
    assert (baseline / one).low < (baseline / other).high
    assert compare(baseline / one, baseline / other) is Verdict.GREATER
    assert [compare(other, one, factor) for factor in (1.4, 1.6, 1.8)] == [
        Verdict.GREATER,
        Verdict.UNDECIDED,
        Verdict.LESS,
    ]


@pytest.mark.parametrize("values", [[], [9], [9, 9], [0, 9, 9], [1.01] * 5])
def test_too_few_samples_or_too_small_a_difference_decide_nothing(values):
    assert compare(Estimate.of(values), Estimate.of([1] * 5)) is Verdict.UNDECIDED


def test_a_leader_is_ahead_of_every_other():
    quick, slow, noisy = Estimate.of([1] * 3), Estimate.of([2] * 3), Estimate.of([0.5, 3, 9])
    assert leader([slow, UNKNOWN, quick], Verdict.LESS) is quick
    assert leader([slow, quick], Verdict.GREATER) is slow
    assert leader([quick, slow, noisy], Verdict.LESS) is leader([quick], Verdict.LESS) is None
