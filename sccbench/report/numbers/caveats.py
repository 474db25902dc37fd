"""What a reader must know before trusting a sweep's numbers, each said once."""

from collections import Counter, defaultdict

import pandas as pd

from sccbench.bench.store import origins
from sccbench.bench.store.plan import MOST_REPEATS
from sccbench.bench.store.rows import ORIENTED, Point
from sccbench.datasets.published import contradiction
from sccbench.report.numbers.summary import POINT, Summary, threads_in_words
from sccbench.support import topology
from sccbench.support.wording import counted, listed


def of_sweep(summary: Summary) -> list[str]:
    before, after = (
        (_incomplete, wrong_answers, _contradicted, _timed_unfairly),
        (_imprecise, _twins, _untimed, _no_baseline, _no_means),
    )
    found = [*(make(summary) for make in before), *of_timing(summary), *(make(summary) for make in after)]
    return list(filter(None, found))


def of_timing(summary: Summary) -> list[str]:
    """Those about the conditions in which the times were taken."""
    outdated = origins.outdated(summary.description, summary.rows)
    found = _busy(summary), _unplaced(summary), _displaced(summary), _waited(summary), outdated
    return list(filter(None, [*found, _measured_apart(summary)]))


def progress(summary: Summary) -> str:
    """Empty if the sweep is complete."""
    coverage = summary.coverage
    return f"{coverage.made} of {coverage.planned} planned runs" if coverage.missing else ""


def is_interleaved(summary: Summary) -> bool:
    """Whether one command measured all of each graph."""
    sessions: dict[str, set[int]] = defaultdict(set)
    for point, own in origins.sessions_by_point(summary.description, summary.rows).items():
        sessions[point.graph].update(own)
    return all(len(own) <= 1 for own in sessions.values())


def _incomplete(summary: Summary) -> str:
    if not summary.coverage.missing:
        return ""
    lacking, parts = defaultdict(list), []
    for point in summary.coverage.missing:
        lacking[point.graph].append(summary.label(point.algorithm))
    for graph, algorithms in lacking.items():
        name = summary.graph_label(graph)
        if reason := summary.description.unloadable.get(graph):
            parts.append(f"{name}, which could not be loaded ({reason.rstrip('.')})")
        elif graph in set(summary.runs.graph):
            parts.append(f"runs of {listed(algorithms)} on {name}")
        else:
            parts.append(f"all of {name}")
    return (
        f"The sweep is incomplete, with {progress(summary)}. Missing: {listed(parts, '; ')}. "
        f"To resume: {summary.store.resume_command}"
    )


def wrong_answers(summary: Summary) -> str:
    return " ".join(
        f"{summary.label(name)} gave a wrong answer on {summary.graph_label(graph)}, so none of its times count."
        for name, graph in summary.wrong_on.items()
        if name in summary.algorithms
    )


def _timed_unfairly(summary: Summary) -> str:
    """By a release whose rows had no digest of their code."""
    runs = summary.good[summary.good.code == ""]
    found = {
        "igraph": "may have remembered its answer" if (runs.algorithm == "igraph").any() else "",
        "auto": "was handed the reverse graph" if runs.reverse[runs.algorithm == "auto"].any() else "",
    }
    return " ".join(
        f"An earlier sccbench timed {summary.label(name)}, which {fault}. --redo {name} measures it afresh."
        for name, fault in found.items()
        if fault and summary.kind(name)
    )


def _twins(summary: Summary) -> str:
    graphs = summary.graphs.loc[summary.shared_graphs]
    twins = [
        " and ".join(map(summary.graph_label, own.index)) for _, own in graphs.groupby("fingerprint") if len(own) > 1
    ]
    if not twins or summary.description.experiment:
        return ""
    return f"{listed(twins, '; ')} have the same edges, which the means count each time. --graphs picks fewer."


def _contradicted(summary: Summary) -> str:
    def pair(row: pd.Series, column: str) -> tuple[int, int | None]:
        published = row[f"published_{column}"]
        return int(row[column]), None if pd.isna(published) else int(published)

    found = [
        contradiction(summary.graph_label(graph), sccs=pair(row, "sccs"), largest_scc=pair(row, "largest_scc"))
        for graph, row in summary.graphs.iterrows()
        if ORIENTED not in row.note
    ]
    return " ".join(filter(None, found))


def _busy(summary: Summary) -> str:
    busy = {graph: cores for graph, cores in summary.description.busy.items() if graph in summary.graphs.index}
    if not busy:
        return ""
    everywhere = len(busy) == len(summary.graphs) > 1
    where = "every graph" if everywhere else listed(map(summary.graph_label, busy), "; ")
    return f"Other work was using up to {max(busy.values()):g} cores, so the times on {where} are unreliable."


