"""95% confidence intervals from few samples, by Student's t."""

import math
import statistics
from collections.abc import Collection

# The 97.5% point by degrees of freedom. Between entries the next lower one is used, which only widens an interval.
_T = {
    1: 12.706,
    2: 4.303,
    3: 3.182,
    4: 2.776,
    5: 2.571,
    6: 2.447,
    7: 2.365,
    8: 2.306,
    10: 2.228,
    15: 2.131,
    30: 2.042,
    120: 1.98,
}


def _t(freedom: float) -> float:
    return _T[max(known for known in _T if known <= max(freedom + 1e-9, 1))]


def half_width(samples: Collection[float]) -> float:
    """Of the interval around the mean; NaN for a single sample."""
    if len(samples) < 2:
        return math.nan
    return _t(len(samples) - 1) * math.sqrt(_variance_of_mean(list(samples)))


def ratio(old: Collection[float], new: Collection[float]) -> tuple[float, float, float]:
    """New over old, of geometric means, with the ends of Welch's interval on the logarithms."""
    before, after = _logarithms(old), _logarithms(new)
    centre, width = statistics.fmean(after) - statistics.fmean(before), _welch_half_width(before, after)
    return math.exp(centre), math.exp(centre - width), math.exp(centre + width)


def _logarithms(samples: Collection[float]) -> list[float]:
    return [math.log(max(sample, 1e-12)) for sample in samples]


def _variance_of_mean(samples: list[float]) -> float:
    return statistics.variance(samples) / len(samples)


def _welch_half_width(first: list[float], second: list[float]) -> float:
    if min(len(first), len(second)) < 2:
        return math.nan
    a, b = _variance_of_mean(first), _variance_of_mean(second)
    if a + b == 0:
        return 0
    freedom = (a + b) ** 2 / (a**2 / (len(first) - 1) + b**2 / (len(second) - 1))
    return _t(freedom) * math.sqrt(a + b)
