"""What a sweep was asked for over all its commands, and which of those runs it lacks."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import PurePath

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.description import Description
from sccbench.bench.store.plan import Plan
from sccbench.bench.store.rows import Point, RunRow


@dataclass
class Coverage:
    made: int  # runs, the failed ones too
    missing: dict[Point, int]  # the repeats that are still to be run; a point that has failed has none

    @property
    def planned(self) -> int:
        return self.made + sum(self.missing.values())


def coverage(description: Description, runs: list[RunRow]) -> Coverage:
    plans = plans_of(description, runs)
    wanted = {point: plan.repeats for plan in plans for point in plan.points(description.serial)}
    done, failed = Counter(run.point for run in runs), {run.point for run in runs if run.status != "ok"}
    lacking = {point: repeats - done[point] for point, repeats in wanted.items() if point not in failed}
    return Coverage(len(runs), {point: count for point, count in lacking.items() if count > 0})


def plans_of(description: Description, runs: list[RunRow]) -> list[Plan]:
    """Those that it records; or for a sweep from before that, what can be told from the rest of it."""
    if description.plans is not None:
        return description.plans
    if description.experiment:
        parts = description.experiment.parts.values()
        return [_of_part(list(part.graphs), part.algorithms, runs) for part in parts]
    return [_of_last_plan(description, description.plan, runs)] if description.plan else []


def with_plan(plans: list[Plan], new: Plan) -> list[Plan]:
    """The earlier plans learn where their files are now."""
    kept = []
    for plan in plans:
        if not new.covers(plan):
            graphs = {name: new.graphs.get(name, spec) for name, spec in plan.graphs.items()}
            algorithms = {name: new.algorithms.get(name, spec) for name, spec in plan.algorithms.items()}
            kept.append(replace(plan, graphs=graphs, algorithms=algorithms))
    return [*kept, new]


def all_together(plans: list[Plan]) -> Plan:
    """Everything that any of the plans has, with the last one's limits."""
    graphs = {name: spec for plan in plans for name, spec in plan.graphs.items()}
    algorithms = {name: spec for plan in plans for name, spec in plan.algorithms.items()}
    threads = sorted({count for plan in plans for count in plan.threads})
    return replace(plans[-1], graphs=graphs, algorithms=algorithms, threads=threads)


def _of_last_plan(description: Description, plan: Plan, runs: list[RunRow]) -> Plan:
    return replace(
        plan,
        graphs=_named(list(plan.graphs.values()), list(dict.fromkeys(run.graph for run in runs))),
        algorithms=_named(list(plan.algorithms.values()), list(description.algorithms)),
        repeats=plan.repeats or 1,
    )


def _named(specs: list[str], names: list[str]) -> dict[str, str]:
    """Pair each argument with the name that it ends in; a link or a program may have any that is left over."""
    found = {}
    for spec in specs:
        ending = re.sub(r"\.ya?ml$", "", spec.replace(".py:", ":"))
        fitting = [name for name in names if name == spec or ending == name or ending.endswith(f"/{name}")]
        found[spec] = max(fitting, key=len, default="")
    spare = (name for name in reversed(names) if name not in found.values())
    for spec in reversed(specs):
        if not found[spec]:
            found[spec] = next(spare, PurePath(spec).name) if "/" in spec else spec
    return {name: spec for spec, name in found.items()}


def _of_part(graphs: list[str], algorithms: list[str], runs: list[RunRow]) -> Plan:
    """It had at least the threads and repeats that are there."""
    own = [run for run in runs if run.graph in graphs and run.algorithm in algorithms]
    return Plan(
        graphs=Plan.unnamed(graphs),
        algorithms=Plan.unnamed([REFERENCE, *algorithms]),
        threads=sorted({run.threads for run in own if run.threads > 1}) or [1],
        repeats=max((run.repeat + 1 for run in own), default=1),
    )
