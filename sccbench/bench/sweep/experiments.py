"""The papers' experiments. Each is data in `experiments.yaml`: a few plans for the ordinary harness, and charts."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench import generators
from sccbench.algorithms import ALGORITHMS
from sccbench.bench.entries import resolving
from sccbench.bench.store.description import Chart, Description, ExperimentRun, PartRun
from sccbench.bench.store.plan import Plan
from sccbench.bench.sweep.planning import Roster, available_members, completed, continued, default_threads, fetched
from sccbench.datasets.registry import read_registry
from sccbench.errors import CannotRun, unknown
from sccbench.support import schema
from sccbench.support.host import usable_cores
from sccbench.support.progress import log


@dataclass
class Part:
    algorithms: list[str] = field(default_factory=list)  # by default, all that need nothing but the CPU
    graphs: list[str] = field(default_factory=list)  # generator specs
    datasets: str | None = None  # a group, whose fetched members are added
    kinds: dict[str, list[str]] = field(default_factory=dict)  # datasets, the best first, and last a spec
    axis: str | None = None  # the generator parameter that the graphs differ in
    seeds: int = 1
    threads: str = "most"  # or "one", or "all": the default counts of a sweep
    projected_to: int | None = None  # a further thread count, which is projected too
    is_claim: bool = False  # it has the graphs of the part before it, fixed algorithms, and a table to itself
    repeats: int = 3
    timeout: float = 60


@dataclass
class Experiment:
    summary: str
    parts: dict[str, Part]
    charts: list[Chart] = field(default_factory=list)


def read_all() -> dict[str, Experiment]:
    path = Path(__file__).with_name("experiments.yaml")
    return {name: schema.build(Experiment, fields, name) for name, fields in schema.read_yaml(path).items()}


def plans(
    name: str, scale: float, given: Plan, earlier: Description | None, roster: Roster
) -> tuple[list[Plan], ExperimentRun]:
    """The plans, and what the sweep must record for its charts to be drawn from saved results alone."""
    known = read_all()
    if name.lower() not in known:
        raise unknown("experiment", name, known)
    experiment = known[name.lower()]
    overrides = given.over(earlier.plan) if earlier and earlier.plan else given
    earlier_parts = earlier.experiment.parts if earlier and earlier.experiment else {}
    made, parts = [], {name: part for name, part in earlier_parts.items() if part.is_claim}
    graphs: dict[str, float | None] = {}
    for part_name, part in experiment.parts.items():
        kinds = (earlier_parts[part_name].kinds if part_name in earlier_parts else None) or _one_of_each(part, scale)
        graphs = graphs if part.is_claim else _graphs(part, kinds, scale)
        algorithms = overrides.algorithms or Plan.unnamed(_installed(part.algorithms or _on_the_cpu()))
        if not algorithms or (part.is_claim and overrides.algorithms):
            continue
        own = Plan(
            graphs=Plan.unnamed(graphs),
            algorithms=algorithms,
            threads=_threads(part, overrides.threads),
            project=part.projected_to is not None,
            repeats=part.repeats,
            timeout=part.timeout,
        )
        plan = completed(
            (replace(overrides, threads=[], project=False) if part.is_claim else overrides).over(own), roster
        )
        made.append(plan)
        places = {name: graphs.get(name) for name in plan.graphs}
        names = [name for name in plan.algorithms if name != resolving.REFERENCE]
        before = earlier_parts[part_name].algorithms if part_name in earlier_parts else []
        parts[part_name] = PartRun(
            graphs=places,
            algorithms=list(dict.fromkeys(before + names)),
            kinds=kinds or None,
            is_claim=part.is_claim or None,
        )
    if earlier and earlier.plans and not given.algorithms:
        of_claims = {name for part in parts.values() if part.is_claim for name in part.algorithms}
        made += continued([plan for plan in earlier.plans if not of_claims & plan.algorithms.keys()], given, roster)
    charts = [chart for chart in experiment.charts if chart.part in parts]
    return made, ExperimentRun(name=name.lower(), scale=scale, parts=parts, charts=charts)


def _threads(part: Part, given: list[int]) -> list[int]:
    """A claim is tried at only one of the `given` counts."""
    most = max((count for count in given if count <= usable_cores()), default=usable_cores())
    counts = {"one": [1], "most": [most], "all": default_threads()}[part.threads]
    return [*counts, part.projected_to] if part.projected_to else counts


def _on_the_cpu() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if algorithm.extra is None and algorithm.in_survey]


def _one_of_each(part: Part, scale: float) -> dict[str, str]:
    """The kind of each graph. It is real if one is fetched."""
    chosen, wanted = {}, []
    for kind, (*datasets, spec) in part.kinds.items():
        if real := fetched(datasets):
            chosen[real[0]] = kind
            continue
        wanted += datasets[:1]
        try:
            generators.require_libraries(spec)
            chosen[generators.scaled(spec, scale)] = kind
        except CannotRun as reason:
            log.warning("left out: the %s graph. %s", kind, reason)
    if wanted:
        log.warning("generated graphs stand in for real ones. To get those: sccbench fetch %s", " ".join(wanted))
    return chosen


def _graphs(part: Part, kinds: dict[str, str], scale: float) -> dict[str, float | None]:
    """Each graph, with its place on the part's axis."""
    graphs: dict[str, float | None] = dict.fromkeys(kinds)
    for spec in part.graphs:
        name, given = generators.parse(generators.scaled(spec, scale))
        place = _place(generators.defaults(name) | given, part.axis)
        for seed in range(1, part.seeds + 1):
            if part.seeds > 1:
                given["seed"] = seed
            graphs[generators.spec_of(name, given)] = place
    if part.datasets:
        graphs |= dict.fromkeys(_fetched_members(part.datasets))
    if not graphs:
        log.warning("generated demo graphs stand in for them.")
        graphs = {generators.scaled(spec, scale): None for spec in read_registry().groups["demo"]}
    return graphs


def _place(parameters: dict[str, float], axis: str | None) -> float | None:
    if axis is None:
        return None
    return 2 ** parameters[axis] if axis == "scale" else parameters[axis]


def _fetched_members(group: str) -> list[str]:
    registry = read_registry()
    return [name for name in available_members(registry, group) if registry.find(name)]


def _installed(algorithms: list[str]) -> list[str]:
    kept, missing = [], {}
    for name in algorithms:
        try:
            kept.append(resolving.resolve(name).name)
        except CannotRun as reason:
            missing[name] = reason
    if missing:
        log.warning("left out: %s. %s", ", ".join(missing), next(iter(missing.values())))
    return kept
