"""The command that lists a graph's cycles, and says what to cut."""

import json
import shutil
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sccbench.cli import completion, options
from sccbench.formats.options import NOT_RECORDED, ReadOptions
from sccbench.support.escaping import shown
from sccbench.support.progress import log
from sccbench.support.wording import counted

if TYPE_CHECKING:
    from sccbench.arrays import Csr
    from sccbench.graph import Graph
    from sccbench.solve.cycles_job import Findings, Request

_LINES = 2  # of a terminal, for a group's members
_LONGEST_CYCLE = 100  # vertices that a terminal gets
_MOST_MISSING = 20  # likewise


@click.command()
@click.argument("graph", shell_complete=completion.graphs)
@click.option("--top", type=click.IntRange(min=0), metavar="K", help="Show only the K largest groups.")
@click.option("--through", metavar="ID", help="Show only this vertex's group, with a shortest cycle through it.")
@click.option("--cut", type=options.FILE, help="Write source,target CSV: few edges whose removal leaves no cycle.")
@click.option("--ignore", type=options.EXISTING_FILE, help="Leave out the edges of a file such as --cut writes.")
@click.option("--dot", type=options.FILE, help="Draw the groups shown for Graphviz, with the edges to cut in red.")
@click.option("--check", is_flag=True, help="Exit with 1 if there is a cycle; with --through, one through ID.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--threads", type=options.THREADS, metavar="N", help="Default: the usable cores.")
@options.no_escape
@options.reading
def cycles(
    graph: str,
    top: int | None,
    through: str | None,
    cut: Path | None,
    ignore: Path | None,
    dot: Path | None,
    check: bool,
    as_json: bool,
    threads: int | None,
    no_escape: bool,
    read: ReadOptions,
) -> None:
    """List the groups of vertices that lie on cycles, and find edges to cut.

    GRAPH is a dataset's name, a file, a generator spec, or - for standard input. Self-loops are counted apart, and do
    not fail --check.
    """
    from sccbench.solve import cycles_job

    request = cycles_job.Request(
        graph=graph,
        read=read,
        threads=threads,
        top=top,
        through=through,
        cut=cut,
        ignore=ignore,
        dot=dot,
        escape=not no_escape,
    )

    def show(found: "Findings") -> None:
        log.info("read as  %s", found.graph.read_as or NOT_RECORDED)
        if found.missing and ignore:
            log.warning("%s", _missing(found.missing, ignore))
        sys.stdout.writelines(_as_json(found) if as_json else _in_words(found, request))
        sys.stdout.flush()

    found = cycles_job.carry_out(request, show)
    if check and (found.group_count if through is None else len(found.groups.indices)):
        raise SystemExit(1)


def _lists(graph: "Graph", rows: "Csr", most: int | None = None) -> Iterator[tuple[int, list[Any]]]:
    """Each row's length, and its first ids."""
    from sccbench.graph.strings import as_array

    ids = as_array(graph.ids_of(rows.indices))
    return ((stop - start, ids[start:stop][:most].tolist()) for start, stop in pairwise(rows.indptr.tolist()))


def _as_json(found: "Findings") -> Iterator[str]:
    """With a line for each group."""
    graph = found.graph
    facts = {
        "graph": graph.name,
        "read_as": graph.read_as,
        "vertices": graph.vertices,
        "edges": graph.edges,
        "self_loops": graph.self_loops,
        "vertices_on_cycles": found.on_cycles,
        "group_count": found.group_count,
        "edges_cut": found.edges_cut,
        "edges_ignored": found.edges_ignored,
        "missing": None if found.edges_ignored is None else found.missing,
    }
    yield "{\n"
    yield from (f'  "{name}": {json.dumps(value)},\n' for name, value in facts.items() if value is not None)
    yield '  "groups": ['
    pairs = zip(_lists(graph, found.groups), _lists(graph, found.cycles), strict=True)
    for place, ((size, members), (_, cycle)) in enumerate(pairs):
        yield f"{',' * (place > 0)}\n    {json.dumps({'size': size, 'members': members, 'cycle': cycle})}"
    yield "\n  ]\n}\n"


def _in_words(found: "Findings", request: "Request") -> Iterator[str]:
    graph, count = found.graph, len(found.groups.indptr) - 1
    if found.group_count:
        yield f"{found.on_cycles:,} vertices lie on cycles, in {counted(found.group_count, 'group')}.\n"
    else:
        yield "No vertex lies on a cycle.\n"
    if graph.self_loops:
        yield f"Apart from that, the graph has {counted(graph.self_loops, 'self-loop')}.\n"
    if found.edges_ignored is not None:
        yield f"That leaves out {counted(found.edges_ignored, 'edge')} listed in {request.ignore}.\n"
    if request.through is not None and not count:
        yield f"{shown(request.through)} lies on no cycle.\n"
    yield from _groups(found)
    if request.through is None and 0 < count < found.group_count:
        yield f"\n... and {counted(found.group_count - count, 'more group')}.\n"
    if found.edges_cut:
        yield (
            f"\nCutting the {counted(found.edges_cut, 'edge')} in {request.cut} leaves no cycle. "
            "That is not a proven minimum.\n"
        )


def _groups(found: "Findings") -> Iterator[str]:
    graph, room = found.graph, _LINES * shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    as_text = shown if graph.has_names else str
    groups, cycles = _lists(graph, found.groups, room), _lists(graph, found.cycles, _LONGEST_CYCLE if room else None)
    for (size, members), (length, cycle) in zip(groups, cycles, strict=True):
        names = list(map(as_text, members))
        listed = _cut_short(names, size, room - 2 * len(f"{size:,} vertices: ")) if room else ", ".join(names)
        end = as_text(cycle[0]) if length == len(cycle) else f"... ({length:,} vertices)"
        yield f"\n{size:,} vertices: {listed}\n  {' → '.join(map(as_text, cycle))} → {end}\n"


def _cut_short(names: list[str], size: int, room: int) -> str:
    kept = 1
    room -= len(names[0])
    while kept < len(names) and (room := room - len(f", {names[kept]}")) >= 0:
        kept += 1
    return ", ".join(names[:kept]) + (f" and {size - kept:,} more" if kept < size else "")


def _missing(edges: list[tuple[object, object]], path: Path) -> str:
    named = edges[:_MOST_MISSING] if sys.stderr.isatty() else edges
    lines = [f"{path} lists {counted(len(edges), 'edge')} that the graph no longer has:"]
    lines += (f"  {shown(source)} → {shown(target)}" for source, target in named)
    return "\n".join(lines + ["  ... (--json has them all)"] * (len(named) < len(edges)))
