"""The command that lists a graph's cycles, says what to cut, and fails on new ones."""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import click

from sccbench.cli import completion, options
from sccbench.formats.options import NOT_RECORDED
from sccbench.support.escaping import printable, shown
from sccbench.support.progress import log
from sccbench.support.wording import counted

if TYPE_CHECKING:
    from sccbench.arrays import Csr
    from sccbench.graph import Graph
    from sccbench.solve.cycles_job import Findings, Pairs, Request

_WIDEST = 200  # characters in a line
_LONGEST_NAME = 90  # so that an edge fits in a line
_MOST_GROUPS = 10  # that are shown, unless --top says otherwise
_CYCLE_LINES, _NEW_CYCLE_LINES = 2, 20
_MOST_ENTRIES = {True: 20, False: 1000}  # edges that are named, on a terminal and in a log
_MOST_NEW_LINES = {True: 20, False: 200}  # of the cycles through new edges, likewise
_THE_REST = "--json has them all"


@click.command(cls=options.Reader)
@click.argument("graph", shell_complete=completion.graphs)
@click.option(
    "--top", type=click.IntRange(min=0), metavar="K", help="Show only the K largest groups. Default: a screenful."
)
@click.option("--through", metavar="ID", help="Show only this vertex's group, with a shortest cycle through it.")
@click.option("--exclude", multiple=True, metavar="GLOB", help="Leave out the vertices that match. May be repeated.")
@click.option(
    "--fold", type=click.IntRange(min=1), metavar="N", help="Merge names by their first N dotted or slashed parts."
)
@click.option("--self-loops", is_flag=True, help="Count a self-loop as a cycle, and name it.")
@click.option("--max-length", type=click.IntRange(min=2), metavar="K", help="Count all cycles of up to K vertices.")
@click.option("--all", "all_cycles", type=options.FILE, help="Write all of those as CSV, one on each line.")
@click.option(
    "--limit", type=click.IntRange(min=1), metavar="N", help="Fail if those are more than N. Default: 10 million."
)
@click.option("--save-baseline", type=options.FILE, help="Write source,target CSV: every edge that lies on a cycle.")
@click.option("--baseline", type=options.EXISTING_FILE, help="Name the edges on cycles that such a file lacks.")
@click.option("--cut", type=options.FILE, help="Write source,target CSV: few edges whose removal leaves no cycle.")
@click.option("--ignore", type=options.EXISTING_FILE, help="Leave out the edges of a file such as --cut writes.")
@click.option("--dot", type=options.FILE, help="Draw the groups for Graphviz, with the edges to cut in red.")
@click.option("--check", is_flag=True, help="Exit with 1 if there is a cycle, or with --baseline, a new edge on one.")
@click.option("--json", "as_json", is_flag=True, help="Print the whole result as JSON.")
@click.option("--threads", type=options.THREADS, metavar="N", help="Default: the usable cores.")
@options.no_escape
@options.reading
def cycles(check: bool, as_json: bool, no_escape: bool, **given: Any) -> None:
    """List the groups of vertices that lie on cycles, find edges to cut, and fail on new cycles.

    GRAPH is a dataset's name, a file, a generator spec, or - for standard input. --exclude comes first, then --fold,
    then --ignore. --through and --max-length narrow what --check fails on. With --baseline, only --through does, to
    the edges of its group.
    """
    from sccbench.solve import cycles_job

    request = cycles_job.Request(escape=not no_escape, **given)

    def show(found: "Findings") -> None:
        log.info("read as  %s", found.graph.read_as or NOT_RECORDED)
        if found.missing:
            heading = f"{request.ignore} lists {counted(len(found.missing), 'edge')} that the graph no longer has:"
            log.warning("%s", "\n".join([heading, *_entries(found.missing)]))
        lines = (
            _as_json(found, request)
            if as_json
            else (f"{_cut_off(line, _WIDEST)}\n" for line in _in_words(found, request))
        )
        sys.stdout.writelines(lines)
        sys.stdout.flush()

    if cycles_job.carry_out(request, show).fails and check:
        raise SystemExit(1)


