"""Two sweeps, point by point, and the gate that lets a new one pass or not. docs/benchmarking.md has the rules."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.rows import Point
from sccbench.errors import SccbenchError
from sccbench.report.numbers import caveats
from sccbench.report.numbers.formatting import interval, significant
from sccbench.report.numbers.selection import DisplayNames
from sccbench.report.numbers.summary import Summary, points_in
from sccbench.report.tables.table import Table
from sccbench.support.estimates import FEWEST_SAMPLES, LEAST_CHANGE, UNKNOWN, Estimate, Verdict, compare
from sccbench.support.wording import counted, listed

PASS, FAIL, CANNOT_JUDGE = "pass", "fail", "cannot judge"
_WORDS = {Verdict.GREATER: "slower", Verdict.LESS: "faster", Verdict.UNDECIDED: "undecided"}
_LEAST_RULED_OUT = 1.1  # even a gate with no tolerance cannot ask an interval to exclude less
_SPARE = 0.25  # cores; the load is not known more closely


@dataclass
class Judgement:
    point: Point
    verdict: str
    gate: str | None  # None for a point that the gate has nothing to say of
    ratio: Estimate = UNKNOWN  # new over old


class Comparison:
    def __init__(
        self, old: Summary, new: Summary, *, threshold: float | None, relative: bool, algorithms: Sequence[str]
    ) -> None:
        """`threshold` is the slowdown that the gate allows, in percent."""
        self._old, self._new = old.with_claims, new.with_claims
        self._threshold, self._relative = threshold, relative
        self._limit = 1 + (threshold or 0) / 100
        known = list(dict.fromkeys([*self._old.algorithms, *self._new.algorithms]))
        chosen = DisplayNames([], known, ()).chosen("algorithm", algorithms)
        before, after = ([p for p in each.all_points if p.algorithm in chosen] for each in (self._old, self._new))
        if not set(before) & set(after) and not (algorithms and before):
            raise SccbenchError(f"{old.folder} and {new.folder} have no graph, algorithm and thread count in common.")
        self._added = len(set(after) - set(before))
        self._other_graphs = {
            name for name, mark in old.graphs.fingerprint.items() if new.graphs.fingerprint.get(name, mark) != mark
        }
        self.judgements = [self._judge(point) for point in before]

    def _judge(self, point: Point) -> Judgement:
        old, new = self._old, self._new
        if point not in new.all_points:
            return Judgement(point, "missing now", CANNOT_JUDGE)
        failed, fails = old.faults.get(point), new.faults.get(point)
        if fails:
            is_worse = not failed or (fails != failed and fails not in ("timeout", "skipped"))
            return Judgement(point, "now fails", FAIL) if is_worse else Judgement(point, "fails in both", None)
        if failed:
            return Judgement(point, "now works", None)
        if point.graph in self._other_graphs:
            return Judgement(point, "another graph", CANNOT_JUDGE)
        if point not in old.times or point not in new.times:
            return Judgement(point, "too quick to time", CANNOT_JUDGE)
        if self._relative and self._has_another_baseline(point):
            return Judgement(point, "baseline changed", CANNOT_JUDGE)
        if self._relative and point.algorithm == REFERENCE:
            return Judgement(point, "baseline", None)
        now, then = self._estimates(point, self._relative)
        if math.isnan((now / then).value):
            return Judgement(point, "no baseline", CANNOT_JUDGE)
        if math.isnan((now / then).low):
            return Judgement(point, "too few repeats", CANNOT_JUDGE, now / then)
        verdict, gate = _WORDS[compare(now, then)], self._gate(now, then)
        if verdict == "slower" and gate == PASS and self._threshold is not None:
            verdict = "within threshold"
        return self._allowing_for_the_machine(Judgement(point, verdict, gate, now / then))

    def _estimates(self, point: Point, relative: bool) -> tuple[Estimate, Estimate]:
        """The new and the old."""
        now, then = (
            each.time(point) / each.time(each.baseline_of(point)) if relative else each.time(point)
            for each in (self._new, self._old)
        )
        return now, then

    def _gate(self, now: Estimate, then: Estimate) -> str:
        if compare(now, then, self._limit) is Verdict.GREATER:
            return FAIL
        is_within = (now / then).value <= max(self._limit, LEAST_CHANGE)
        twice = max(2 * self._limit - 1, _LEAST_RULED_OUT)
        return PASS if is_within and compare(now, then, twice) is Verdict.LESS else CANNOT_JUDGE

    def _allowing_for_the_machine(self, judged: Judgement) -> Judgement:
        """Where the machine is known to have differed, a slowdown must show against Tarjan's time too.

        Even that says nothing of threads that had no core.
        """
        point, busy = judged.point, self._new.description.busy.get(judged.point.graph, 0)
        was_busy = point.graph in self._old.description.busy
        if not (busy or was_busy or self._tarjan_has_moved(point)):
            return judged
        lacked_cores = busy > 0 and point.threads > self._new.cores - busy + _SPARE
        against_tarjan = self._estimates(point, relative=True)
        blame = "busy machine" if busy else "slower machine"
        if judged.gate == FAIL and (lacked_cores or self._gate(*against_tarjan) != FAIL):
            return Judgement(point, blame, CANNOT_JUDGE, judged.ratio)
        if judged.verdict == "slower" and (lacked_cores or compare(*against_tarjan) is not Verdict.GREATER):
            return Judgement(point, blame, judged.gate, judged.ratio)
        if judged.gate == PASS and (against_tarjan[0] / against_tarjan[1]).value > max(self._limit, _LEAST_RULED_OUT):
            return Judgement(point, "faster machine", CANNOT_JUDGE, judged.ratio)
        return judged

    def _tarjan_has_moved(self, point: Point) -> bool:
        """Its time has changed, and its code has not."""
        times = self._estimates(self._new.baseline_of(point), relative=False)
        return self._has_same_tarjan and compare(*times) is not Verdict.UNDECIDED

    def _has_another_baseline(self, point: Point) -> bool:
        """Tarjan's code has changed, and its time by more than the threshold. That may be the machine, or may not."""
        now, then = self._estimates(self._new.baseline_of(point), relative=False)
        verdicts = compare(now, then, self._limit), compare(then, now, self._limit)
        return not self._has_same_tarjan and Verdict.GREATER in verdicts

    @property
    def _has_same_tarjan(self) -> bool:
        return self._old.codes.get(REFERENCE) == self._new.codes.get(REFERENCE)

    def objections(self) -> list[str]:
        """Why the gate fails, if there is one. It does if it cannot judge."""
        if self._threshold is None:
            return []
        found, slower = [], f"over {self._threshold:g}% slower"
        reasons = (
            (
                each.gate,
                "too noisy, or too near the threshold"
                if each.gate == CANNOT_JUDGE and each.verdict in _WORDS.values()
                else each.verdict,
            )
            for each in self.judgements
        )
        for (gate, why), count in Counter(reasons).items():
            if gate == CANNOT_JUDGE:
                found.append(f"{counted(count, 'point')} cannot be judged ({why})")
            elif why == "now fails":
                found.append(counted(count, "point now fails", "points now fail"))
            elif gate == FAIL:
                found.append(counted(count, f"point is {slower}", f"points are {slower}"))
        if not found and not any(each.gate == PASS for each in self.judgements):
            return [f"no point {'but the baseline ' * self._relative}has a time in both sweeps"]
        return found

    def table(self) -> Table:
        rows, has_gate = [], self._threshold is not None
        for each in self.judgements:
            times = [significant(1000 * summary.time(each.point).value) for summary in (self._old, self._new)]
            ratio = significant(each.ratio.value), interval(each.ratio.low, each.ratio.high)
            gate = [each.gate or ""] * has_gate
            rows.append([*self._old.point_labels(*each.point), *times, *ratio, each.verdict, *gate])
        columns = ["Graph", "Algorithm", "Threads", "Old ms", "New ms", "New / old", "95% interval", "Verdict"]
        notes = [
            f"Times are medians. A change is called only if its whole interval is over {LEAST_CHANGE - 1:.0%} from 1."
        ]
        if has_gate:
            notes.append(
                "No interval covers the drift between two sweeps, so a point that passes is not called slower."
            )
        if self._relative:
            notes.append("The ratios are of times that were first divided by that of their own sweep's Tarjan.")
        if any(each.verdict == "too few repeats" for each in self.judgements):
            notes.append(f"An interval needs {FEWEST_SAMPLES} repeats.")
        title = f"{self._new.folder} against {self._old.folder}"
        return Table("comparison", title, columns + ["Gate"] * has_gate, rows, left=(0, 1, 7, 8), keys=3, notes=notes)

    def as_json(self) -> dict[str, object]:
        points = []
        for each in self.judgements:
            numbers = {
                "old_seconds": self._old.time(each.point).value,
                "new_seconds": self._new.time(each.point).value,
                "ratio": each.ratio.value,
                "low": each.ratio.low,
                "high": each.ratio.high,
            }
            known = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
            gate = None if self._threshold is None else each.gate
            points.append(each.point._asdict() | known | {"verdict": each.verdict, "gate": gate})
        return {
            "old": str(self._old.folder),
            "new": str(self._new.folder),
            "relative": self._relative,
            "threshold": self._threshold,
            "passed": None if self._threshold is None else not self.objections(),
            "objections": self.objections(),
            "warnings": self.warnings(),
            "points": points,
        }

    def warnings(self) -> list[str]:
        old, new = self._old, self._new
        warnings = _other_conditions(old, new)
        warnings += [
            f"the graphs differ: {name} has other edges in the new sweep." for name in sorted(self._other_graphs)
        ]
        warnings += [f"{each.folder} has {caveats.progress(each)}." for each in (old, new) if each.coverage.missing]
        warnings += [f"in {each.folder}: {words}" for each in (old, new) for words in caveats.of_timing(each)]
        if words := caveats.wrong_answers(new):
            warnings.append(f"in {new.folder}: {words}")
        if self._added:
            warnings.append(f"the comparison leaves out {counted(self._added, 'point')} that only the new sweep has.")
        if self._relative and not self._has_same_tarjan:
            warnings.append(
                "Tarjan's code, or code that it shares, differs too. What slows all entries alike cannot show here."
            )
        if not self._relative and any(each.verdict.endswith(" machine") for each in self.judgements):
            warnings.append(
                "the machine's speed differed. --relative judges each point against its own sweep's Tarjan."
            )
        return warnings


def _other_conditions(old: Summary, new: Summary) -> list[str]:
    warnings = []
    if old.machine != new.machine:
        warnings.append(f"the machines differ: {old.machine} against {new.machine}.")
    then, now = old.description, new.description
    for facts, before, after in (
        ("threading layers", then.threading_layer, now.threading_layer),
        ("machines' sockets", then.machine.sockets, now.machine.sockets),
        ("machines' physical cores", then.machine.physical_cores, now.machine.physical_cores),
        ("placements", then.placed, now.placed),
        ("thread settings", old.thread_settings, new.thread_settings),
    ):
        if None not in (before, after) and before != after:
            warnings.append(f"the {facts} differ: {before} against {after}.")
    used = [dict(zip(points_in(each.points), each.points.reverse, strict=True)) for each in (old, new)]
    if names := [point.algorithm for point, reverse in used[0].items() if used[1].get(point, reverse) != reverse]:
        warnings.append(
            f"{listed(names)} used the reverse graph in only one of the sweeps, and no clock counts its build."
        )
    return warnings
