"""A sweep on disk: `sweep.json` and tidy CSV tables, described in docs/stored-formats.md.

Rows are only appended. A row of `runs.csv`, `graphs.csv` or `projected.csv` is written after those that belong to it,
so it commits them: whatever a kill leaves without its commit is ignored, and cleared when the sweep resumes.
Before a table is rewritten for any reason, the whole sweep is copied to a folder under `earlier`.
"""

import itertools
import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from sccbench.bench.store.description import Description
from sccbench.bench.store.rows import (
    OPTIONAL_TABLES,
    RUN_KEY,
    TABLES,
    CounterRow,
    GraphRow,
    OfPoint,
    PhaseRow,
    Point,
    ProjectedPhaseRow,
    ProjectedRow,
    Row,
    RunRow,
    SizeRow,
)
from sccbench.bench.store.table_file import Line, TableFile, as_csv
from sccbench.errors import InputError, SccbenchError, UsageError
from sccbench.support import system
from sccbench.support.files import remove_unfinished, write_text
from sccbench.support.progress import log
from sccbench.support.wording import listed

R = TypeVar("R", bound=Row)

RESULTS = Path("results")
_DESCRIPTION, _LOCK, _EARLIER = "sweep.json", ".sccbench.lock", "earlier"
_ALL_TABLES = TABLES + OPTIONAL_TABLES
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
        self._blank_cells: dict[type[Row], int] = {}  # for the columns that a user added
        self._warned: set[str] = set()

    @classmethod
    def newest(cls) -> "Results":
        """Of those that have a run."""
        sweeps = [cls(path.parent) for path in RESULTS.glob(f"*/{_DESCRIPTION}")]
        if not sweeps:
            raise UsageError(f"there is no sweep under {RESULTS}/. Make one with `sccbench run`, or name its folder.")
        sweeps.sort(key=lambda sweep: sweep.description.sessions[-1].started, reverse=True)
        for sweep in sweeps[:-1]:
            if sweep.read(RunRow):
                return sweep
            log.warning("%s has no runs, so it is passed over.", sweep.folder)
        return sweeps[-1]

    @property
    def resume_command(self) -> str:
        experiment = self.description.experiment
        command = ["experiment", experiment.name] if experiment else ["run"]
        return system.command_line(["sccbench", *command, "--out", str(self.folder)])

    def read(self, kind: type[R]) -> list[R]:
        """The committed rows of a table."""
        return [line.row for line in self._committed(self._file(kind))]

    def runs(self) -> list[RunRow]:
        """Each once. A row that was copied would pass for another repeat, and narrow the intervals."""
        first: dict[tuple[Point, int], RunRow] = {}
        again = []
        for number, run, _ in self._committed(self._file(RunRow)):
            if first.setdefault((run.point, run.repeat), run) is not run:
                again.append(str(number))
        if again:
            self._warn_once(
                f"{_path(self.folder, RunRow)} repeats the graph, algorithm, threads and repeat of an earlier row "
                f"at {'line' if len(again) == 1 else 'lines'} {listed(again)}. Such duplicates are left out."
            )
        return list(first.values())

    def append(self, rows: Sequence[Row]) -> None:
        """Add rows of one table."""
        if not rows:
            return
        kind = type(rows[0])
        path, blanks = _path(self.folder, kind), [""] * self._blank_cells.get(kind, 0)
        if not path.exists():
            write_text(path, as_csv([kind.columns()]))
        try:
            with path.open("a", encoding="utf-8", newline="") as file:
                file.write(as_csv([*row.cells(), *blanks] for row in rows))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise SccbenchError(f"cannot write {path}: {error.strerror}. The same --out resumes the sweep.") from error

    def save_description(self) -> None:
        self.description.write(self.folder / _DESCRIPTION)

    def tidy(self, set_aside: Collection[Point] = ()) -> None:
        """Make every table fit to be appended to, and take out the rows of the points to `set_aside`."""
        changed = []
        for kind in _ALL_TABLES:
            table = self._file(kind)
            kept = [line for line in self._committed(table) if getattr(line.row, "point", None) not in set_aside]
            self._blank_cells[kind] = len(table.own_columns)
            if len(kept) < len(table.lines) or not table.can_be_appended_to:
                changed.append(replace(table, lines=kept))
        if not changed:
            return
        copy = self._copy()
        for table in changed:  # a table comes before those that it commits
            write_text(_path(self.folder, table.kind), table.text())
        log.info("The sweep as it was is kept in %s.", copy)

    def discard_if_empty(self) -> None:
        """Undo the beginning of a sweep."""
        if not self.read(RunRow):
            for path in self._paths():
                path.unlink()

    def _paths(self) -> list[Path]:
        return [path for path in _own_paths(self.folder) if path.exists()]

    def _copy(self) -> Path:
        copy = new_folder(self.folder / _EARLIER)
        for path in self._paths():
            shutil.copyfile(path, copy / path.name)
        return copy

    def _committed(self, table: TableFile[R]) -> list[Line[R]]:
        if table.kind is RunRow:
            self._require_known_graphs(table)
        if table.kind not in _COMMITTED_BY:
            return table.lines
        owner, columns = _COMMITTED_BY[table.kind]
        key = attrgetter(*columns)
        committed = {key(line.row) for line in self._file(owner).lines}
        return [line for line in table.lines if key(line.row) in committed]

    def _require_known_graphs(self, runs: TableFile[R]) -> None:
        known = {row.graph for row in self.read(GraphRow)}
        for number, row, _ in runs.lines:
            if isinstance(row, RunRow) and row.graph not in known:
                raise InputError(
                    f"{_path(self.folder, RunRow)} is damaged at line {number}: "
                    f"the graph {row.graph!r} is not in {GraphRow.table}.csv."
                )

    def _file(self, kind: type[R]) -> TableFile[R]:
        path = _path(self.folder, kind)
        if kind in OPTIONAL_TABLES and not path.exists():
            return TableFile(kind=kind, lines=[], own_columns=[])
        table = TableFile.read(path, kind)
        if table.torn_line:
            self._warn_once(f"the last line of {path}, line {table.torn_line}, was cut short and is left out.")
        return table

    def _warn_once(self, words: str) -> None:
        if words not in self._warned:
            log.warning("%s", words)
            self._warned.add(words)


