"""95% confidence intervals from few samples, by Student's t."""

import math
import statistics
from collections.abc import Collection
from typing import NamedTuple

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


_MEDIANS_LOSS = math.sqrt(math.pi / 2)  # how much more a median varies than a mean, for normal samples

FEWEST_SAMPLES = 3  # with two, t is 12.7, and an interval can span many powers of ten

Samples = Collection[float]


class Ratio(NamedTuple):
    value: float
    low: float  # NaN with too few samples
    high: float


UNKNOWN = Ratio(math.nan, math.nan, math.nan)


def _t(freedom: float) -> float:
    return _T[max(known for known in _T if known <= max(freedom + 1e-9, 1))]


def half_width(samples: Collection[float]) -> float:
    """Of the interval around the mean; NaN for too few samples."""
    if len(samples) < FEWEST_SAMPLES:
        return math.nan
    return _t(len(samples) - 1) * math.sqrt(_variance_of_mean(list(samples)))


def ratio(old: Samples, new: Samples) -> Ratio:
    """New over old, of geometric means, with Welch's interval on the logarithms."""
    value = statistics.geometric_mean(new) / statistics.geometric_mean(old)
    return _around(value, _welch_half_width([old, new]))


def speedup(pairs: list[tuple[Samples, Samples]]) -> Ratio:
    """The geometric mean, over pairs of a baseline's seconds and another's, of the ratio of their medians."""
    ratios = [statistics.median(base) / statistics.median(own) for base, own in pairs]
    value = math.prod(ratio ** (1 / len(ratios)) for ratio in ratios)
    groups = [samples for pair in pairs for samples in pair]
    width = _welch_half_width(groups) if min(map(len, groups)) >= FEWEST_SAMPLES else math.nan
    return _around(value, _MEDIANS_LOSS * width / len(pairs))


def _around(value: float, half_width: float) -> Ratio:
    return Ratio(value, value * math.exp(-half_width), value * math.exp(half_width))


def _variance_of_mean(samples: list[float]) -> float:
    return statistics.variance(samples) / len(samples)


def _welch_half_width(groups: list[Samples]) -> float:
    """Of a sum or difference of the groups' mean logarithms."""
    if any(len(samples) < 2 or min(samples) <= 0 for samples in groups):
        return math.nan
    variances = [_variance_of_mean([math.log(sample) for sample in samples]) for samples in groups]
    if sum(variances) == 0:
        return 0
    shares = (variance**2 / (len(samples) - 1) for variance, samples in zip(variances, groups, strict=True))
    return _t(sum(variances) ** 2 / sum(shares)) * math.sqrt(sum(variances))
