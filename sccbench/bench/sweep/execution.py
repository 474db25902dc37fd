"""One command's work on a sweep. Everything is checked before anything is written."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench.bench.store import results
from sccbench.bench.store.description import ExperimentRun, Settings
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import Point, RunRow
from sccbench.bench.sweep import coverage, session
from sccbench.bench.sweep.measuring import Measurer
from sccbench.bench.sweep.plan import Plan
from sccbench.bench.worker.parent import Worker
from sccbench.errors import UsageError, unknown
from sccbench.solve import likely_kernels
from sccbench.support import cores
from sccbench.support.host import usable_cores
from sccbench.support.progress import log
from sccbench.support.wording import counted


@dataclass(kw_only=True)
class SweepRequest:
    plans: list[Plan]
    folder: Path
    given: Settings  # the options as they were typed
    seed: int | None = None
    retry: bool = False
    redo: list[str] = field(default_factory=list)
    experiment: ExperimentRun | None = None


@dataclass
class SweepOutcome:
    store: Results
    failed: bool  # a run or a rehearsal was wrong or crashed, a graph could not be loaded, or code changed


def carry_out(request: SweepRequest) -> SweepOutcome:
    """Begin, resume or amend the sweep in `request.folder`."""
    is_new = not results.exists(request.folder)
    if is_new and (request.retry or request.redo):
        raise UsageError("--retry and --redo amend an existing sweep. Name its folder with --out.")
    _inspect_entries(request.plans)
    _remark_on_threads(request.plans)
    likely_kernels.before_timing(
        {entry.name for plan in request.plans for entry in plan.entries},
        reads=any(source.kind == "file" for plan in request.plans for source in plan.graphs),
    )
    with session.opened(request.folder, request.seed) as store:
        try:
            sound = _amend_and_measure(store, request, is_new)
        except KeyboardInterrupt:
            log.info("\nFinished runs are saved. To resume: %s", store.resume_command)
            raise
    faulty = any(row.status in ("wrong", "crashed") for row in store.read(RunRow))
    return SweepOutcome(store, failed=faulty or not sound)


def _inspect_entries(plans: list[Plan]) -> None:
    entries = list(dict.fromkeys(entry for plan in plans for entry in plan.entries))
    with Worker(usable_cores()) as worker:
        inspected = {entry: worker.inspect(entry) for entry in entries}
    for plan in plans:
        plan.entries = [inspected[entry] for entry in plan.entries]


def _amend_and_measure(store: Results, request: SweepRequest, is_new: bool) -> bool:
    description, entries = store.description, {entry.name: entry for plan in request.plans for entry in plan.entries}
    watches = {name: entry.watch() for name, entry in entries.items()}
    set_aside = _points_to_set_aside(store, request)
    for name, entry in entries.items():
        session.require_unchanged(store, entry, watches[name], set_aside)
    store.tidy(set_aside)
    plan, plans = description.plan, description.plans
    _record_plans(store, request)
    for name, entry in entries.items():
        session.register(store, entry, watches[name])
    store.save_description()
    try:
        return Measurer(store, request.plans, watches).run()
    except UsageError:  # a mistake that only a loaded graph could show must not stay in the plan
        description.plan, description.plans = plan, plans
        store.save_description()
        if is_new:
            store.discard_if_empty()
        raise


def _points_to_set_aside(store: Results, request: SweepRequest) -> set[Point]:
    runs, points = store.read(RunRow), set()
    planned = {point for plan in request.plans for source in plan.graphs for point in plan.points(source)}
    if request.retry:
        points = planned & {run.point for run in runs if run.status != "ok"}
        log.info("Trying %s again.", counted(len(points), "failed point"))
    names = {entry.name.lower(): entry.name for plan in request.plans for entry in plan.entries}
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
    plans = description.plans or [] if request.experiment else coverage.plans_of(description, store.read(RunRow))
    for plan in request.plans:
        plans = coverage.with_plan(plans, plan.record())
    description.plans = plans
    if request.experiment:
        description.experiment = request.experiment
        arguments = [entry.argument for entry in request.plans[0].entries] if request.given.algorithms else []
        description.plan = replace(request.given, algorithms=arguments).over(description.plan or Settings())
    else:
        description.plan = coverage.all_together(plans)


def _remark_on_threads(plans: list[Plan]) -> None:
    most = max((max(plan.threads) for plan in plans), default=1)
    limit = cores.openmp_limit(dict(os.environ))
    if limit and limit < most:
        log.warning(
            "OMP_THREAD_LIMIT=%d gives OpenMP code fewer threads than this sweep asks for. "
            "The built-in algorithms have threads of their own, and are not held to it.",
            limit,
        )
    projectable = any(entry.can_be_projected for plan in plans for entry in plan.entries)
    if any(plan.project for plan in plans):
        if not projectable:
            log.warning("--project applies to the built-in threaded CPU algorithms, and this sweep has none.")
    elif projectable and most > usable_cores():
        log.info(
            "%d threads are more than the %d usable cores, so they cannot show a speed-up. "
            "--project adds an estimate of what that many cores would give.",
            most,
            usable_cores(),
        )