def _lists(graph: "Graph", rows: "Csr") -> Iterator[list[Any]]:
    from sccbench.graph.strings import as_array

    ids = as_array(graph.ids_of(rows.indices))
    return (ids[start:stop].tolist() for start, stop in pairwise(rows.indptr.tolist()))


def _as_json(found: "Findings", request: "Request") -> Iterator[str]:
    """With a line for each group and each new edge."""
    graph, lengths = found.graph, found.lengths
    facts = {
        "graph": graph.name,
        "read_as": graph.read_as,
        "vertices": graph.vertices,
        "edges": graph.edges,
        "self_loops": graph.self_loops,
        "self_loops_at": graph.id_list(found.looped) if request.self_loops else None,
        "vertices_excluded": found.excluded if request.exclude else None,
        "vertices_on_cycles": found.on_cycles,
        "group_count": found.group_count,
        "cycle_count": None if lengths is None else lengths.total(),
        "cycles_by_length": None if lengths is None else dict(sorted(lengths.items())),
        "first_cycles": None if lengths is None else found.first_cycles,
        "edges_cut": found.edges_cut,
        "edges_saved": found.edges_saved,
        "edges_ignored": found.edges_ignored,
        "missing": found.missing if request.ignore else None,
        "stale": found.stale if request.baseline else None,
    }
    yield "{\n"
    yield from (f'  "{name}": {json.dumps(value)},\n' for name, value in facts.items() if value is not None)
    if request.baseline:
        yield from _json_list(
            "new_edges", ({"source": c[0], "target": c[1 % len(c)], "cycle": c} for c in found.new_cycles())
        )
        yield ",\n"
    pairs = zip(_lists(graph, found.groups), _lists(graph, found.cycles), strict=True)
    yield from _json_list("groups", ({"size": len(own), "members": own, "cycle": cycle} for own, cycle in pairs))
    yield "\n}\n"


def _json_list(name: str, items: Iterable[object]) -> Iterator[str]:
    yield f'  "{name}": ['
    yield from (f"{',' * (place > 0)}\n    {json.dumps(item)}" for place, item in enumerate(items))
    yield "\n  ]"


def _in_words(found: "Findings", request: "Request") -> Iterator[str]:
    if found.group_count:
        some_lie = counted(found.on_cycles, "vertex lies", "vertices lie")
        yield f"{some_lie} on cycles, in {counted(found.group_count, 'group')}."
    else:
        yield "No vertex lies on a cycle."
    if len(found.looped):
        heading = f"{counted(len(found.looped), 'vertex has', 'vertices have')} a self-loop: "
        yield _some_of(heading, found.graph, found.looped)
    elif found.graph.self_loops and not request.self_loops:
        yield f"Apart from that, the graph has {counted(found.graph.self_loops, 'self-loop')}."
    if request.exclude:
        yield f"That leaves out {counted(found.excluded, 'vertex', 'vertices')} by --exclude."
    if found.edges_ignored is not None:
        yield f"That leaves out {counted(found.edges_ignored, 'edge')} listed in {request.ignore}."
    if request.through is not None and not found.has_cycle:
        yield f"{_name(request.through)} lies on no cycle."
    if found.lengths is not None:
        yield from _short_cycles(found, request)
    if found.new_edges is not None:
        yield from _against_baseline(found, len(found.new_edges), request)
    if request.top is not None or not (request.max_length or request.baseline):
        yield from _groups(found, request)
    if found.edges_saved is not None:
        yield from ("", f"{request.save_baseline} has the {counted(found.edges_saved, 'edge')} on those cycles.")
    if found.edges_cut:
        yield ""
        edges = counted(found.edges_cut, "edge")
        yield f"Cutting the {edges} in {request.cut} leaves no cycle. That is not a proven minimum."


def _groups(found: "Findings", request: "Request") -> Iterator[str]:
    graph, count, is_whole = found.graph, len(found.groups.indptr) - 1, True
    count = min(count, _MOST_GROUPS) if request.top is None else count
    for row in range(count):
        members, cycle = (own.indices[own.indptr[row] : own.indptr[row + 1]] for own in (found.groups, found.cycles))
        line = _some_of(f"{counted(len(members), 'vertex', 'vertices')}: ", graph, members)
        is_whole &= not line.endswith(" more") and "…" not in line
        yield from ("", line, *_cycle(graph.id_list(cycle[: _CYCLE_LINES * _WIDEST]), _CYCLE_LINES, len(cycle)))
    if request.through is None and 0 < count < found.group_count:
        how = " --top K shows the K largest." * (request.top is None)
        yield from ("", f"... and {counted(found.group_count - count, 'more group')}.{how}")
    if not is_whole:
        yield from ("", "--json has every group with all its members.")


