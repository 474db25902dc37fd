"""Commands that show and empty the cache."""

import click

from sccbench.errors import SccbenchError, UsageError, unknown
from sccbench.support.host import format_bytes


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
