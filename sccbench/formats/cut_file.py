"""The `source,target` table of edges to cut, which comes back as that of edges to ignore."""

from pathlib import Path

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import NoEdges
from sccbench.formats import writing
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.formats.streams.plain_file import open_stream
from sccbench.jit import Team
from sccbench.support.escaping import reversibly_safe
from sccbench.support.progress import log

_HEADER = b"source,target"


def write(path: Path, sources: Array, targets: Array, escape: bool) -> None:
    if escape and sources.dtype.kind not in "iu":
        sources, targets = (np.array([reversibly_safe(str(n)) for n in end], object) for end in (sources, targets))
    writing.write_table(path, {"source": sources, "target": targets}, escape=False)


def read(team: Team, path: Path, are_names: bool) -> tuple[list[str], Array, Array]:
    """The ids as they are written, and each row's source and target among them. Any edge list will do."""
    with open_stream(team, path) as stream:
        is_ours = stream.peek(len(_HEADER) + 1).rstrip(b"\r\n") == _HEADER if path.is_file() else False
    options = ReadOptions(names=are_names or None, directed=True, delimiter="," if is_ours else None)
    try:
        edges = read_file(team, path, options)
    except NoEdges:
        return [], np.empty(0, np.uint32), np.empty(0, np.uint32)
    for note in edges.notes:
        log.warning("%s: %s", path, note)
    return list(map(str, edges.all_ids.tolist())), edges.columns[0], edges.columns[1]