def _unplaced(summary: Summary) -> str:
    """Where it matters: on one node there is no memory to place, and on one socket little to gain from pinning."""
    refused = {what: why for session in summary.description.sessions for what, why in (session.refused or {}).items()}
    if "memory" not in refused and (summary.description.machine.sockets or 1) == 1:
        return ""
    return " ".join(f"The {what} could not be placed ({why}), so the system chose." for what, why in refused.items())


def _displaced(summary: Summary) -> str:
    """Of the thread counts that had other sockets or kinds of core than their placement gives on an idle machine."""
    cpus = {cpu.number: cpu for cpu in summary.description.machine.topology or []}
    usual, counts = topology.in_order(cpus.values(), summary.description.placed)[: summary.cores], set()
    for threads, numbers in set(zip(summary.good.threads, summary.good.cpus, strict=True)):
        own = [cpus[number] for number in topology.parse(numbers) if number in cpus]
        if (
            len(own) == len(usual[:threads])
            and topology.landmarks(own).keys() != topology.landmarks(usual[:threads]).keys()
        ):
            counts.add(threads)
    if not counts:
        return ""
    return (
        f"To keep off busy cores, runs at {listed(map(threads_in_words, sorted(counts)))} had other sockets or cores "
        "than their placement usually gives. The column cpus of runs.csv has them."
    )


def _imprecise(summary: Summary) -> str:
    description = summary.description
    plans = {point: plan for plan in description.plans or [] for point in plan.points(description.serial)}
    short = {
        point: len(seconds)
        for key, seconds in summary.good.groupby(POINT).seconds
        if (point := Point(*key)) in plans and not plans[point].is_precise(seconds.tolist())
    }
    if not short:
        return ""
    cure = f"That is at the cap of {MOST_REPEATS} repeats."
    if min(short.values()) < MOST_REPEATS:
        cure = f"To resume: {summary.store.resume_command}"
    names = listed(summary.label(point.algorithm) for point in short)
    asked = max(plans[point].precision for point in short)
    return f"The precision of {asked:g}% was not reached at {counted(len(short), 'point')}, of {names}. {cure}"


def _waited(summary: Summary) -> str:
    if summary.waited.empty:
        return ""
    return (
        f"Runs of {listed(map(summary.label, summary.waited.algorithm))} waited for the disk on "
        f"{listed(map(summary.graph_label, summary.waited.graph), '; ')}. Those times measure the disk too, "
        "so the means leave out such a graph."
    )


def _measured_apart(summary: Summary) -> str:
    def is_mostly_outside(own: Counter[int], other: Counter[int]) -> bool:
        return bool(own and other) and 2 * sum(own[session] for session in own.keys() - other.keys()) >= own.total()

    sessions, apart = origins.sessions_by_point(summary.description, summary.rows), []
    for point in summary.all_points:
        own, baseline = sessions[point], sessions[summary.baseline_of(point)]
        if point not in summary.faults and (is_mostly_outside(own, baseline) or is_mostly_outside(baseline, own)):
            apart.append(point.algorithm)
    if not apart:
        return ""
    return (
        f"Runs of {listed(map(summary.label, apart))} were made by another command than those of "
        f"{summary.label(summary.baseline.algorithm)}, and so not interleaved with them. The machine may have drifted."
    )


def _untimed(summary: Summary) -> str:
    untimed = summary.points[summary.points["median"] == 0]
    if untimed.empty:
        return ""
    names = listed(map(summary.label, untimed.algorithm))
    return f"The clock of {names} read 0 at {counted(len(untimed), 'point')}, and that gives no speed-up."


def _no_baseline(summary: Summary) -> str:
    """Of a baseline that is taken at the thread count of whatever is compared with it."""
    if summary.baseline.threads is not None:
        return ""
    name = summary.baseline.algorithm
    counts = summary.runs.threads[summary.runs.algorithm == name]
    alone = summary.points[~summary.points.threads.isin(counts)]
    if alone.empty:
        return ""
    return (
        f"{summary.label(name)} was not run at {listed(map(threads_in_words, sorted(alone.threads)))}, so there is no "
        f"speed-up there for {listed(map(summary.label, alone.algorithm))}. "
        f"`--over {name}@{summary.most_threads(name)}` compares every point with that one."
    )


def _no_means(summary: Summary) -> str:
    if not summary.waited.empty:  # that has its own words
        return ""
    if summary.shared_graphs or len(summary.graphs) < 2 or summary.compared.empty or summary.description.experiment:
        return ""
    return "No graph has a time for every algorithm and thread count, so there are no means. --algorithms picks fewer."
