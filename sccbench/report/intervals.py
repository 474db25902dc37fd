"""95% confidence intervals from few samples, by Student's t."""

import math
from typing import Any

import numpy as np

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


def half_width(samples: Any) -> float:
    """Of the interval around the mean; NaN for a single sample."""
    return _t(len(samples) - 1) * math.sqrt(np.var(samples, ddof=1) / len(samples)) if len(samples) > 1 else math.nan


def ratio(old: Any, new: Any) -> tuple[float, float, float]:
    """New over old, of geometric means, with the ends of Welch's interval on the logarithms."""
    logs = [np.log(np.maximum(np.asarray(samples, float), 1e-12)) for samples in (old, new)]
    centre, width = float(logs[1].mean() - logs[0].mean()), math.nan
    if min(map(len, logs)) > 1:
        variances = [float(np.var(values, ddof=1)) / len(values) for values in logs]
        spread = sum(variance**2 / (len(values) - 1) for variance, values in zip(variances, logs, strict=True))
        width = _t(sum(variances) ** 2 / spread) * math.sqrt(sum(variances)) if spread else 0
    return math.exp(centre), math.exp(centre - width), math.exp(centre + width)
