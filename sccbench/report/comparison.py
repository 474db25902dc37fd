"""Two sweeps, point by point."""

import math
from dataclasses import dataclass

import pandas as pd

from sccbench.bench.rows import Point
from sccbench.errors import SccbenchError
from sccbench.report import intervals
from sccbench.report.summary import POINT, Summary
from sccbench.report.table import Table, significant

# Repeats within a sweep do not show the drift between sweeps, so a smaller difference is never called a change.
_LEAST_CHANGE = 1.02
_COLUMNS = ["Graph", "Algorithm", "Threads", "Old ms", "New ms", "New / old", "95% interval", "Verdict"]
_NOTE = "Ratios are of geometric means. A change is called only where the whole interval is over 2% from 1."


@dataclass
class Comparison:
    table: Table
    warnings: list[str]
    slowdowns: list[float]  # the ratio of each point called slower; infinite if it now fails


def compare(old: Summary, new: Summary) -> Comparison:
    before, after = _seconds(old), _seconds(new)
    shared = [point for point in before if point in after]
    if not shared:
        raise SccbenchError(f"{old.folder} and {new.folder} have no graph, algorithm and thread count in common.")
    changed = {name for name, mark in old.graphs.fingerprint.items() if new.graphs.fingerprint.get(name, mark) != mark}
    warnings = _other_conditions(old, new)
    warnings += [f"the graphs differ: {name} has other edges in the new sweep." for name in sorted(changed)]
    if lone := len(before.keys() ^ after.keys()):
        warnings.append(f"{lone} point(s) are in only one of the sweeps, and are left out.")
    rows, slowdowns = [], []
    for point in shared:
        then, now = before[point], after[point]
        if then is None or now is None:
            ratio, verdict, cells = math.inf, _verdict_on_failure(then is None, now is None), ["", ""]
        else:
            ratio, low, high = intervals.ratio(then, now)
            verdict = "another graph" if point.graph in changed else _verdict(low, high)
            cells = [f"{ratio:.2f}", "" if math.isnan(low) else f"{low:.2f} to {high:.2f}"]
        if verdict in ("slower", "now fails"):
            slowdowns.append(ratio)
        rows.append([*new.point_labels(*point), _milliseconds(then), _milliseconds(now), *cells, verdict])
    table = Table("comparison", f"{new.folder} against {old.folder}", _COLUMNS, rows, left=(0, 1, 7), notes=[_NOTE])
    return Comparison(table, warnings, slowdowns)


def _seconds(summary: Summary) -> dict[Point, "pd.Series | None"]:
    """Each point's samples; None for one that failed."""
    good = {key: runs.seconds for key, runs in summary.good.groupby(POINT)}
    return {Point(*key): good.get(key) for key in summary.runs[POINT].itertuples(index=False, name=None)}


def _milliseconds(seconds: "pd.Series | None") -> str:
    return "" if seconds is None else significant(1000 * seconds.median())


def _verdict(low: float, high: float) -> str:
    if math.isnan(low):
        return "too few repeats"
    if low > _LEAST_CHANGE:
        return "slower"
    return "faster" if high < 1 / _LEAST_CHANGE else "within noise"


def _verdict_on_failure(failed_then: bool, fails_now: bool) -> str:
    if failed_then and fails_now:
        return "fails in both"
    return "now fails" if fails_now else "now works"


def _other_conditions(old: Summary, new: Summary) -> list[str]:
    warnings = []
    if old.machine != new.machine:
        warnings.append(f"the machines differ: {old.machine} against {new.machine}.")
    then, now = old.description.threading_layer, new.description.threading_layer
    if then != now:
        warnings.append(f"the threading layers differ: {then} against {now}.")
    layouts = old.description.machine, new.description.machine
    for fact, counts in (
        ("sockets", [m.sockets for m in layouts]),
        ("physical cores", [m.physical_cores for m in layouts]),
    ):
        if None not in counts and counts[0] != counts[1]:
            warnings.append(f"the machines' {fact} differ: {counts[0]} against {counts[1]}.")
    if None not in (old.thread_settings, new.thread_settings) and old.thread_settings != new.thread_settings:
        warnings.append(f"the thread settings differ: {old.thread_settings} against {new.thread_settings}.")
    return warnings
