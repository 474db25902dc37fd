"""Numbers as people read them, each with its plain value."""

import math
from typing import Self

from sccbench.support.estimates import UNKNOWN, Estimate, Verdict, leader


class Number(str):
    """A cell as people read it, with the one or more plain values that CSV holds in its place."""

    values: tuple[float, ...]
    estimate = UNKNOWN  # what it was read from, if it may be compared with others
    is_best = False

    def __new__(cls, text: str, *values: float) -> Self:
        cell = super().__new__(cls, text)
        cell.values = values
        return cell

    def read_from(self, estimate: Estimate) -> Self:
        self.estimate = estimate
        return self


def whole(value: float | None) -> Number:
    return Number("", math.nan) if value is None or math.isnan(value) else Number(f"{value:,.0f}", value)


def significant(value: float, suffix: str = "", digits: int = 3) -> Number:
    """With no exponent."""
    if not math.isfinite(value):
        return Number("", math.nan)
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return Number(f"{value:,.{decimals}f}{suffix}", value)


def estimated(estimate: Estimate, suffix: str = "") -> Number:
    return significant(estimate.value, suffix).read_from(estimate)


def milliseconds(seconds: Estimate) -> Number:
    return significant(1000 * seconds.value).read_from(seconds)


def number(value: float) -> Number:
    """A count in full, and anything else to three digits."""
    return whole(value) if float(value).is_integer() else significant(value)


def percent(share: float, decimals: int = 0) -> Number:
    return Number(f"{share:.{decimals}%}" if math.isfinite(share) else "", share)


def interval(low: float, high: float) -> Number:
    return Number(f"{significant(low)}–{significant(high)}" if math.isfinite(low * high) else "", low, high)


def projected_range(hopeful: float, cautious: float, suffix: str = "") -> Number:
    ends = dict.fromkeys(significant(end, digits=2) for end in sorted([hopeful, cautious]))
    return Number("–".join(ends) + suffix if math.isfinite(hopeful * cautious) else "", hopeful, cautious)


def with_best(cells: list[str], way: Verdict) -> list[str]:
    """Mark the cell that is decidedly `LESS`, or `GREATER`, than all the others, if one is."""
    numbers = [cell for cell in cells if isinstance(cell, Number)]
    best = leader([cell.estimate for cell in numbers], way)
    for cell in numbers:
        cell.is_best = cell.estimate is best
    return cells


def is_best(cell: str) -> bool:
    return isinstance(cell, Number) and cell.is_best
