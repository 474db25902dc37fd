"""A graph as the file, or the files, that an external program reads."""

from pathlib import Path

import numpy as np

from sccbench.bench.entries.program_file import FORMATS_BY_ENDING
from sccbench.errors import CannotRun
from sccbench.formats import writers, writing
from sccbench.graph import Graph
from sccbench.jit import Team

_GREEN_MARL = 0x03939999, 4, 4  # its mark, and the bytes of a vertex and of an offset


def written(team: Team, graph: Graph, folder: Path, kind: str) -> Path:
    """Entries that read the same kind share it."""
    path = folder / f"graph.{kind}"
    if path.exists():
        return path
    if kind in FORMATS_BY_ENDING:
        with writing.output(path) as file:
            writing.writer_for(path)(team, graph, file, True)
        return path
    if graph.edges >= 2**31 and kind != "sized-txt":
        raise CannotRun(f"the format {kind} has 32-bit offsets, which cannot count {graph.edges:,} edges.")
    with writing.output(path) as file:
        if kind == "sized-txt":
            writers.sized_edge_list(team, graph, file, escape=False)
        elif kind == "green-marl":
            for numbers in ([*_GREEN_MARL, graph.vertices, graph.edges], *graph.forward):
                file.write(np.asarray(numbers, ">i4").data)
        else:  # `path` itself stays empty, and begins the names of four others
            for side, rows in (("", graph.forward), ("reverse-", graph.reverse())):
                rows.indptr.astype(np.int32).tofile(f"{path}.{side}offsets")
                rows.indices.tofile(f"{path}.{side}targets")
    return path
