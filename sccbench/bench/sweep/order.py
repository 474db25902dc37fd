"""The order in which a graph's points take their turns. It changes from round to round, and favours none.

A short run's time depends on what ran just before it. So the rounds are the rows of a Williams square, in which each
point comes equally often at each place, and equally often after each other point.
"""

import itertools
import math
import random
from collections.abc import Iterable

from sccbench.bench.store.rows import Point

_GOLDEN = 0.382  # of the square from one row to the next, so that even a few rows are spread over it


def of_round(points: Iterable[Point], seed: int, number: int) -> list[Point]:
    """It depends on which points there are, and not on the order in which they were given."""
    drawn = sorted(points)
    random.Random(f"{seed} {drawn}").shuffle(drawn)
    size = len(drawn)
    step = next(step for step in itertools.count(max(round(_GOLDEN * size), 1)) if math.gcd(step, size) == 1)
    zigzag = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(size)]  # 0, 1, -1, 2, -2, ...
    row = [drawn[(number * step + offset) % size] for offset in zigzag]
    is_mirrored = size % 2 == 1 and number // size % 2 == 1  # an odd square is balanced only with its mirror image
    return row[::-1] if is_mirrored else row
