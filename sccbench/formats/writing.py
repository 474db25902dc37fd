"""Writing graphs, labels and other columns of ids to files, for other programs."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO

import numpy as np
from isal import igzip

from sccbench.arrays import Array, Bytes, Int64s, Rows
from sccbench.errors import UsageError
from sccbench.formats import registry
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.graph import Graph
from sccbench.jit import Team, inline, kernel
from sccbench.support.escaping import reversibly_safe
from sccbench.support.files import replacing
from sccbench.support.progress import log

CHUNK_ROWS = 1 << 18
_ODD_NAME = re.compile(r'^[#%\s\ufeff]|[\s\x1a]$|["\r\n]')
_LONGEST_CELL = len(f"{-(2**63)} ")


def writer_for(path: Path) -> Callable[[Team, Graph, IO[bytes], bool], None]:
    writers = {ending: writer for known in registry.FORMATS.values() for ending, writer in known.writers.items()}
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending not in writers:
        raise UsageError(f"cannot tell a format from the ending of {path.name}. Use {', '.join(writers)}, or add .gz.")
    return registry.load(writers[ending])


def check_destination(path: Path, is_input: Callable[[Path], bool]) -> None:
    """Find out before the long job, not after it."""
    if str(path) == "-":
        raise UsageError("an output must be a file; for standard output, name /dev/stdout.")
    if not path.parent.is_dir():
        raise UsageError(f"cannot write {path}: there is no folder {path.parent}.")
    if is_input(path):
        raise UsageError(f"{path} is the input; choose another name for the output.")


def check_destinations(paths: list[Path], is_input: Callable[[Path], bool]) -> None:
    for path in paths:
        check_destination(path, is_input)
    if len({path.resolve() for path in paths}) < len(paths):
        raise UsageError("two of the outputs have the same file name.")


def write_graph(team: Team, graph: Graph, path: Path, escape: bool = True) -> None:
    writer = writer_for(path)
    with output(path) as file:
        writer(team, graph, file, escape)
    if ignored := (graph.read_as or "").partition("; ignored: ")[2].partition("; then ")[0]:
        log.info("%s has only the vertices and the edges. These were left behind: %s.", path, ignored)


def write_labels(
    file: IO[bytes], ids: Array, labels: Array, escape: bool = True, header: bool = True, parts: Array | None = None
) -> None:
    if header:
        file.write(b"vertex,component\n" if parts is None else b"vertex,component,part\n")
    write_rows(file, [ids, labels] if parts is None else [ids, labels, parts], ",", escape)


def write_table(path: Path, columns: dict[str, Array], escape: bool = True) -> None:
    with output(path) as file:
        file.write(f"{','.join(columns)}\n".encode())
        write_rows(file, list(columns.values()), ",", escape)


@contextmanager
def output(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, compressed if its name ends in `.gz`."""
    with replacing(path) as file:
        if path.suffix.lower() == ".gz":
            with igzip.IGzipFile("", "wb", fileobj=file, mtime=0) as packed:
                yield packed  # type: ignore[misc]
        else:
            yield file


def write_rows(file: IO[bytes], whole: list[Array], delimiter: str, escape: bool = True) -> None:
    room = np.empty(min(CHUNK_ROWS, len(whole[0])) * len(whole) * _LONGEST_CELL, np.uint8)
    for start in range(0, len(whole[0]), CHUNK_ROWS):
        columns = [column[start : start + CHUNK_ROWS] for column in whole]
        if all(np.can_cast(column.dtype, np.int64) for column in columns):
            size = _format_rows(np.stack(columns, dtype=np.int64), ord(delimiter), room)
            file.write(room[:size].data)
        else:
            file.write(_names_as_csv(columns, delimiter, escape).encode())


def _names_as_csv(columns: list[Array], delimiter: str, escape: bool) -> str:
    cell = cache(partial(as_cell, delimiter=delimiter, escape=escape))
    cells = [map(str, own.tolist()) if own.dtype.kind in "iu" else map(cell, map(str, own.tolist())) for own in columns]
    return "\n".join(map(delimiter.join, zip(*cells, strict=True))) + "\n"


def as_cell(name: str, delimiter: str, escape: bool) -> str:
    """Quotes also keep a name that starts like a comment, has padding or looks missing, as it is when it is read."""
    name = reversibly_safe(name) if escape else name
    is_odd = delimiter in name or _ODD_NAME.search(name) or name.lower() in MISSING_WORDS
    return '"' + name.replace('"', '""') + '"' if is_odd else name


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
def _format_rows(columns: Rows[Int64s], delimiter: int, out: Bytes) -> int:
    at = 0
    for row in range(columns.shape[1]):
        for column in range(len(columns)):
            at = _put_number(columns[column, row], delimiter, out, at)
        out[at - 1] = ord("\n")
    return at