def exists(folder: Path) -> bool:
    return (folder / _DESCRIPTION).is_file()


def existing(folder: Path | None) -> Results | None:
    return Results(folder) if folder and exists(folder) else None


def new_folder(parent: Path) -> Path:
    """Made here, so that commands that start in the same second get one each."""
    parent.mkdir(parents=True, exist_ok=True)
    stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%SZ")
    for number in itertools.count(1):
        folder = parent / (stamp if number == 1 else f"{stamp}-{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


@contextmanager
def writing(folder: Path | None, fresh: Description) -> Iterator[Results]:
    """Be the only writer of the sweep in `folder`, or in a new one. If there is none, it begins as `fresh`."""
    import filelock

    try:
        folder = folder or new_folder(RESULTS)
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / _LOCK, blocking=False):
            if exists(folder):
                results = Results(folder)
            else:
                _begin_tables(folder)
                results = Results(folder, fresh)
            for path in _own_paths(folder):
                remove_unfinished(path)
            yield results
    except filelock.Timeout:
        raise SccbenchError(f"another sccbench is writing the sweep in {folder}.") from None
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise SccbenchError(
            f"cannot keep a sweep in {folder or RESULTS}: {error.strerror}. Choose another with --out."
        ) from error


def _begin_tables(folder: Path) -> None:
    for kind in _ALL_TABLES:
        path, header = _path(folder, kind), as_csv([kind.columns()])
        if path.exists() and path.read_bytes().strip() != header.strip().encode():
            raise UsageError(
                f"{path} exists, but {folder} has no {_DESCRIPTION}. Nothing is overwritten; choose another --out."
            )
    for kind in TABLES:
        write_text(_path(folder, kind), as_csv([kind.columns()]))


def _own_paths(folder: Path) -> list[Path]:
    return [folder / _DESCRIPTION, *(_path(folder, kind) for kind in _ALL_TABLES)]


def _path(folder: Path, kind: type[Row]) -> Path:
    return folder / f"{kind.table}.csv"
