"""A sweep on disk: `sweep.json` and tidy CSV tables, described in docs/stored-formats.md.

Rows are only appended. A row of `runs.csv`, `graphs.csv` or `projected.csv` is written after those that belong to it,
so it commits them: whatever a kill leaves without its commit is ignored, and cleared when the sweep resumes.
"""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from sccbench.bench.description import Description
from sccbench.bench.rows import (
    OPTIONAL_TABLES,
    RUN_KEY,
    TABLES,
    CounterRow,
    GraphRow,
    OfPoint,
    PhaseRow,
    ProjectedPhaseRow,
    ProjectedRow,
    Row,
    RunRow,
    SizeRow,
)
from sccbench.errors import InputError, SccbenchError, UsageError
from sccbench.support.files import UNFINISHED, write_text

R = TypeVar("R", bound=Row)

RESULTS = Path("results")
_DESCRIPTION, _LOCK = "sweep.json", ".lock"
# The table whose rows commit another's, and the columns that the two share.
_COMMITTED_BY: dict[type[Row], tuple[type[Row], list[str]]] = {
    PhaseRow: (RunRow, RUN_KEY),
    CounterRow: (RunRow, RUN_KEY),
    SizeRow: (GraphRow, ["graph"]),
    ProjectedPhaseRow: (ProjectedRow, OfPoint.columns()),
}


class Results:
    def __init__(self, folder: Path, description: Description | None = None) -> None:
        if description is None and not exists(folder):
            raise UsageError(f"{folder} is not a sweep: it has no {_DESCRIPTION}.")
        self.folder = folder
        self.description = description or Description.read(folder / _DESCRIPTION)

    @classmethod
    def newest(cls) -> "Results":
        sweeps = [cls(path.parent) for path in RESULTS.glob(f"*/{_DESCRIPTION}")]
        if not sweeps:
            raise UsageError(f"there is no sweep under {RESULTS}/. Make one with `sccbench run`, or name its folder.")
        return max(sweeps, key=lambda sweep: sweep.description.sessions[-1].started)

    def read(self, kind: type[R]) -> list[R]:
        """The committed rows of a table."""
        rows = self._committed(kind)
        try:
            return [kind.parse(cells) for cells in rows]
        except ValueError as error:
            raise InputError(f"{_path(self.folder, kind)} is damaged, {error}.") from error

    def append(self, rows: Sequence[Row]) -> None:
        """Add rows of one table."""
        if not rows:
            return
        path = _path(self.folder, type(rows[0]))
        if not path.exists():
            write_text(path, _as_csv([rows[0].columns()]))
        try:
            with path.open("a", encoding="utf-8", newline="") as file:
                file.write(_as_csv(row.cells() for row in rows))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise SccbenchError(f"cannot write {path}: {error.strerror}. The same --out resumes the sweep.") from error

    def save_description(self) -> None:
        self.description.write(self.folder / _DESCRIPTION)

    def clear_uncommitted(self) -> None:
        for kind in TABLES + OPTIONAL_TABLES:
            rows = [cells.values() for cells in self._committed(kind)]
            if _path(self.folder, kind).exists():
                write_text(_path(self.folder, kind), _as_csv([kind.columns(), *rows]))

    def _committed(self, kind: type[Row]) -> list[dict[str, str]]:
        rows = self._whole_lines(kind)
        if kind not in _COMMITTED_BY:
            return rows
        owner, key = _COMMITTED_BY[kind]
        committed = {tuple(cells[column] for column in key) for cells in self._whole_lines(owner)}
        return [cells for cells in rows if tuple(cells[column] for column in key) in committed]

    def _whole_lines(self, kind: type[Row]) -> list[dict[str, str]]:
        path = _path(self.folder, kind)
        if kind in OPTIONAL_TABLES and not path.exists():
            return []
        try:
            text = path.read_bytes().rpartition(b"\n")[0].decode("utf-8-sig")
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}.") from error
        reader = csv.DictReader(io.StringIO(text))
        rows = list(reader)
        ragged = any(None in cells or None in cells.values() for cells in rows)
        if reader.fieldnames != kind.columns() or ragged:
            raise InputError(f"{path} is damaged: each row must have the columns {', '.join(kind.columns())}.")
        return rows


def exists(folder: Path) -> bool:
    return (folder / _DESCRIPTION).is_file()


def description_of(folder: Path | None) -> Description | None:
    """That of the sweep in `folder`, if there is one."""
    return Results(folder).description if folder and exists(folder) else None


def new_folder() -> Path:
    stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%SZ")
    folder, number = RESULTS / stamp, 1
    while folder.exists():
        number += 1
        folder = RESULTS / f"{stamp}-{number}"
    return folder


@contextmanager
def writing(folder: Path, fresh: Description) -> Iterator[Results]:
    """Be the only writer of the sweep in `folder`. If there is none, one is begun with the `fresh` description."""
    import filelock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / _LOCK, blocking=False):
            if exists(folder):
                results = Results(folder)
                results.clear_uncommitted()
            else:
                _begin_tables(folder)
                results = Results(folder, fresh)
            for leftover in folder.glob(f"*{UNFINISHED}"):
                leftover.unlink()
            yield results
    except filelock.Timeout:
        raise SccbenchError(f"another sccbench is writing the sweep in {folder}.") from None
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise SccbenchError(f"cannot keep a sweep in {folder}: {error.strerror}. Choose another with --out.") from error


def _begin_tables(folder: Path) -> None:
    for kind in TABLES + OPTIONAL_TABLES:
        path, header = _path(folder, kind), _as_csv([kind.columns()])
        if path.exists() and path.read_bytes().strip() != header.strip().encode():
            raise UsageError(
                f"{path} exists, but {folder} has no {_DESCRIPTION}. Nothing is overwritten; choose another --out."
            )
    for kind in TABLES:
        write_text(_path(folder, kind), _as_csv([kind.columns()]))


def _path(folder: Path, kind: type[Row]) -> Path:
    return folder / f"{kind.table}.csv"


def _as_csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
