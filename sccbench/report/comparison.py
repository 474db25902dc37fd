"""Two sweeps, point by point."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass

from sccbench.bench.store.rows import Point
from sccbench.errors import SccbenchError
from sccbench.report.numbers import caveats, intervals
from sccbench.report.numbers.formatting import interval, significant
from sccbench.report.numbers.summary import Summary, points_in
from sccbench.report.tables.table import Table
from sccbench.support.wording import counted

# Repeats within a sweep do not show the drift between sweeps, so a smaller difference is never called a change.
_LEAST_CHANGE = 1.02
_BEYOND_NOISE = 2  # a ratio that is not put down to noise, however wide its interval
_COLUMNS = ["Graph", "Algorithm", "Threads", "Old ms", "New ms", "New / old", "95% interval", "Verdict"]
_NOTE = "Times are geometric means. A change is called only where the whole interval is over 2% from 1."
_UNJUDGED = ("too few repeats", "too quick to time", "another graph", "missing now")
_JUDGED = ("slower", "faster", "within noise", "too noisy")


@dataclass
class _Outcome:
    verdict: str
    ratio: intervals.Ratio = intervals.UNKNOWN


@dataclass
class Comparison:
    table: Table
    warnings: list[str]
    outcomes: list[_Outcome]

    def objections(self, threshold: float) -> list[str]:
        """Why a gate that allows a slowdown of `threshold` percent must fail. It does if it cannot judge."""
        past = Counter(each.verdict for each in self.outcomes if each.ratio.value > 1 + threshold / 100)
        verdicts = Counter(each.verdict for each in self.outcomes)
        slower = f"over {threshold:g}% slower"
        counts = [
            (verdicts["now fails"], "now fails", "now fail"),
            (past["slower"], f"is {slower}", f"are {slower}"),
            (
                past["too noisy"],
                f"seems {slower}, but is too noisy to judge",
                f"seem {slower}, but are too noisy to judge",
            ),
            *((verdicts[why], f"cannot be judged ({why})", f"cannot be judged ({why})") for why in _UNJUDGED),
        ]
        found = [counted(count, f"point {one}", f"points {several}") for count, one, several in counts if count]
        if not found and not any(verdicts[verdict] for verdict in _JUDGED):
            return ["no point has a time in both sweeps"]
        return found


def compare(old: Summary, new: Summary) -> Comparison:
    before, after = dict.fromkeys(points_in(old.runs)), set(points_in(new.runs))
    if not after.intersection(before):
        raise SccbenchError(f"{old.folder} and {new.folder} have no graph, algorithm and thread count in common.")
    changed = {name for name, mark in old.graphs.fingerprint.items() if new.graphs.fingerprint.get(name, mark) != mark}
    warnings = _other_conditions(old, new)
    warnings += [f"the graphs differ: {name} has other edges in the new sweep." for name in sorted(changed)]
    warnings += [f"{each.folder} has {caveats.progress(each)}." for each in (old, new) if each.coverage.missing]
    if added := len(after.difference(before)):
        warnings.append(f"the comparison leaves out {counted(added, 'point')} that only the new sweep has.")
    rows, outcomes = [], []
    for point in before:
        outcome = _judge(old, new, point) if point in after else _Outcome("missing now")
        if point.graph in changed and outcome.verdict in _JUDGED:
            outcome.verdict = "another graph"
        value, low, high = outcome.ratio
        times = _milliseconds(old, point), _milliseconds(new, point)
        has_interval = min(len(each.samples.get(point, [])) for each in (old, new)) >= intervals.FEWEST_SAMPLES
        ends = interval(low, high) if has_interval else ""
        rows.append([*old.point_labels(*point), *times, significant(value), ends, outcome.verdict])
        outcomes.append(outcome)
    table = Table(
        "comparison", f"{new.folder} against {old.folder}", _COLUMNS, rows, left=(0, 1, 7), keys=3, notes=[_NOTE]
    )
    return Comparison(table, warnings, outcomes)


def _seconds(summary: Summary, point: Point) -> list[float] | None:
    seconds = summary.samples.get(point)
    return seconds if seconds and min(seconds) > 0 else None


def _milliseconds(summary: Summary, point: Point) -> str:
    seconds = _seconds(summary, point)
    return significant(1000 * statistics.geometric_mean(seconds)) if seconds else ""


def _failure(summary: Summary, point: Point) -> str | None:
    return dict(zip(points_in(summary.failures), summary.failures.status, strict=True)).get(point)


def _judge(old: Summary, new: Summary, point: Point) -> _Outcome:
    failed, fails = _failure(old, point), _failure(new, point)
    if fails:
        is_worse = not failed or (fails != failed and fails in ("wrong", "crashed"))
        return _Outcome("now fails" if is_worse else "fails in both")
    if failed:
        return _Outcome("now works")
    then, now = _seconds(old, point), _seconds(new, point)
    if not then or not now:
        return _Outcome("too quick to time")
    ratio = intervals.ratio(then, now)
    if math.isnan(ratio.low):
        return _Outcome("too few repeats", ratio)
    if ratio.low > _LEAST_CHANGE:
        return _Outcome("slower", ratio)
    if ratio.high < 1 / _LEAST_CHANGE:
        return _Outcome("faster", ratio)
    are_apart = min(now) > _LEAST_CHANGE * max(then) or min(then) > _LEAST_CHANGE * max(now)
    is_large = not 1 / _BEYOND_NOISE < ratio.value < _BEYOND_NOISE
    return _Outcome("too noisy" if are_apart or is_large else "within noise", ratio)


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
