"""One command's work on a sweep. Everything is checked before anything is written."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench.bench.entries.user_files import FileWatch
from sccbench.bench.store import results
from sccbench.bench.store.description import ExperimentRun
from sccbench.bench.store.plan import Plan
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import Point, RunRow
from sccbench.bench.sweep import coverage, graph_identity, session
from sccbench.bench.sweep.measuring import Measurer, Obstacles
from sccbench.bench.sweep.planning import Roster
from sccbench.bench.worker.messages import Failure
from sccbench.bench.worker.parent import Worker
from sccbench.errors import UsageError, unknown
from sccbench.solve import likely_kernels
from sccbench.support import cores, ctrl_c
from sccbench.support.host import usable_cores
from sccbench.support.progress import log
from sccbench.support.wording import counted


@dataclass(kw_only=True)
class SweepRequest:
    given: Plan  # the options as they were typed
    folder: Path | None  # None for a new one
    plans: list[Plan] = field(default_factory=list)
    roster: Roster = field(default_factory=Roster)
    seed: int | None = None
    placement: str | None = None
    retry: bool = False
    redo: list[str] = field(default_factory=list)
    fail_on_timeout: bool = False
    experiment: ExperimentRun | None = None


@dataclass
class SweepOutcome:
    store: Results
    failed: bool  # a run or a rehearsal was wrong or crashed, a graph could not be loaded, or code changed
    measured: int  # points that have a run from this command
    kept: int  # the sweep's other points
    earlier_runs: int  # of the measured ones


def carry_out(request: SweepRequest) -> SweepOutcome:
    """Begin, resume or amend the sweep in `request.folder`."""
    is_new = request.folder is None or not results.exists(request.folder)
    if is_new and (request.retry or request.redo):
        raise UsageError("--retry and --redo amend an existing sweep. Name its folder with --out.")
    with ctrl_c.unwinding_when_terminated(), Worker(usable_cores()) as inspector:
        obstacles = Obstacles(entries=_inspect_entries(request, inspector))
        _remark_on_threads(request.plans, request.roster)
        reads = any(source.kind == "file" for source in request.roster.graphs.values())
        likely_kernels.before_timing(request.roster.entries, reads)
        with session.opened(request.folder, request.seed, request.placement) as store:
            try:
                sound = _amend_and_measure(store, request, inspector, obstacles, is_new)
            except (KeyboardInterrupt, SystemExit):
                log.info("\nFinished runs are saved. To resume: %s", store.resume_command)
                raise
    runs, latest = store.runs(), len(store.description.sessions) - 1
    measured = {run.point for run in runs if run.session == latest}
    faults = ["wrong", "crashed", "timeout"] if request.fail_on_timeout else ["wrong", "crashed"]
    failed = not sound or any(run.status in faults for run in runs)
    kept, earlier = {run.point for run in runs} - measured, [run for run in runs if run.session != latest]
    return SweepOutcome(store, failed, len(measured), len(kept), sum(run.point in measured for run in earlier))


def _inspect_entries(request: SweepRequest, worker: Worker) -> dict[str, Failure]:
    """Returns those whose import hangs."""
    entries, hung = request.roster.entries, {}
    for name, entry in entries.items():
        try:
            limit = max(plan.timeout for plan in request.plans if name in plan.algorithms)
            entries[name] = worker.inspect(entry, limit)
        except Failure as failure:
            log.warning("%s.", failure)
            hung[name] = failure
    return hung


def _amend_and_measure(
    store: Results, request: SweepRequest, inspector: Worker, obstacles: Obstacles, is_new: bool
) -> bool:
    description = store.description
    plan, plans = description.plan, description.plans
    watches = {name: entry.watch() for name, entry in request.roster.entries.items()}
    try:
        set_aside = _check(store, request, inspector, obstacles, watches)
    except UsageError:
        if is_new:
            store.discard_if_empty()
        raise
    inspector.stop()
    store.tidy(set_aside)
    _record_plans(store, request)
    for name, entry in request.roster.entries.items():
        session.register(store, entry, watches[name])
    with_rows = {run.graph for run in store.runs()}
    description.busy = {graph: busy for graph, busy in description.busy.items() if graph in with_rows}
    store.save_description()
    try:
        return Measurer(store, request.plans, request.roster, watches, obstacles).run()
    except UsageError:  # a mistake that only a loaded graph could show must not stay in the plan
        description.plan, description.plans = plan, plans
        store.save_description()
        if is_new:
            store.discard_if_empty()
        raise


def _check(
    store: Results, request: SweepRequest, worker: Worker, obstacles: Obstacles, watches: dict[str, FileWatch]
) -> set[Point]:
    """Hold the graphs, the code and the devices against the rows that are to stay. Returns the points that are not."""
    for name in obstacles.entries.keys() & store.description.serial:  # its import would have said so
        request.roster.entries[name] = replace(request.roster.entries[name], threaded=False)
    request.plans, obstacles.graphs = graph_identity.settled(store, request.plans, request.roster, worker)
    set_aside = _points_to_set_aside(store, request)
    set_aside -= {point for point in set_aside if point.graph in obstacles.graphs}
    kept = [run for run in store.runs() if run.point not in set_aside]
    for name, entry in request.roster.entries.items():
        session.require_unchanged(store, entry, watches[name], kept)
        request.roster.entries[name] = session.with_device(store, entry, kept, worker)
    session.warn_if_outdated(store, request.roster.entries, kept)
    return set_aside


def _points_to_set_aside(store: Results, request: SweepRequest) -> set[Point]:
    runs, points = store.read(RunRow), set()
    planned = {point for plan in request.plans for point in plan.points(request.roster.serial)}
    if request.retry:
        failed, serial = {run.point for run in runs if run.status != "ok"}, request.roster.serial
        # One whose import hung was tried at every count, and may now turn out to be serial.
        points = {p for p in failed if (p._replace(threads=1) if p.algorithm in serial else p) in planned}
        log.info("Trying %s again.", counted(len(points), "failed point"))
    names = {name.lower(): name for name in request.roster.entries}
    for name in request.redo:
        if name not in names.values() and name.lower() not in names:
            raise unknown("algorithm to redo:", name, names.values())
        name = name if name in names.values() else names[name.lower()]
        graphs = {point.graph for point in planned if point.algorithm == name}
        every_count = not request.given.threads  # even those that an entry which is now serial had
        own = {run.point for run in runs if run.algorithm == name and run.graph in graphs}
        points |= (own if every_count else own & planned) | {point for point in planned if point.algorithm == name}
    return points


def _record_plans(store: Results, request: SweepRequest) -> None:
    description = store.description
    plans = description.plans or [] if request.experiment else coverage.plans_of(description, store.runs())
    for plan in request.plans:
        plans = coverage.with_plan(plans, plan)
    description.plans = plans
    if request.experiment:
        description.experiment = request.experiment
        algorithms = request.plans[0].algorithms if request.given.algorithms else {}
        description.plan = replace(request.given, algorithms=algorithms).over(description.plan or Plan())
    else:
        description.plan = coverage.all_together(plans)


def _remark_on_threads(plans: list[Plan], roster: Roster) -> None:
    most = max((max(plan.threads) for plan in plans), default=1)
    limit = cores.openmp_limit(dict(os.environ))
    if limit and limit < most:
        log.warning(
            "OMP_THREAD_LIMIT=%d gives OpenMP code fewer threads than this sweep asks for. "
            "The built-in algorithms have threads of their own, and are not held to it.",
            limit,
        )
    projectable = any(entry.can_be_projected for entry in roster.entries.values())
    if any(plan.project for plan in plans):
        if left_out := [name for name, own in roster.entries.items() if own.threaded and not own.can_be_projected]:
            log.warning("--project leaves out %s, whose work cannot be rehearsed on one core.", ", ".join(left_out))
        elif not projectable:
            log.warning("--project applies to the built-in threaded CPU algorithms, and this sweep has none.")
    elif projectable and most > usable_cores():
        log.info(
            "%d threads are more than the %d usable cores, so they cannot show a speed-up. "
            "--project adds an estimate of what that many cores would give.",
            most,
            usable_cores(),
        )
