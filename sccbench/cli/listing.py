"""The command that shows what can be named."""

from typing import TYPE_CHECKING

import click

from sccbench.algorithms import ALGORITHMS, PEERS, TRAVERSALS
from sccbench.bench.entries import resolving
from sccbench.bench.entries.program_file import PUBLISHED, read_program
from sccbench.errors import unknown
from sccbench.report.numbers.formatting import whole
from sccbench.report.tables import terminal
from sccbench.report.tables.table import Table
from sccbench.support import memory
from sccbench.support.wording import format_bytes

if TYPE_CHECKING:
    from sccbench.datasets.registry import Dataset, Registry

_LINE_WIDTH = 116
_SECTIONS = ("datasets", "collections", "groups", "generators", "algorithms", "experiments")


@click.command("list")
@click.argument(
    "sections",
    nargs=-1,
    metavar="[SECTION]...",
    shell_complete=lambda ctx, param, typed: [name for name in _SECTIONS if name.startswith(typed)],
)
def list_all(sections: tuple[str, ...]) -> None:
    """Show what can be named.

    SECTION is datasets, collections, groups, generators, algorithms or experiments. Default: all of them.
    """
    for section in sections:
        if section.lower() not in _SECTIONS:
            raise unknown("section", section, _SECTIONS)
    click.echo("\n\n".join(_section(name.lower()) for name in sections or _SECTIONS))


def _section(name: str) -> str:
    from sccbench.datasets.registry import read_registry

    if name == "datasets":
        rows = [_dataset_row(dataset) for dataset in read_registry().datasets.values()] + _member_rows()
        columns = ["name", "vertices", "edge lines", "memory", "cached", ""]
        return terminal.text(Table("", "Datasets", columns, rows, left=(0, 4, 5)))
    if name == "collections":
        title = "Collections: `sccbench fetch PREFIX:NAME` takes any of their graphs"
        return _aligned(title, _collections(read_registry()))
    if name == "groups":
        return _aligned("Groups", {group: ", ".join(members) for group, members in read_registry().groups.items()})
    if name == "generators":
        return _aligned("Generators, with their defaults; each also takes seed=1", _generators())
    if name == "algorithms":
        published = _aligned("Published codes, for run and check: build one, and give its path", _published())
        return f"{_aligned('Algorithms', _algorithms())}\n\n{published}"
    from sccbench.bench.sweep import experiments

    return _aligned("Experiments", {known: experiment.summary for known, experiment in experiments.read_all().items()})


def _dataset_row(dataset: "Dataset") -> list[str]:
    from sccbench.datasets import cache

    lines = max(dataset.line_counts, default=None)
    needs = _memory(dataset.vertices or 0, lines) if lines else ""
    cached = "yes" if cache.dataset_path(dataset.name).exists() else "no"
    return [dataset.name, whole(dataset.vertices), whole(lines), needs, cached, dataset.description]


def _memory(vertices: int, lines: int) -> str:
    """With the edges on disk, and with them in memory."""
    ends = format_bytes(memory.least(vertices)), format_bytes(memory.in_memory(vertices, lines))
    return " to ".join(dict.fromkeys(ends))


def _member_rows() -> list[list[str]]:
    from sccbench.datasets import cache
    from sccbench.datasets.stored_graph import StoredGraph

    rows = []
    for name in cache.fetched_members():
        header = StoredGraph(cache.dataset_path(name)).header
        lines = int(str(header.source.get("lines", header.edges)))
        rows.append([name, whole(header.vertices), whole(lines), _memory(header.vertices, lines), "yes", ""])
    return rows


def _collections(registry: "Registry") -> dict[str, str]:
    return {
        f"{prefix}:{collection.example or 'NAME'}": ", ".join(filter(None, (collection.description, collection.index)))
        for prefix, collection in registry.collections.items()
    }


def _generators() -> dict[str, str]:
    from sccbench import generators

    return {
        name: f"{generators.summary(name)}\n{generators.spec_of(name, generators.defaults(name))}"
        for name in generators.names()
    }


def _algorithms() -> dict[str, str]:
    described = {}
    for name, algorithm in ALGORITHMS.items():
        shown, summary = name, algorithm.summary
        if "traversal" in algorithm.options:
            shown, summary = "gpu-{fbtrim,hybrid}-T", f"With the traversal T throughout: {', '.join(TRAVERSALS)}"
        described[shown] = f"{summary} [extra: {algorithm.extra}]" if algorithm.extra else summary
    for name in PEERS:
        described[name] = "That library's own serial code, for run and check [extra: peers]"
    described[resolving.YARDSTICK] = "No algorithm: the time of log n reachability queries, for run"
    return described


def _published() -> dict[str, str]:
    programs = {name: read_program(path) for name, path in PUBLISHED.items()}
    return {f"{name}@PATH": f"{program.description}\n{program.repository}" for name, program in programs.items()}


def _aligned(title: str, described: dict[str, str]) -> str:
    indent, room = max(map(len, described)) + 2, terminal.width(_LINE_WIDTH)
    listed = [terminal.styled(line, bold=True) for line in terminal.wrapped(title, room)]
    for name, text in described.items():
        lines = [line for part in text.splitlines() for line in terminal.wrapped(part, max(room - indent, 20))]
        listed.append(name.ljust(indent) + f"\n{' ' * indent}".join(lines))
    return "\n".join(listed)
