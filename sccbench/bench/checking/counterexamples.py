"""Trying an entry on many graphs, and shrinking the first one that it gets wrong."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue

import numpy as np

from sccbench.bench.checking import awkward_graphs
from sccbench.bench.checking.awkward_graphs import LARGE
from sccbench.bench.entries.resolving import Entry
from sccbench.bench.worker.messages import Case, Failure, Measure, Result
from sccbench.bench.worker.parent import Worker
from sccbench.errors import CannotRun, UsageError
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log

_BATCH = 256  # tiny graphs in one request; each alone would take longer to send than to solve
_MOST_LANES = 4  # worker processes; each takes a second or two to start
_INTERRUPT_SECONDS = 0.05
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


@dataclass
class _Job:
    cases: list[Case]
    threads: int


@dataclass(kw_only=True)
class _Checker:
    worker: Worker
    entry: Entry
    seed: int
    timeout: float
    checked: str = ""  # what its last answer was checked by

    def attempt(self, case: Case, threads: int) -> Result:
        self.worker.load(case)
        measure = Measure(entry=self.entry, threads=threads, seed=self.seed, cut_offs=case.vertices >= LARGE)
        result = self.worker.run(measure, self.timeout)
        if result.status == "skipped":
            raise CannotRun(result.detail)
        self.checked = result.checked or self.checked
        return result

    def first_failure(self, job: _Job) -> Counterexample | None:
        """Many cases go in one request. Only if that crashes or is slow are they tried one by one."""
        crash = None
        if len(job.cases) > 1:
            try:
                found = self.worker.screen(self.entry, job.cases, job.threads, self.seed, self.timeout)
                return Counterexample(job.cases[found[0]], job.threads, found[1]) if found else None
            except Failure as failure:
                crash = failure if failure.status == "crashed" else None
        for case in job.cases:
            result = self.attempt(case, job.threads)
            if result.status != "ok":
                return Counterexample(case, job.threads, result)
        if crash:
            together = awkward_graphs.side_by_side("one of these graphs, in turn, but not a second time", job.cases)
            result = Result(status=crash.status, detail=crash.reason, evidence=crash.evidence)
            return Counterexample(together, job.threads, result)
        return None


def check(entry: Entry, threads: list[int], seed: int, randoms: int, timeout: float) -> Verdict:
    if entry.kind == "yardstick":
        raise UsageError(f"{entry.name} finds no SCCs, so there is nothing to check.")
    starts_a_process = entry.kind in ("program", "mpi")
    first = [*awkward_graphs.awkward(), *awkward_graphs.random_cases(seed, randoms)]
    tiny, large = list(awkward_graphs.all_on_four()), list(awkward_graphs.large())
    if starts_a_process:  # one for each of 4,096 graphs would take an hour
        tiny = [awkward_graphs.side_by_side("all graphs on four vertices, side by side", tiny)]
    home = Path.cwd() if entry.kind == "mpi" else None  # ranks on other nodes must see the worker's files
    with ExitStack() as stack:
        lanes = 1 if starts_a_process else min(usable_cores(), _MOST_LANES)  # a program may write beside itself
        workers = [stack.enter_context(Worker(max(threads), home)) for _ in range(lanes)]
        entry = workers[0].inspect(entry, timeout)
        checkers = [_Checker(worker=worker, entry=entry, seed=seed, timeout=timeout) for worker in workers]
        counts = threads if entry.threaded else [1]
        opening = [_Job([case], count) for case in first for count in counts]
        rest = [_Job(tiny[at : at + _BATCH], count) for count in counts for at in range(0, len(tiny), _BATCH)]
        rest += [_Job([case], count) for case in large for count in counts]
        graphs = len(first) + len(tiny) + len(large)
        with bar(entry.name, graphs * len(counts), unit="run") as shown:
            found = _share(opening, checkers[:1], shown.update) or _share(rest, checkers, shown.update)
        if found:
            log.info("%s: %s on %s", entry.name, found.result.status, found.case.name)
            if found.result.status != "timeout":
                shrink(found, checkers[0].attempt)
    return Verdict(graphs, checkers[0].checked, found)


def _share(jobs: list[_Job], checkers: list[_Checker], advance: Callable[[int], object]) -> Counterexample | None:
    """The first failure in the order of the jobs, each of which goes to a checker that is free."""
    free: SimpleQueue[_Checker] = SimpleQueue()
    for checker in checkers:
        free.put(checker)

    def carry_out(job: _Job) -> Counterexample | None:
        checker = free.get()
        try:
            return checker.first_failure(job)
        finally:
            free.put(checker)

    with ThreadPoolExecutor(len(checkers)) as threads:
        futures = [threads.submit(carry_out, job) for job in jobs]
        try:
            for job, future in zip(jobs, futures, strict=True):
                if found := future.result():
                    return found
                advance(len(job.cases))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            _interrupt(futures, checkers)
    return None


def _interrupt(futures: Sequence[Future[Counterexample | None]], checkers: list[_Checker]) -> None:
    if all(future.done() for future in futures):
        return
    while not all(future.done() for future in futures):
        for checker in checkers:
            checker.worker.interrupt()
        time.sleep(_INTERRUPT_SECONDS)
    for checker in checkers:
        checker.worker.stop()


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
