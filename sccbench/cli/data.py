"""Commands for getting graphs in and out."""

import textwrap
from pathlib import Path

import click

from sccbench.cli import options
from sccbench.errors import SccbenchError, UsageError, unknown
from sccbench.formats.options import ReadOptions
from sccbench.support.host import build_memory, format_bytes
from sccbench.support.progress import log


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


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option("--from", "origin", metavar="FILE_OR_URL", help="Take one dataset from here instead of its hosts.")
@click.option("--force", is_flag=True, help="Fetch it even if it is cached.")
@click.option(
    "--timeout",
    type=options.Positive(),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long a host may stay silent.",
)
@click.option(
    "--retries",
    type=click.IntRange(0, 100),
    default=3,
    show_default=True,
    metavar="N",
    help="Retries in a row that bring no new bytes.",
)
def fetch(names: tuple[str, ...], origin: str | None, force: bool, timeout: float, retries: int) -> None:
    """Download, check and cache datasets or groups."""
    from sccbench import generators
    from sccbench.datasets import fetch as fetching
    from sccbench.datasets.download import Patience
    from sccbench.datasets.registry import read_registry

    registry, datasets, failed = read_registry(), [], False
    for name in registry.expand(list(names)):
        if name in registry.datasets:
            datasets.append(registry.datasets[name])
        elif generators.is_spec(name):
            log.info("%s is generated when it is used, so there is nothing to fetch", name)
        else:
            raise unknown("dataset", name, [*registry.datasets, *registry.groups])
    if origin and len(datasets) != 1:
        raise UsageError("--from is the place of one dataset; name exactly one.")
    for dataset in datasets:
        try:
            stored = fetching.fetch(dataset, origin, Patience(timeout, retries), force)
            click.echo(f"{dataset.name}: {stored['vertices']:,} vertices, {stored['edges']:,} edges")
        except SccbenchError as error:
            log.error("%s", error)
            failed = True
    raise SystemExit(int(failed))


@click.command()
@click.argument("graph")
@click.argument("file", type=options.FILE)
@options.no_escape
@options.reading
def convert(graph: str, file: Path, no_escape: bool, read: ReadOptions) -> None:
    """Write a graph in the format that FILE's ending names.

    \b
    .txt .el .edges  an edge list, with vertices numbered from 0
    .csv .tsv        a table with a header and the graph's own ids
    .mtx             Matrix Market
    .bin             PASGAL and GBBS
    .npz             a SciPy CSR matrix

    A further .gz compresses it.
    """
    from sccbench.datasets import sources
    from sccbench.formats import writers

    source = sources.resolve(graph, read)
    writers.writer_for(file)
    writers.check_destination(file, source.spec)
    loaded = source.load()
    writers.write_graph(loaded, file, not no_escape)
    click.echo(f"{file}: {loaded.vertices:,} vertices, {loaded.edges:,} edges")


@click.group("cache", invoke_without_command=True)
@click.pass_context
def cache_group(ctx: click.Context) -> None:
    """Show or remove cached graphs."""
    if ctx.invoked_subcommand is None:
        ctx.invoke(list_cache)


@cache_group.command("list")
def list_cache() -> None:
    """Show what the cache holds."""
    from sccbench.datasets import cache
    from sccbench.formats import stored_graph
    from sccbench.report.table import Table, whole

    rows, entries = [], cache.entries()
    for entry in entries:
        try:
            meta = stored_graph.StoredGraph(entry.path).meta
            origin = next((meta["source"][key] for key in ("from", "file", "generated") if key in meta["source"]), "")
            rows.append([entry.name, format_bytes(entry.bytes), whole(meta["vertices"]), whole(meta["edges"]), origin])
        except SccbenchError:
            rows.append(
                [
                    entry.name,
                    format_bytes(entry.bytes),
                    "",
                    "",
                    "(unreadable)" if entry.path.exists() else "(unfinished)",
                ]
            )
    title = f"{cache.folder()}: {len(rows)} entries, {format_bytes(sum(entry.bytes for entry in entries))}"
    click.echo(Table("", title, ["name", "size", "vertices", "edges", "from"], rows, (0, 4)).text() if rows else title)


@cache_group.command()
@click.argument("names", nargs=-1, metavar="NAME...")
@click.option("--all", "everything", is_flag=True, help="Remove every entry.")
def remove(names: tuple[str, ...], everything: bool) -> None:
    """Remove entries, by the names that `sccbench cache` shows."""
    from sccbench.datasets import cache

    if bool(names) == everything:
        raise UsageError("name the entries to remove, or pass --all.")
    entries = {entry.name.lower(): entry for entry in cache.entries()}
    if stranger := next((name for name in names if name.lower() not in entries), None):
        raise unknown("cache entry", stranger, entries)
    for name in dict.fromkeys(map(str.lower, names)) or entries:
        entries[name].remove()
        click.echo(f"removed {entries[name].name}")
