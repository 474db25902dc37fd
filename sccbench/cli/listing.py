"""The command that shows what can be named."""

import textwrap

import click

from sccbench.support.host import build_memory, format_bytes


@click.command("list")
def list_all() -> None:
    """Show the datasets, generators, algorithms and experiments."""
    from sccbench import generators
    from sccbench.algorithms import ALGORITHMS
    from sccbench.bench import entries, experiments
    from sccbench.datasets import cache
    from sccbench.datasets.registry import read_registry
    from sccbench.report.table import Table, whole

    def show(title: str, described: dict[str, str]) -> None:
        width = max(map(len, described)) + 2
        click.echo(f"\n{title}")
        for name, text in described.items():
            lines = [
                part for line in text.splitlines() for part in textwrap.wrap(line, 116 - width, break_on_hyphens=False)
            ]
            click.echo(name.ljust(width) + f"\n{' ' * width}".join(lines))

    registry, rows = read_registry(), []
    for name, dataset in registry.datasets.items():
        lines = max(dataset.line_counts, default=None)
        memory = format_bytes(build_memory(dataset.vertices or 0, lines)) if lines else ""
        rows.append(
            [
                name,
                whole(dataset.vertices),
                whole(lines),
                memory,
                "yes" if cache.dataset_path(name).exists() else "no",
                dataset.description,
            ]
        )
    click.echo(
        Table("", "Datasets", ["name", "vertices", "edge lines", "memory", "cached", ""], rows, (0, 4, 5)).text()
    )
    show("Groups", {name: ", ".join(members) for name, members in registry.groups.items()})
    described = {
        name: f"{generators.summary(name)}\n{generators.spec_of(name, generators.defaults(name))}"
        for name in generators.names()
    }
    show("Generators, with their defaults; each also takes seed=1", described)
    described = {
        name: known.summary + f" [extra: {known.extra}]" * bool(known.extra) for name, known in ALGORITHMS.items()
    }
    described |= dict.fromkeys(entries.PEERS, "That library's own serial code, for run and check [extra: peers]")
    show("Algorithms", described | {entries.YARDSTICK: "No algorithm: the time of log n reachability queries, for run"})
    show("Experiments", {name: experiment.summary for name, experiment in experiments.read_all().items()})