def _short_cycles(found: "Findings", request: "Request") -> Iterator[str]:
    assert found.lengths is not None
    total, where = found.lengths.total(), "" if request.through is None else f" through {_name(request.through)}"
    yield from ("", f"{counted(total, 'cycle')} of up to {request.max_length:,} vertices{where}{':' if total else '.'}")
    for length, count in sorted(found.lengths.items())[: _MOST_ENTRIES[True]]:
        yield f"  {count:>{len(f'{total:,}')},} of length {length:,}"
    if len(found.lengths) > _MOST_ENTRIES[True]:
        yield f"  ... ({_THE_REST})"
    yield from [""] * bool(total)
    for cycle in found.first_cycles:
        yield from _cycle(cycle, _CYCLE_LINES, len(cycle))
    if total > len(found.first_cycles):
        where = f"{request.all_cycles} has" if request.all_cycles else "--all FILE writes"
        yield f"  ... and {total - len(found.first_cycles):,} more. {where} them all."


def _against_baseline(found: "Findings", count: int, request: "Request") -> Iterator[str]:
    some_lie = counted(count, "edge lies", "edges lie") if count else "No edge lies"
    yield from ("", f"{some_lie} on a cycle without being in {request.baseline}{':' if count else '.'}")
    room, shown_edges = _MOST_NEW_LINES[sys.stdout.isatty()], 0
    for cycle in found.new_cycles():
        lines = _cycle(cycle, _NEW_CYCLE_LINES, len(cycle))
        yield from ("", f"{_name(cycle[0])} → {_name(cycle[1 % len(cycle)])}", *lines)
        room, shown_edges = room - len(lines) - 2, shown_edges + 1
        if room <= 0:
            break
    if count > shown_edges:
        yield from ("", f"... and {count - shown_edges:,} more, whose cycles --json has:")
        yield from _entries(found.new_pairs(shown_edges))
    if found.stale:
        some_lie = counted(len(found.stale), "entry", "entries")
        yield from (
            "",
            f"{some_lie} of {request.baseline} can be struck out, being on no cycle now:",
            *_entries(found.stale),
        )


def _entries(edges: "Pairs") -> list[str]:
    named = edges[: _MOST_ENTRIES[sys.stdout.isatty()]]
    return [f"  {_name(u)} → {_name(v)}" for u, v in named] + [f"  ... ({_THE_REST})"] * (len(named) < len(edges))


def _width() -> int:
    """Two lines of a terminal."""
    return min(2 * shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else _WIDEST


def _cut_off(text: str, width: int) -> str:
    return printable(text) if len(text) <= width else f"{printable(text)[: width - 1]}…"


def _name(own: object) -> str:
    return _cut_off(shown(own), _LONGEST_NAME)


def _some_of(heading: str, graph: "Graph", vertices: Any) -> str:
    names = list(map(_name, graph.id_list(vertices[:_WIDEST])))
    kept, room = len(names), _width() - len(heading)
    while (
        kept > 1 and len(", ".join(names[:kept])) + len(f" and {len(vertices):,} more") * (kept < len(vertices)) > room
    ):
        kept -= 1
    return heading + ", ".join(names[:kept]) + f" and {len(vertices) - kept:,} more" * (kept < len(vertices))


def _cycle(ids: list[Any], most_lines: int, length: int) -> list[str]:
    """`ids` are its first, or all of it."""
    lines, ending = [f"  {_name(ids[0])}"], f" → ... ({length:,} vertices)"
    for name in map(_name, [*ids[1:], ids[0]]):
        if len(f"{lines[-1]} → {name}{ending}") <= _width():
            lines[-1] += f" → {name}"
        elif len(lines) < most_lines:
            lines.append(f"    → {name}")
        else:
            return [*lines[:-1], lines[-1] + ending]
    return lines
