"""Trying an entry on many graphs, and shrinking the first one that it gets wrong."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sccbench.bench import awkward_graphs
from sccbench.bench.awkward_graphs import Case
from sccbench.bench.entries import Entry
from sccbench.bench.messages import Result
from sccbench.bench.worker import Worker
from sccbench.errors import CannotRun, UsageError
from sccbench.support.progress import bar, log

_SHRINK_SECONDS = 60  # a crash costs a new worker for every attempt, so shrinking has to end somewhere


@dataclass
class Counterexample:
    case: Case
    threads: int
    result: Result


@dataclass
class Verdict:
    graphs: int
    checked: str
    counterexample: Counterexample | None


def check(entry: Entry, threads: list[int], seed: int, randoms: int, timeout: float) -> Verdict:
    if entry.kind == "yardstick":
        raise UsageError(f"{entry.name} finds no SCCs, so there is nothing to check.")
    counts = threads if entry.threaded else [1]
    tiny = list(awkward_graphs.all_on_four())
    if entry.kind in ("program", "mpi"):  # starting one for each of 4,096 graphs would take an hour
        tiny = [awkward_graphs.side_by_side("all graphs on four vertices, side by side", tiny)]
    suite = [*awkward_graphs.awkward(), *awkward_graphs.random_cases(seed, randoms), *tiny, *awkward_graphs.large()]
    home = Path.cwd() if entry.kind == "mpi" else None  # ranks on other nodes must see the worker's files
    with Worker(max(counts), home) as worker, bar(entry.name, len(suite), unit="graph") as shown:

        def attempt(case: Case, count: int) -> Result:
            worker.load(case)
            return worker.run(entry, count, seed, timeout, cut_offs=case.vertices >= awkward_graphs.LARGE)

        for tried, case in enumerate(suite, 1):
            for count in counts:
                result = attempt(case, count)
                if result.status == "skipped":
                    raise CannotRun(result.detail)
                if result.status != "ok":
                    log.info("%s: %s on %s", entry.name, result.status, case.name)
                    found = Counterexample(case, count, result)
                    if result.status != "timeout":
                        shrink(found, attempt)
                    return Verdict(tried, result.checked, found)
            shown.update()
    return Verdict(len(suite), result.checked, None)


def shrink(found: Counterexample, attempt: Callable[[Case, int], Result]) -> None:
    """Drop ever smaller runs of edges, and the vertices that this frees, while it fails in the same way."""
    deadline = time.monotonic() + _SHRINK_SECONDS

    def adopt_if_it_fails(case: Case) -> bool:
        if time.monotonic() > deadline:
            return False
        result = attempt(case, found.threads)
        if result.status != found.result.status:
            return False
        found.case, found.result = case, result
        return True

    size = len(found.case.edges)
    while size and time.monotonic() < deadline:
        before = len(found.case.edges)
        for start in reversed(range(0, before, size)):
            if time.monotonic() > deadline:
                break
            fewer = found.case._replace(edges=np.delete(found.case.edges, slice(start, start + size), axis=0))
            if not adopt_if_it_fails(_compact(fewer)):
                adopt_if_it_fails(fewer)
        single_edges_still_go = size == 1 and 0 < len(found.case.edges) < before
        if not single_edges_still_go:
            size //= 2
    adopt_if_it_fails(_compact(found.case))
    for vertices in range(int(found.case.edges.max(initial=0)) + 1, found.case.vertices):  # vertices with no edges
        if adopt_if_it_fails(found.case._replace(vertices=vertices)):
            break


def _compact(case: Case) -> Case:
    used, numbers = np.unique(case.edges, return_inverse=True)
    return Case(case.name, max(len(used), 1), numbers.reshape(-1, 2))
