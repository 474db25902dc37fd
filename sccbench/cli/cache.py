"""Commands that show and empty the cache."""

from pathlib import Path

import click

from sccbench.cli import completion
from sccbench.errors import SccbenchError, UsageError, unknown
from sccbench.report.numbers.formatting import whole
from sccbench.report.tables import terminal
from sccbench.report.tables.table import Table
from sccbench.support.escaping import without_credentials
from sccbench.support.wording import counted, format_bytes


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

    entries = cache.entries()
    size = format_bytes(sum(entry.bytes for entry in entries))
    title = f"{cache.folder()}: {counted(len(entries), 'entry', 'entries')}, {size}"
    rows = [[entry.name, format_bytes(entry.bytes), *_contents(entry.path)] for entry in entries]
    table = Table("", title, ["name", "size", "vertices", "edges", "from"], rows, left=(0, 4))
    click.echo(terminal.text(table) if rows else title)


def _contents(path: Path) -> list[str]:
    from sccbench.datasets.stored_graph import StoredGraph

    try:
        header = StoredGraph(path).header
    except SccbenchError:
        return ["", "", "(unreadable)" if path.exists() else "(unfinished, or failed its checks)"]
    origin = header.source.get("from") or header.source.get("file") or header.source.get("generated", "")
    return [whole(header.vertices), whole(header.edges), without_credentials(str(origin))]


@cache_group.command()
@click.argument("names", nargs=-1, metavar="NAME...", shell_complete=completion.datasets)
@click.option("--all", "everything", is_flag=True, help="Remove every entry.")
def remove(names: tuple[str, ...], everything: bool) -> None:
    """Remove entries, by the names that `sccbench cache` shows."""
    from sccbench.datasets import cache

    if bool(names) == everything:
        raise UsageError("name the entries to remove, or pass --all.")
    entries = {entry.name.lower(): entry for entry in cache.entries()}
    names = tuple(map(without_credentials, names))
    for name in names:
        if name.lower() not in entries:
            raise unknown("cache entry", name, entries)
    for entry in [entries[name] for name in dict.fromkeys(map(str.lower, names))] or cache.entries():
        name = entry.name
        entry.remove()
        click.echo(f"removed {name}")
