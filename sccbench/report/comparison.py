"""Two sweeps, point by point."""

import math
from dataclasses import dataclass, field

from sccbench.errors import SccbenchError
from sccbench.report import intervals
from sccbench.report.summary import POINT, Summary
from sccbench.report.table import Table, significant

# Repeats within a sweep do not show the drift between sweeps, so a smaller difference is never called a change.
_LEAST_CHANGE = 1.02


@dataclass
class Comparison:
    table: Table
    warnings: list[str] = field(default_factory=list)
    slowdowns: list[float] = field(
        default_factory=list
    )  # the ratio of each point called slower; infinite if it now fails


def compare(old: Summary, new: Summary) -> Comparison:
    columns = ["Graph", "Algorithm", "Threads", "Old ms", "New ms", "New / old", "95% interval", "Verdict"]
    note = "Ratios are of geometric means. A change is called only where the whole interval is over 2% from 1."
    result = Comparison(Table("comparison", f"{new.folder} against {old.folder}", columns, [], (0, 1, 7), [note]))
    changed = _differences(old, new, result.warnings)
    ran = [dict.fromkeys(map(tuple, sweep.runs[POINT].to_numpy())) for sweep in (old, new)]
    before, after = ({key: group.seconds for key, group in sweep.good.groupby(POINT)} for sweep in (old, new))
    shared = [key for key in ran[0] if key in ran[1]]
    if not shared:
        raise SccbenchError(f"{old.folder} and {new.folder} have no graph, algorithm and thread count in common.")
    if lone := len(ran[0]) + len(ran[1]) - 2 * len(shared):
        result.warnings.append(f"{lone} point(s) are in only one of the sweeps, and are left out.")
    for key in shared:
        graph, algorithm, threads = key
        cells = [significant(1000 * side[key].median()) if key in side else "" for side in (before, after)]
        if key in before and key in after:
            ratio, low, high = intervals.ratio(before[key], after[key])
            verdict = "another graph" if graph in changed else _verdict(low, high)
            cells += [f"{ratio:.2f}", "" if math.isnan(low) else f"{low:.2f} to {high:.2f}"]
        else:
            ratio, verdict = (
                math.inf,
                "now fails" if key in before else "now works" if key in after else "fails in both",
            )
            cells += ["", ""]
        if verdict in ("slower", "now fails"):
            result.slowdowns.append(ratio)
        result.table.rows.append(
            [new.graph_label(graph), new.label(algorithm), new.threads_label(algorithm, threads), *cells, verdict]
        )
    return result


def _verdict(low: float, high: float) -> str:
    if math.isnan(low):
        return "too few repeats"
    return "slower" if low > _LEAST_CHANGE else "faster" if high < 1 / _LEAST_CHANGE else "within noise"


def _differences(old: Summary, new: Summary, warnings: list[str]) -> set[str]:
    """Warn of what differs, and return the names that stand for different graphs."""
    if old.machine != new.machine:
        warnings.append(f"the machines differ: {old.machine} against {new.machine}.")
    if old.meta.get("threading_layer") != new.meta.get("threading_layer"):
        warnings.append(
            f"the threading layers differ: {old.meta.get('threading_layer')} against {new.meta.get('threading_layer')}."
        )
    changed = {name for name, mark in old.graphs.fingerprint.items() if new.graphs.fingerprint.get(name, mark) != mark}
    warnings += [f"the graphs differ: {name} has other edges in the new sweep." for name in sorted(changed)]
    return changed
