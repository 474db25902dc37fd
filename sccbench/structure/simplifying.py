"""A smaller graph by the names of the vertices: some left out, or many merged into their package or folder."""

import fnmatch
import os
import re
from collections.abc import Sequence

import numpy as np

from sccbench.errors import UsageError
from sccbench.graph import Graph, bitmap, csr, induced
from sccbench.graph.strings import STRINGS
from sccbench.jit import Team
from sccbench.support.progress import log

_PATH_PART = re.compile(r"(?:\.{0,2}[/\\])*[^/\\]+")  # a leading `/` or `../` belongs to the first
_SLASH, _HERE = re.compile(r"[/\\]"), re.compile(r"^(?:\.[/\\])+(?=.)")
_DOTTED_PART = re.compile(r"\.*[^.]+")


def without(team: Team, graph: Graph, globs: Sequence[str]) -> Graph:
    """Without the vertices whose whole ids match a glob, in which `*` stands for dots and slashes too."""
    names, is_kept = list(map(str, graph.ids.tolist())), np.ones(graph.vertices, np.bool_)
    for glob in globs:
        matches = np.fromiter(map(bool, map(re.compile(fnmatch.translate(glob)).match, names)), np.bool_, len(names))
        if not matches.any():
            log.warning("--exclude %r matches no vertex. It must match a whole id, such as %r.", glob, names[0])
        is_kept &= ~matches
    kept = np.flatnonzero(is_kept).astype(np.uint32)
    chosen = bitmap.of(graph.vertices, kept)
    rows = induced.subgraph(team, graph.forward, chosen, kept, induced.offsets(team, graph.forward, chosen, kept))
    rest = Graph(rows, graph.name, graph.ids_of(kept), self_loops=graph.self_loops, read_as=graph.read_as)
    if graph.looped is not None:
        rest.looped = np.searchsorted(kept, graph.looped[is_kept[graph.looped]]).astype(np.uint32)
        rest.self_loops = len(rest.looped)
    return rest


def first_parts(name: str, count: int, is_path: bool = False) -> str:
    """A name with a slash is a path, whose dots part nothing."""
    pattern = _PATH_PART if is_path or _SLASH.search(name) else _DOTTED_PART
    name = _HERE.sub("", name)
    parts = list(pattern.finditer(name))
    return name[: parts[count - 1].end()] if len(parts) >= count else name


def are_paths(names: Sequence[str]) -> bool:
    """Whether those with no slash are paths too: `main.py` is a file beside `lib/a.py`."""
    endings: tuple[set[str], set[str]] = set(), set()
    for name in names:
        endings[_SLASH.search(name) is None].add(os.path.splitext(name)[1])
    return bool(endings[0] & endings[1] - {""})


def folded(team: Team, graph: Graph, parts: int) -> Graph:
    """An edge within one of the new vertices is dropped, and is no self-loop unless it was one."""
    if not graph.has_names:
        raise UsageError("--fold merges names, but this graph's ids are numbers.")
    whole = list(map(str, graph.ids.tolist()))
    is_path = are_paths(whole)
    shortened = np.array([first_parts(name, parts, is_path) for name in whole], STRINGS)
    names, places = np.unique(shortened, return_inverse=True)
    places = places.astype(np.uint32)
    merged = Graph.from_edges(len(names), [places[csr.sources(team, graph.forward)], places[graph.indices]], team)
    looped = None if graph.looped is None else np.unique(places[graph.looped])
    self_loops = graph.self_loops if looped is None else len(looped)
    return Graph(merged.forward, graph.name, names, self_loops=self_loops, read_as=graph.read_as, looped=looped)
