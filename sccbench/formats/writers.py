"""Writing graphs and labels for other programs."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from isal import igzip

from sccbench.arrays import Array
from sccbench.errors import UsageError
from sccbench.formats.readers import pasgal_bin
from sccbench.graph import Graph, csr
from sccbench.jit import Team, inline, kernel
from sccbench.support.escaping import spreadsheet_safe
from sccbench.support.files import replacing
from sccbench.support.progress import log

_CHUNK_ROWS = 1 << 18
_ODD_NAME = re.compile(r"^[#%\s]|\s$|\r")
_LONGEST_ROW = 2 * len(f"{-(2**63)} ")


def writer_for(path: Path, escape: bool = True) -> Callable[[Graph, IO[bytes]], None]:
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending not in _WRITERS | _TABLES:
        raise UsageError(
            f"cannot tell a format from the ending of {path.name}. Use {', '.join(_WRITERS | _TABLES)}, "
            "perhaps with .gz."
        )
    return partial(_table, _TABLES[ending], escape) if ending in _TABLES else _WRITERS[ending]


def check_destination(path: Path, source: str) -> None:
    """Find out before the long job, not after it."""
    if str(path) == "-":
        raise UsageError("an output must be a file; for standard output, name /dev/stdout.")
    if not path.parent.is_dir():
        raise UsageError(f"cannot write {path}: there is no folder {path.parent}.")
    if path.resolve() == Path(source):
        raise UsageError(f"{path} is the input; choose another name for the output.")


def write_graph(graph: Graph, path: Path, escape: bool = True) -> None:
    writer = writer_for(path, escape)
    with output(path) as file:
        writer(graph, file)


def write_labels(
    file: IO[bytes], ids: Array, labels: Array, escape: bool = True, header: bool = True, parts: Array | None = None
) -> None:
    if header:
        file.write(b"vertex,component\n" if parts is None else b"vertex,component,part\n")
    _write_rows(file, [ids, labels] if parts is None else [ids, labels, parts], ",", escape)


def write_order(order: Array, path: Path) -> None:
    with output(path) as file:
        file.write(b"position,component\n")
        _write_rows(file, [np.arange(len(order)), order], ",")


@contextmanager
def output(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, compressed if its name ends in `.gz`."""
    with replacing(path) as file:
        if path.suffix.lower() == ".gz":
            with igzip.IGzipFile("", "wb", fileobj=file, mtime=0) as packed:
                yield packed  # type: ignore[misc]
        else:
            yield file


def _write_rows(file: IO[bytes], whole: list[Array], delimiter: str, escape: bool = True) -> None:
    room = np.empty(_CHUNK_ROWS * _LONGEST_ROW, np.uint8)
    for start in range(0, len(whole[0]), _CHUNK_ROWS):
        columns = [column[start : start + _CHUNK_ROWS] for column in whole]
        if all(np.can_cast(column.dtype, np.int64) for column in columns):
            size = _format_rows(*(column.astype(np.int64) for column in columns), ord(delimiter), room)
            file.write(room[:size].data)
        else:
            file.write(_names_as_csv(columns, delimiter, escape).encode())


def _names_as_csv(columns: list[Array], delimiter: str, escape: bool) -> str:
    cells = [[str(cell) for cell in column.tolist()] for column in columns]
    names = [own for own, column in zip(cells, columns, strict=True) if column.dtype.kind not in "iu"]
    if escape:
        for own in names:
            safe = {name: spreadsheet_safe(name) for name in set(own)}
            own[:] = [safe[name] for name in own]
    # Quotes keep a name that starts like a comment, or has padding, as it is when it is read back.
    odd = any(_ODD_NAME.search(name) for own in names for name in set(own))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if odd else csv.QUOTE_MINIMAL
    )
    writer.writerows(zip(*cells, strict=True))
    return text.getvalue()


def _write_edges(
    graph: Graph, file: IO[bytes], ids: Array, delimiter: str, keep_isolated: bool, escape: bool = False
) -> None:
    sources, touched = csr.sources(Team.of_all_cores(), graph.forward), np.diff(graph.indptr) > 0
    for start in range(0, graph.edges, _CHUNK_ROWS):
        targets = graph.indices[start : start + _CHUNK_ROWS]
        _write_rows(file, [ids[sources[start : start + _CHUNK_ROWS]], ids[targets]], delimiter, escape)
        touched[targets] = True
    isolated = ids[~touched]
    if keep_isolated and len(isolated):
        log.info(
            "%s vertices have no edges; each is written as a self-loop so that it is not lost", f"{len(isolated):,}"
        )
        _write_rows(file, [isolated, isolated], delimiter, escape)


def _edge_list(graph: Graph, file: IO[bytes]) -> None:
    _write_edges(graph, file, np.arange(graph.vertices), " ", keep_isolated=True)


def _table(delimiter: str, escape: bool, graph: Graph, file: IO[bytes]) -> None:
    file.write(f"source{delimiter}target\n".encode())
    _write_edges(graph, file, graph.ids, delimiter, keep_isolated=True, escape=escape)


def _matrix_market(graph: Graph, file: IO[bytes]) -> None:
    file.write(
        f"%%MatrixMarket matrix coordinate pattern general\n{graph.vertices} {graph.vertices} {graph.edges}\n".encode()
    )
    _write_edges(graph, file, np.arange(1, graph.vertices + 1), " ", keep_isolated=False)


def _bin(graph: Graph, file: IO[bytes]) -> None:
    for rows in (graph.forward, graph.reverse()):
        file.write(
            pasgal_bin.HEADER.pack(graph.vertices, graph.edges, pasgal_bin.file_size(graph.vertices, graph.edges))
        )
        file.write(rows.indptr.data)
        file.write(rows.indices.data)


def _scipy_npz(graph: Graph, file: IO[bytes]) -> None:
    if isinstance(file, igzip.IGzipFile):
        raise UsageError("SciPy cannot read an .npz.gz; end the name in .npz.")
    np.savez(
        file,
        indices=graph.indices.view(np.int32),
        format=b"csr",
        shape=(graph.vertices, graph.vertices),
        data=np.ones(graph.edges, np.bool_),
        indptr=graph.indptr.astype(np.int32) if graph.edges < 2**31 else graph.indptr,
    )


_TABLES = {".csv": ",", ".tsv": "\t"}
_WRITERS = {
    ".txt": _edge_list,
    ".el": _edge_list,
    ".edges": _edge_list,
    ".mtx": _matrix_market,
    ".bin": _bin,
    ".npz": _scipy_npz,
}


@inline
def _put_number(number: int, after: int, out: Array, at: int) -> int:
    out[at] = ord("-")
    at += number < 0
    magnitude, ten = np.uint64(~number) + np.uint64(1) if number < 0 else np.uint64(number), np.uint64(10)
    digits, rest = 1, magnitude // ten
    while rest:
        digits, rest = digits + 1, rest // ten
    for place in range(at + digits - 1, at - 1, -1):
        out[place] = ord("0") + magnitude % ten
        magnitude //= ten
    out[at + digits] = after
    return at + digits + 1


@kernel
def _format_rows(left: Array, right: Array, delimiter: int, out: Array) -> int:
    at = 0
    for row in range(len(left)):
        at = _put_number(right[row], ord("\n"), out, _put_number(left[row], delimiter, out, at))
    return at
