"""What a sweep is to measure, with the defaults filled in."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from sccbench.bench.entries import resolving
from sccbench.bench.entries.resolving import Entry
from sccbench.bench.store.description import PlanRecord, Settings
from sccbench.bench.store.rows import Point
from sccbench.bench.sweep import coverage
from sccbench.datasets import cache, naming
from sccbench.datasets.registry import Registry, read_registry
from sccbench.datasets.sources import Source
from sccbench.errors import SccbenchError, UsageError
from sccbench.formats.edges.options import ReadOptions
from sccbench.support import schema
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

_ALGORITHMS = ["tarjan", "baseline", "method1", "method2"]
_REPEATS, _TIMEOUT = 5, 600.0


@dataclass(kw_only=True)
class Plan:
    graphs: list[Source]
    entries: list[Entry]
    threads: list[int]
    repeats: int
    timeout: float
    project: bool

    def points(self, source: Source) -> list[Point]:
        points = []
        for entry in self.entries:
            counts = self.threads if entry.threaded else [1]
            points += [Point(source.name, entry.name, threads) for threads in counts]
        return points

    def projected_points(self, source: Source) -> list[Point]:
        names = [entry.name for entry in self.entries if entry.can_be_projected] if self.project else []
        return [point for point in self.points(source) if point.algorithm in names]

    def record(self) -> PlanRecord:
        return PlanRecord(
            graphs={source.name: source.spec for source in self.graphs},
            read=self.graphs[0].options.given() if self.graphs else {},
            algorithms={entry.name: entry.argument for entry in self.entries},
            threads=self.threads,
            repeats=self.repeats,
            timeout=self.timeout,
            project=self.project,
        )


def default_threads() -> list[int]:
    return [1 << power for power in range(usable_cores().bit_length())]


def fetched(names: list[str]) -> list[str]:
    return [name for name in names if cache.dataset_path(name).exists()]


def all_fetched(registry: Registry) -> list[str]:
    return fetched(list(registry.datasets)) + list(filter(registry.find, cache.fetched_members()))


def make_plan(settings: Settings) -> Plan:
    return Plan(
        entries=resolving.resolve_all(settings.algorithms or _ALGORITHMS),
        graphs=_graphs(settings.graphs, schema.build(ReadOptions, settings.read, "the reading options")),
        threads=sorted(set(settings.threads or default_threads())),
        repeats=settings.repeats or _REPEATS,
        timeout=settings.timeout or _TIMEOUT,
        project=bool(settings.project),
    )


def continued(earlier: list[PlanRecord], given: Settings) -> list[Plan]:
    """What a command asks of a sweep. Unless it names graphs, each earlier plan goes on with its own."""
    if not earlier:
        return [make_plan(given)]
    if given.graphs:
        return [make_plan(given.over(coverage.all_together(earlier)))]
    plans = []
    for planned in earlier:
        plan = make_plan(given.over(planned.settings()))
        names = {spec: name for name, spec in planned.graphs.items()}
        plan.graphs = [replace(source, name=names.get(source.spec, source.name)) for source in plan.graphs]
        plans.append(plan)
    return plans


def available_members(registry: Registry, group: str) -> list[str]:
    """Without the datasets that are not fetched, which a warning names."""
    members = registry.expand([group])
    absent = [name for name in members if registry.find(name) and not fetched([name])]
    if absent:
        log.warning("not fetched, so left out: %s. To get them: sccbench fetch %s", ", ".join(absent), group)
    return [name for name in members if name not in absent]


def _graphs(names: list[str], options: ReadOptions) -> list[Source]:
    registry = read_registry()
    specs = []
    for name in names or all_fetched(registry):
        specs += available_members(registry, name) if name.lower() in registry.groups else [name]
    if names and not specs:
        raise SccbenchError(f"no graph of {', '.join(names)} is fetched yet. Run: sccbench fetch {' '.join(names)}")
    if not specs:
        log.warning(
            "no dataset is fetched, so this sweep uses generated demo graphs. `sccbench list` shows the datasets."
        )
        specs = registry.groups["demo"]
    by_spec = {}
    for spec in specs:
        source = naming.resolve(spec, options)
        if source.kind == "pipe":
            raise UsageError(f"a sweep may read a graph more than once, so {source.name} must be a file.")
        by_spec[source.spec] = source
    graphs = list(by_spec.values())
    uses = Counter(source.name for source in graphs)
    return [source if uses[source.name] == 1 else _with_folder(source, graphs) for source in graphs]


def _with_folder(source: Source, graphs: list[Source]) -> Source:
    """Tell files of one name apart by as much of their paths as it takes."""
    parts = Path(source.spec).parts
    others = [Path(other.spec).parts for other in graphs if other is not source]
    length = 1
    while length < len(parts) and any(other[-length:] == parts[-length:] for other in others):
        length += 1
    return replace(source, name=Path(*parts[-length:]).as_posix())
