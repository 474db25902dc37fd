"""Numbers as people read them, each with its plain value."""

import math
from collections.abc import Callable
from typing import Self


class Number(str):
    """A cell as people read it, with the one or more plain values that CSV holds in its place."""

    values: tuple[float, ...]
    is_best = False

    def __new__(cls, text: str, *values: float) -> Self:
        cell = super().__new__(cls, text)
        cell.values = values
        return cell


def whole(value: float | None) -> Number:
    return Number("", math.nan) if value is None or math.isnan(value) else Number(f"{value:,.0f}", value)


def significant(value: float, suffix: str = "") -> Number:
    """Three significant digits, and no exponent."""
    if not math.isfinite(value):
        return Number("", math.nan)
    decimals = max(2 - math.floor(math.log10(abs(value))), 0) if value else 0
    return Number(f"{value:,.{decimals}f}{suffix}", value)


def number(value: float) -> Number:
    """A count in full, and anything else to three digits."""
    return whole(value) if float(value).is_integer() else significant(value)


def percent(share: float, decimals: int = 0) -> Number:
    return Number(f"{share:.{decimals}%}" if math.isfinite(share) else "", share)


def interval(low: float, high: float) -> Number:
    return Number(f"{significant(low)}–{significant(high)}" if math.isfinite(low * high) else "", low, high)


def with_best(cells: list[str], best: Callable[[list[float]], float]) -> list[str]:
    """Mark the cells that have the `best` of several values, as `min` or `max` tells it."""
    numbers = [cell for cell in cells if isinstance(cell, Number) and math.isfinite(cell.values[0])]
    values = [cell.values[0] for cell in numbers]
    for cell in numbers if len(set(numbers)) > 1 else []:
        cell.is_best = cell == numbers[values.index(best(values))]  # so are those that read the same
    return cells


def is_best(cell: str) -> bool:
    return isinstance(cell, Number) and cell.is_best
