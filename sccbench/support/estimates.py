"""What is concluded from samples: estimates with 95% intervals, and `compare`, on which every verdict rests.

An estimate is a product of powers of samples' medians. That covers a time, a speed-up, a geometric mean of those, and
the ratio of any two. A sample that both sides of a ratio hold, such as their baseline's, cancels with its noise.

A median's own interval is read off two order statistics, so it assumes no distribution and may be lopsided, as times
on a busy machine are. On each side, the samples' errors in the logarithm add up as variances do.
"""

import enum
import math
import statistics
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

FEWEST_SAMPLES = 3
LEAST_CHANGE = 1.02  # repeats share a process and its layout in memory, so they cannot vouch for a smaller difference
_NORMAL = statistics.NormalDist()


class Verdict(enum.Enum):
    LESS = enum.auto()
    GREATER = enum.auto()
    UNDECIDED = enum.auto()


class _Sample:
    def __init__(self, values: Iterable[float]) -> None:
        self._sorted = sorted(values)
        self.size = len(self._sorted)
        self.median = statistics.median(self._sorted) if self._sorted else math.nan

    @cached_property
    def errors(self) -> tuple[float, float]:
        """Of the median's logarithm, downwards and upwards; NaN if they cannot be told."""
        rank = max(round((self.size + 1) / 2 - math.sqrt(self.size)), 1)  # about two standard errors from the middle
        if self.size < FEWEST_SAMPLES or self._sorted[rank - 1] <= 0:
            return math.nan, math.nan
        chance = sum(math.comb(self.size, count) for count in range(rank)) / 2**self.size  # that the median is beyond
        deviations = _NORMAL.inv_cdf(1 - chance)
        below, above = self.median / self._sorted[rank - 1], self._sorted[-rank] / self.median
        return math.log(below) / deviations, math.log(above) / deviations


@dataclass(frozen=True, eq=False)
class Estimate:
    """What is not known of it is NaN."""

    _powers: dict[_Sample, float]

    @classmethod
    def of(cls, values: Iterable[float]) -> "Estimate":
        return cls({_Sample(values): 1})

    def __truediv__(self, other: "Estimate") -> "Estimate":
        return _product([(self, 1), (other, -1)])

    @cached_property
    def value(self) -> float:
        above = math.prod(sample.median**power for sample, power in self._powers.items() if power > 0)
        below = math.prod(sample.median**-power for sample, power in self._powers.items() if power < 0)
        return above / below if below else math.nan

    @cached_property
    def low(self) -> float:
        return self.value / self._reach(upwards=False)

    @cached_property
    def high(self) -> float:
        return self.value * self._reach(upwards=True)

    def _reach(self, upwards: bool) -> float:
        errors = [power * sample.errors[upwards == (power > 0)] for sample, power in self._powers.items()]
        return math.exp(_NORMAL.inv_cdf(0.975) * math.hypot(*errors)) if errors else math.nan


UNKNOWN = Estimate.of([])


def geometric_mean(estimates: Collection[Estimate]) -> Estimate:
    return _product([(estimate, 1 / len(estimates)) for estimate in estimates]) if estimates else UNKNOWN


def _product(factors: list[tuple[Estimate, float]]) -> Estimate:
    powers: dict[_Sample, float] = defaultdict(float)
    for estimate, exponent in factors:
        if math.isnan(estimate.value):
            return UNKNOWN
        for sample, power in estimate._powers.items():
            powers[sample] += exponent * power
    return Estimate({sample: power for sample, power in powers.items() if abs(power) > 1e-12})


def compare(one: Estimate, other: Estimate, factor: float = 1) -> Verdict:
    """How `one` stands to `factor` times `other`. It is decided only if the whole interval of their ratio says so."""
    ratio = one / other
    if ratio.low > factor * LEAST_CHANGE:
        return Verdict.GREATER
    return Verdict.LESS if ratio.high < factor / LEAST_CHANGE else Verdict.UNDECIDED


def leader(estimates: Sequence[Estimate], way: Verdict) -> Estimate | None:
    """The one that is `LESS`, or `GREATER`, than each other one that is known, if there are others."""
    known = sorted((each for each in estimates if not math.isnan(each.value)), key=lambda each: each.value)
    if len(known) < 2:
        return None
    first, *others = known if way is Verdict.LESS else known[::-1]
    return first if all(compare(first, other) is way for other in others) else None
