"""What a sweep is to measure, with the defaults filled in."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sccbench.bench import entries
from sccbench.bench.entries import Entry
from sccbench.datasets import cache, sources
from sccbench.datasets.registry import read_registry
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.formats.options import ReadOptions
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

DEFAULTS: dict[str, Any] = {"algorithms": ["tarjan", "baseline", "method1", "method2"], "repeats": 5, "timeout": 600.0}


@dataclass
class Plan:
    graphs: list[Source]
    entries: list[Entry]
    threads: list[int]
    repeats: int
    timeout: float

    def points(self) -> list[tuple[Entry, int]]:
        return [(entry, threads) for entry in self.entries for threads in (self.threads if entry.threaded else [1])]

    def record(self) -> dict[str, Any]:
        """The arguments of `make_plan` that give this plan again."""
        return {
            "graphs": [source.spec for source in self.graphs],
            "read": self.graphs[0].options.given() if self.graphs else {},
            "algorithms": [entry.spec for entry in self.entries],
            "threads": self.threads,
            "repeats": self.repeats,
            "timeout": self.timeout,
        }


def default_threads() -> list[int]:
    return [1 << power for power in range(usable_cores().bit_length())]


def fetched(names: list[str]) -> list[str]:
    return [name for name in names if cache.dataset_path(name).exists()]


def make_plan(given: dict[str, Any], earlier: dict[str, Any] | None = None) -> Plan:
    """What is not `given` is taken from the `earlier` plan of the same sweep, or else from the defaults."""
    given = {key: value for key, value in given.items() if value}
    settings: dict[str, Any] = DEFAULTS | (earlier or {}) | ({"read": {}} if "graphs" in given else {}) | given
    chosen, registry = entries.resolve_all(settings["algorithms"]), read_registry()
    specs = registry.expand(settings.get("graphs") or fetched(list(registry.datasets)))
    if not specs:
        log.warning(
            "no dataset is fetched, so this sweep uses generated demo graphs. `sccbench list` shows the datasets."
        )
    graphs = [
        sources.resolve(spec, ReadOptions(**settings.get("read", {}))) for spec in specs or registry.groups["demo"]
    ]
    if pipe := next((source for source in graphs if source.kind == "pipe"), None):
        raise UsageError(f"a sweep may read a graph more than once, so {pipe.name} must be a file.")
    graphs = list({source.spec: source for source in graphs}.values())
    uses = Counter(source.name for source in graphs)
    graphs = [source if uses[source.name] == 1 else _with_folder(source, graphs) for source in graphs]
    threads = sorted(set(settings.get("threads") or default_threads()))
    return Plan(graphs, chosen, threads, settings["repeats"], settings["timeout"])


def _with_folder(source: Source, graphs: list[Source]) -> Source:
    """Tell files of one name apart by as much of their paths as it takes."""
    parts, others = Path(source.spec).parts, [Path(other.spec).parts for other in graphs if other is not source]
    length = next((k for k in range(1, len(parts)) if all(other[-k:] != parts[-k:] for other in others)), len(parts))
    return replace(source, name=str(Path(*parts[-length:])))
