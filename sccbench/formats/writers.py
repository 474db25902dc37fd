"""A writer for each format that has one. Only the tables hold names, so only they heed `escape`."""

from typing import IO

import numpy as np
from isal import igzip

from sccbench.arrays import Array
from sccbench.errors import UsageError
from sccbench.formats.row_text import CHUNK_ROWS, write_rows
from sccbench.formats.streams import signatures
from sccbench.graph import Graph, csr
from sccbench.jit import Team
from sccbench.support.progress import log


def _write_edges(
    graph: Graph, file: IO[bytes], ids: Array, delimiter: str, keep_isolated: bool, escape: bool = False
) -> None:
    sources, touched = csr.sources(Team.of_all_cores(), graph.forward), np.diff(graph.indptr) > 0
    for start in range(0, graph.edges, CHUNK_ROWS):
        targets = graph.indices[start : start + CHUNK_ROWS]
        write_rows(file, [ids[sources[start : start + CHUNK_ROWS]], ids[targets]], delimiter, escape)
        touched[targets] = True
    isolated = ids[~touched]
    if keep_isolated and len(isolated):
        log.info(
            "%s vertices have no edges; each is written as a self-loop so that it is not lost", f"{len(isolated):,}"
        )
        write_rows(file, [isolated, isolated], delimiter, escape)


def edge_list(graph: Graph, file: IO[bytes], escape: bool) -> None:
    _write_edges(graph, file, np.arange(graph.vertices), " ", keep_isolated=True)


def csv_table(graph: Graph, file: IO[bytes], escape: bool) -> None:
    _table(graph, file, escape, ",")


def tsv_table(graph: Graph, file: IO[bytes], escape: bool) -> None:
    _table(graph, file, escape, "\t")


def _table(graph: Graph, file: IO[bytes], escape: bool, delimiter: str) -> None:
    file.write(f"source{delimiter}target\n".encode())
    _write_edges(graph, file, graph.ids, delimiter, keep_isolated=True, escape=escape)


def matrix_market(graph: Graph, file: IO[bytes], escape: bool) -> None:
    file.write(
        f"%%MatrixMarket matrix coordinate pattern general\n{graph.vertices} {graph.vertices} {graph.edges}\n".encode()
    )
    _write_edges(graph, file, np.arange(1, graph.vertices + 1), " ", keep_isolated=False)


def pasgal_bin(graph: Graph, file: IO[bytes], escape: bool) -> None:
    for rows in (graph.forward, graph.reverse()):
        file.write(
            signatures.BIN_HEADER.pack(graph.vertices, graph.edges, signatures.bin_size(graph.vertices, graph.edges))
        )
        file.write(rows.indptr.data)
        file.write(rows.indices.data)


def scipy_npz(graph: Graph, file: IO[bytes], escape: bool) -> None:
    if isinstance(file, igzip.IGzipFile):
        raise UsageError("SciPy cannot read an .npz.gz; end the name in .npz.")
    np.savez(
        file,
        indices=graph.indices.view(np.int32),
        format=b"csr",
        shape=(graph.vertices, graph.vertices),
        data=np.broadcast_to(True, graph.edges),
        indptr=graph.indptr.astype(np.int32) if graph.edges < 2**31 else graph.indptr,
    )
