"""Writing graphs and labels to files, for other programs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from isal import igzip

from sccbench.arrays import Array
from sccbench.errors import UsageError
from sccbench.formats import registry
from sccbench.formats.row_text import write_rows
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.support.files import replacing


def writer_for(path: Path) -> Callable[[Team, Graph, IO[bytes], bool], None]:
    writers = {ending: writer for known in registry.FORMATS.values() for ending, writer in known.writers.items()}
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending not in writers:
        raise UsageError(
            f"cannot tell a format from the ending of {path.name}. Use {', '.join(writers)}, perhaps with .gz."
        )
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
