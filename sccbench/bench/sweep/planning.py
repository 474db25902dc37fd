"""Completing what a command asks for: filling in the defaults, and finding out what its arguments stand for."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench.bench.entries import resolving
from sccbench.bench.entries.resolving import Entry
from sccbench.bench.store.plan import Plan
from sccbench.bench.sweep import coverage
from sccbench.datasets import cache, naming
from sccbench.datasets.registry import Registry, read_registry
from sccbench.datasets.sources import Source
from sccbench.errors import SccbenchError, UsageError
from sccbench.formats.options import ReadOptions
from sccbench.support import cores, schema, topology
from sccbench.support.files import encoded
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

_ALGORITHMS = ["tarjan", "baseline", "method1", "method2"]
_REPEATS, _TIMEOUT = 5, 600.0


@dataclass
class Roster:
    """What the names in one command's plans stand for."""

    graphs: dict[str, Source] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)
    strict: bool = False  # a doubt about how a graph was read is an error

    @property
    def serial(self) -> set[str]:
        return {name for name, entry in self.entries.items() if not entry.threaded}


def default_threads() -> list[int]:
    """Powers of two, all the usable cores, and the last counts before another socket or kind of core is needed."""
    most, order = usable_cores(), topology.in_order(topology.read(cores.allowed()), topology.COMPACT)
    counts = {*(1 << power for power in range(most.bit_length())), *topology.landmarks(order).values(), most}
    return sorted(count for count in counts if count <= most)


def fetched(names: list[str]) -> list[str]:
    return [name for name in names if cache.dataset_path(name).exists()]


def all_fetched(registry: Registry) -> list[str]:
    return fetched(list(registry.datasets)) + list(filter(registry.find, cache.fetched_members()))


def completed(plan: Plan, roster: Roster) -> Plan:
    """Its graphs and entries are added to the `roster`. A graph that has a name already keeps it."""
    entries = resolving.resolve_all(list(plan.algorithms.values()) or _ALGORITHMS)
    options = schema.build(ReadOptions, plan.read, "the reading options")
    sources = _graphs(list(plan.graphs.values()), replace(options, strict=roster.strict))
    names = {spec: name for name, spec in plan.graphs.items() if name != spec}
    sources = [replace(source, name=names.get(source.spec, source.name)) for source in sources]
    roster.graphs |= {source.name: source for source in sources}
    roster.entries |= {entry.name: entry for entry in entries}
    return replace(
        plan,
        graphs={source.name: source.spec for source in sources},
        read=sources[0].options.given(),
        algorithms={entry.name: entry.argument for entry in entries},
        threads=sorted(set(plan.threads or default_threads())),
        repeats=plan.repeats or _REPEATS,
        timeout=plan.timeout or _TIMEOUT,
    )


def continued(earlier: list[Plan], given: Plan, roster: Roster) -> list[Plan]:
    """What a command asks of a sweep. Unless it names graphs, each earlier plan goes on with its own."""
    if not earlier:
        return [completed(given, roster)]
    if given.graphs:
        return [completed(given.over(coverage.all_together(earlier)), roster)]
    return [completed(given.over(plan), roster) for plan in earlier]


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
        by_spec[source.spec] = replace(source, name=encoded(source.name).decode())
    uses = Counter(source.name for source in by_spec.values())
    return [source if uses[source.name] == 1 else with_folder(source, list(by_spec)) for source in by_spec.values()]


def with_folder(source: Source, specs: list[str]) -> Source:
    """Tell a file from others of its name by as much of its path as it takes."""
    parts = Path(source.spec).parts
    others = [Path(spec).parts for spec in specs if spec != source.spec]
    length = 1
    while length < len(parts) and any(other[-length:] == parts[-length:] for other in others):
        length += 1
    return replace(source, name=encoded(Path(*parts[-length:]).as_posix()).decode())
