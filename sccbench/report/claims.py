"""The claims that the experiments `hong2013` and `bloemen2016` try, in tables with a verdict for every graph."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import pandas as pd

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.rows import Point
from sccbench.report.numbers.formatting import (
    Number,
    milliseconds,
    number,
    projected_range,
    significant,
    whole,
    with_best,
)
from sccbench.report.numbers.published import BLOEMEN_THREADS, MEASURED_BY_BLOEMEN, by_bloemen
from sccbench.report.numbers.summary import ESTIMATE, Summary, threads_in_words
from sccbench.report.tables.table import Table
from sccbench.support.estimates import Estimate, Verdict, compare

_ABOUT_TEN = 5  # the least factor that passes for "about 10"
_LEFT_WHOLE = 0.9  # a task that leaves this share of its vertices in one set has made no work for another thread
_LOG_COLUMNS = {"scc": "SCC", "fw": "FW", "bw": "BW", "remain": "Remain"}
_BATCHES = (1, 8, 64)
_NO_TASKS, _UNDECIDED = "no tasks are left", "undecided"


def tables(summary: Summary) -> list[Table]:
    parts = summary.description.experiment.parts if summary.description.experiment else {}
    whole_sweep = summary.with_claims
    tried = [
        name for name, part in parts.items() if part.is_claim and set(part.algorithms) <= set(whole_sweep.algorithms)
    ]
    if summary.description.experiment and summary.description.experiment.name == "bloemen2016":
        tried = ["beside-bloemen", "claims-of-bloemen"] * (summary.baseline.algorithm == REFERENCE)
    return [table for name in tried if name in MAKERS and (table := MAKERS[name](whole_sweep)).rows]


def _own(frame: pd.DataFrame, graph: str, algorithm: str, threads: int) -> pd.DataFrame:
    return frame[(frame.graph == graph) & (frame.algorithm == algorithm) & (frame.threads == threads)]


def _milliseconds(summary: Summary, graph: str, algorithm: str, threads: int) -> Number:
    point = Point(graph, algorithm, threads)
    return (
        milliseconds(summary.time(point)) if point in summary.times else Number(summary.faults.get(point, ""), math.nan)
    )


def _counts(summary: Summary, graph: str, algorithm: str, threads: int, counter: str) -> pd.Series:
    rows = _own(summary.counters, graph, algorithm, threads)
    return rows.value[rows.counter == counter]


def _log(summary: Summary, graph: str, algorithm: str) -> Iterator[list[float]]:
    rows = _own(summary.counters, graph, algorithm, 1)
    values, task = dict(rows[rows.repeat == rows.repeat.min()][["counter", "value"]].to_numpy()), 1
    while f"task_{task}_scc" in values:
        yield [values[f"task_{task}_{column}"] for column in _LOG_COLUMNS]
        task += 1


def _first_tasks(summary: Summary) -> Table:
    rows, notes = [], []
    for graph in summary.graphs.index:
        logs = [list(_log(summary, graph, f"method{method}-logged")) for method in (1, 2)]
        for task in range(max(map(len, logs))):
            cells = [whole(size) for log in logs for size in (log[task] if task < len(log) else [math.nan] * 4)]
            rows.append([summary.graph_label(graph), whole(task + 1), *cells])
        left_whole = sum(max(sizes[1:]) >= _LEFT_WHOLE * sum(sizes) for sizes in logs[0])
        verdict = "holds" if 2 * left_whole > len(logs[0]) else "does not hold"
        found = f"{verdict}, with {left_whole} of {len(logs[0])} such tasks" if logs[0] else _NO_TASKS
        notes.append(f"{summary.graph_label(graph)}: {found}.")
    columns = ["Graph", "Task", *(f"M{method} {name}" for method in (1, 2) for name in _LOG_COLUMNS.values())]
    claim = f"Section 3.3 claims that Method 1's tasks split little. Such a task leaves {_LEFT_WHOLE:.0%} in one set."
    title = "Vertices in the sets that the first tasks of Method 1 (M1) and Method 2 (M2) give, on one thread"
    return Table("first-tasks", title, columns, rows, keys=2, notes=[claim, *notes])


def _gain_in_words(plain: Estimate, hybrid: Estimate) -> str:
    at_all, as_claimed = compare(plain, hybrid), compare(plain, hybrid, _ABOUT_TEN)
    if as_claimed is Verdict.GREATER:
        return "holds"
    if at_all is Verdict.GREATER:
        return "a smaller gain" if as_claimed is Verdict.LESS else "a gain, of undecided size"
    return "does not hold" if as_claimed is Verdict.LESS else _UNDECIDED


def _hybrid_sets(summary: Summary) -> Table:
    rows, threads = [], summary.most_threads("method2-colours-only")
    for graph in summary.graphs.index:
        times = [_milliseconds(summary, graph, name, threads) for name in ("method2", "method2-colours-only")]
        tasks, (hybrid, plain) = (
            _counts(summary, graph, "method2", threads, "tasks").median(),
            (t.estimate for t in times),
        )
        gain, verdict = significant((plain / hybrid).value, "×"), _gain_in_words(plain, hybrid) if tasks else _NO_TASKS
        rows.append([summary.graph_label(graph), whole(tasks), *with_best([*times], Verdict.LESS), gain, verdict])
    columns = ["Graph", "Tasks", "Hybrid sets (ms)", "Colours only (ms)", "Gain", "Verdict"]
    claim = f"Section 4.1 claims a gain of about 10×. It holds if the 95% interval is above {_ABOUT_TEN}×."
    title = f"Method 2 with and without the hybrid sets, at {threads_in_words(threads)}"
    return Table("hybrid-sets", title, columns, rows, left=(0, 5), notes=[claim])


def _misses(summary: Summary, graph: str, algorithm: str, threads: int) -> str:
    phases = _own(summary.phases, graph, algorithm, threads)
    peeled = phases.resolved[(phases.phase == "parallel-fwbw") & (phases.resolved > 0)]
    return f"{(peeled < summary.graphs.largest_scc[graph]).sum()} of {len(peeled)}" if len(peeled) else ""


def _random_pivot(summary: Summary) -> Table:
    names, rows, threads = ("method2", "method2-random-pivot"), [], summary.most_threads("method2-random-pivot")
    for graph in summary.graphs.index:
        times = [_milliseconds(summary, graph, name, threads) for name in names]
        ours, theirs = (_counts(summary, graph, name, threads, "fwbw_trials") for name in names)
        words = {Verdict.GREATER: "random is slower", Verdict.LESS: "random is faster", Verdict.UNDECIDED: _UNDECIDED}
        verdict = words[compare(times[1].estimate, times[0].estimate)]
        if theirs.empty and Point(graph, names[1], threads) in summary.times:
            verdict = "no pivot is needed"
        trials = [number(value) for value in (ours.mean(), theirs.mean(), theirs.max())]
        missed = [_misses(summary, graph, name, threads) for name in names]
        rows.append([summary.graph_label(graph), *with_best([*times], Verdict.LESS), *trials, *missed, verdict])
    columns = ["Graph", "By degree (ms)", "Random (ms)", "Trials by degree", "Random trials", "At most"]
    columns += ["Misses by degree", "Random misses", "Verdict"]
    claim = (
        "The paper's pivot is random, and ours has the greatest product of degrees. Trials are means over the repeats. "
        "A miss is a run in which Par-FWBW peeled fewer vertices than the largest SCC has."
    )
    title = f"Method 2 by the pivot of Par-FWBW, at {threads_in_words(threads)}"
    return Table("random-pivot", title, columns, rows, left=(0, 8), notes=[claim])


def _batch_in_words(times: list[Estimate]) -> str:
    against = {k: compare(time, times[1]) for k, time in zip(_BATCHES, times, strict=True) if time is not times[1]}
    if better := [str(k) for k, verdict in against.items() if verdict is Verdict.LESS]:
        return f"{' and '.join(better)} {'is' if len(better) == 1 else 'are'} better"
    return "holds" if set(against.values()) == {Verdict.GREATER} else _UNDECIDED


def _batch_size(summary: Summary) -> Table:
    names, rows, threads = [f"method2-k{k}" for k in _BATCHES], [], summary.most_threads("method2-k8")
    projected = summary.projected[summary.projected.algorithm.isin(names)]
    for graph in summary.graphs.index:
        label, times = summary.graph_label(graph), [_milliseconds(summary, graph, name, threads) for name in names]
        has_tasks = _counts(summary, graph, names[1], threads, "tasks").max() != 0
        verdict = _batch_in_words([time.estimate for time in times]) if has_tasks else _NO_TASKS
        rows.append([label, f"measured, {threads_in_words(threads)}", *with_best([*times], Verdict.LESS), verdict])
        if len(projected):
            most = projected.threads.max()
            ends = (1000 * _own(projected, graph, name, most)[["hopeful", "cautious"]].max() for name in names)
            cells = [str(projected_range(*own)) for own in ends]
            rows.append([label, f"projected, {threads_in_words(most)}", *cells, _UNDECIDED if has_tasks else _NO_TASKS])
    columns = ["Graph", "Time", "K = 1 (ms)", "K = 8 (ms)", "K = 64 (ms)", "Verdict"]
    claim = (
        "Section 4.3 chooses K = 8. That holds if 95% intervals show it to be quicker than both others. "
        "A projection has no interval, and so decides nothing. "
        "These start from the measured times above them, so compare them only with each other."
    )
    title = "Method 2 by the batch size of its work queue"
    return Table("batch-size", title, columns, rows, left=(0, 1, 5), keys=2, notes=[claim, ESTIMATE])


def _as_bloemen_has_them(summary: Summary) -> dict[str, str]:
    """The name in the paper of each graph that is one of its, or stands for one."""
    assert summary.description.experiment is not None
    kinds = summary.description.experiment.parts["graphs"].kinds or {}
    names = {graph: kinds.get(graph, graph) for graph in summary.graphs.index}
    return {graph: name for graph, name in names.items() if by_bloemen("ufscc", name)}


def _comparable_threads(summary: Summary, algorithm: str) -> int:
    """The most within the cores, if possible among the counts whose published figures we have."""
    most, ran = summary.most_threads(algorithm), set(summary.runs.threads[summary.runs.algorithm == algorithm])
    return max((count for count in BLOEMEN_THREADS if count in ran and 1 < count <= most), default=most)


def _published(point: Point, name: str) -> float:
    return 1 if point.algorithm == REFERENCE else by_bloemen(point.algorithm, name).get(point.threads, math.nan)


def _beside_bloemen(summary: Summary) -> Table:
    assert summary.description.experiment is not None
    rows, scale = [], summary.description.experiment.scale
    algorithms = [own for own in ("method2", "ufscc") if own in summary.algorithms]
    for (graph, name), algorithm in product(_as_bloemen_has_them(summary).items(), algorithms):
        for threads in sorted({1, _comparable_threads(summary, algorithm)}):
            point = Point(graph, algorithm, threads)
            ours = summary.faults.get(point) or significant(summary.speedup(point).value, "×")
            theirs = (_published(point._replace(threads=count), name) for count in (threads, 64))
            cells = [Number("" if math.isnan(own) else f"{own:g}×", own) for own in theirs]
            rows.append([name, *summary.point_labels(*point)[1:], ours, *cells])
    columns = ["Graph", "Algorithm", "Threads", "Here", "Published", "Published, 64 threads"]
    notes = [
        f"{MEASURED_BY_BLOEMEN}, over their own Tarjan. Their Method 2 is the code of Hong et al.",
        "The products have their sizes." if scale == 1 else f"The generated graphs have about {scale:g} of their size.",
        "Our random and rmat are other draws, with 2^23 vertices at full size where theirs have 10 million.",
        "They have no time for Method 2 on L5L5T16.",
    ]
    title = "Speed-up over Tarjan, here and as published"
    return Table("beside-bloemen", title, columns, rows, left=(0, 1), keys=3, notes=notes)


def _claims_of_bloemen(summary: Summary) -> Table:
    rows, threads = [], _comparable_threads(summary, "ufscc") if "ufscc" in summary.algorithms else 0
    words = {Verdict.LESS: "holds", Verdict.GREATER: "does not hold", Verdict.UNDECIDED: _UNDECIDED}
    for graph, name in _as_bloemen_has_them(summary).items() if threads else ():
        ufscc, method2 = Point(graph, "ufscc", threads), Point(graph, "method2", threads)
        claims = {"UFSCC gains from threads": (ufscc, ufscc._replace(threads=1))}
        if name.startswith("L"):
            claims["UFSCC beats Method 2"] = ufscc, method2
        else:
            claims["Method 2 beats UFSCC"] = method2, ufscc
            claims["UFSCC beats Tarjan"] = ufscc, summary.baseline_of(ufscc)
        for claim, (quick, slow) in claims.items():
            if quick == slow or not {quick, slow} <= summary.all_points.keys():
                continue
            here, theirs = summary.time(slow) / summary.time(quick), _published(quick, name) / _published(slow, name)
            verdict = words[compare(summary.time(quick), summary.time(slow))]
            if verdict == "does not hold" and theirs <= 1:
                verdict = "not at so few threads, as published"
            rows.append([name, claim, significant(here.value, "×"), significant(theirs, "×"), verdict])
    note = "The paper's claims are about 64 cores. A verdict rests on a 95% interval. Both factors are for our threads."
    title = f"The claims of Bloemen et al., at {threads_in_words(threads)}"
    columns = ["Graph", "Claim", "Here", "Published", "Verdict"]
    return Table("claims-of-bloemen", title, columns, rows, left=(0, 1, 4), keys=2, notes=[note])


MAKERS: dict[str, Callable[[Summary], Table]] = {
    "first-tasks": _first_tasks,
    "hybrid-sets": _hybrid_sets,
    "random-pivot": _random_pivot,
    "batch-size": _batch_size,
    "beside-bloemen": _beside_bloemen,
    "claims-of-bloemen": _claims_of_bloemen,
}
