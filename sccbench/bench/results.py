"""A sweep on disk: `sweep.json` and tidy CSV tables, described in docs/stored-formats.md.

Rows are only appended. A row of `runs.csv` or `graphs.csv` is written after the rows that belong to it, so it
commits them: whatever a kill leaves without its commit is ignored, and is cleared when the sweep resumes.
"""

import csv
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sccbench.errors import InputError, SccbenchError, UsageError
from sccbench.support.escaping import spreadsheet_safe
from sccbench.support.files import UNFINISHED, write_text

VERSION = 1
RESULTS = Path("results")
RUN_KEY = ("graph", "algorithm", "threads", "repeat")
TABLES = {
    "runs": (
        *RUN_KEY,
        "status",
        "seconds",
        "sccs",
        "largest_scc",
        "oversubscribed",
        "checked",
        "reverse",
        "device",
        "detail",
    ),
    "phases": (*RUN_KEY, "phase", "seconds", "resolved"),
    "counters": (*RUN_KEY, "counter", "value"),
    "graphs": (
        *("graph", "kind", "vertices", "edges", "self_loops", "repeated_edges", "sccs", "largest_scc", "diameter"),
        *("reverse_seconds", "fingerprint", "published_vertices", "published_lines", "published_largest_scc"),
        *("published_diameter", "note", "citation"),
    ),
    "scc_sizes": ("graph", "size", "count"),
}
TEXT_COLUMNS = {
    "graph",
    "algorithm",
    "status",
    "checked",
    "device",
    "detail",
    "phase",
    "counter",
    "kind",
    "fingerprint",
    "note",
    "citation",
}
_COMMITTED_BY = {"phases": ("runs", RUN_KEY), "counters": ("runs", RUN_KEY), "scc_sizes": ("graphs", ("graph",))}
_META, _LOCK = "sweep.json", ".lock"
_REQUIRED = {"seed": int, "machine": dict, "versions": dict, "sessions": list, "algorithms": dict}

Row = dict[str, Any]


class Results:
    def __init__(self, folder: Path, meta: dict[str, Any] | None = None) -> None:
        self.folder, self.meta = folder, meta or _read_meta(folder)

    @classmethod
    def newest(cls) -> "Results":
        sweeps = [cls(meta.parent) for meta in RESULTS.glob(f"*/{_META}")]
        if not sweeps:
            raise UsageError(f"there is no sweep under {RESULTS}/. Make one with `sccbench run`, or name its folder.")
        return max(sweeps, key=lambda sweep: str(sweep.meta["sessions"][-1]["started"]))

    def rows(self, table: str) -> list[Row]:
        """The committed rows, as text."""
        path = self.folder / f"{table}.csv"
        try:
            whole_lines = path.read_bytes().rpartition(b"\n")[0].decode("utf-8-sig")
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}.") from error
        reader = csv.DictReader(io.StringIO(whole_lines))
        rows = list(reader)
        if tuple(reader.fieldnames or ()) != TABLES[table] or any(None in row or None in row.values() for row in rows):
            raise InputError(f"{path} is damaged: each row must have the columns {', '.join(TABLES[table])}.")
        rows = [{column: cell.removeprefix("'") for column, cell in row.items()} for row in rows]
        if table in _COMMITTED_BY:
            owner, key = _COMMITTED_BY[table]
            committed = {tuple(row[column] for column in key) for row in self.rows(owner)}
            rows = [row for row in rows if tuple(row[column] for column in key) in committed]
        return rows

    def append(self, table: str, rows: list[Row]) -> None:
        path = self.folder / f"{table}.csv"
        try:
            with path.open("a", encoding="utf-8", newline="") as file:
                file.write(_as_csv(table, rows))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise SccbenchError(f"cannot write {path}: {error.strerror}. The same --out resumes the sweep.") from error

    def save_meta(self) -> None:
        write_text(self.folder / _META, json.dumps(self.meta, indent=2, ensure_ascii=False) + "\n")


def exists(folder: Path) -> bool:
    return (folder / _META).exists()


@contextmanager
def writing(folder: Path, fresh_meta: dict[str, Any]) -> Iterator[Results]:
    """Be the only writer of the sweep in `folder`, which is created if it is not there."""
    import filelock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / _LOCK, blocking=False):
            new = not exists(folder)
            if new:
                _require_no_results(folder)
            results = Results(folder, {"version": VERSION} | fresh_meta if new else None)
            for table, columns in TABLES.items():
                write_text(
                    folder / f"{table}.csv",
                    ",".join(columns) + "\n" + _as_csv(table, [] if new else results.rows(table)),
                )
            for leftover in folder.glob(f"*{UNFINISHED}"):
                leftover.unlink()
            yield results
    except filelock.Timeout:
        raise SccbenchError(f"another sccbench is writing the sweep in {folder}.") from None
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise SccbenchError(f"cannot keep a sweep in {folder}: {error.strerror}. Choose another with --out.") from error


def _require_no_results(folder: Path) -> None:
    for table, columns in TABLES.items():
        path = folder / f"{table}.csv"
        if path.exists() and path.read_bytes().strip() != ",".join(columns).encode():
            raise UsageError(
                f"{path} exists, but {folder} has no {_META}. Nothing is overwritten; choose another --out."
            )


def _as_csv(table: str, rows: list[Row]) -> str:
    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return int(value) if isinstance(value, bool) else value
        text = " ".join(value.splitlines())
        return f"'{text}" if text.startswith("'") else spreadsheet_safe(text)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cell(row.get(column)) for column in TABLES[table]] for row in rows)
    return text.getvalue()


def _read_meta(folder: Path) -> dict[str, Any]:
    path = folder / _META
    if not path.is_file():
        raise UsageError(f"{folder} is not a sweep: it has no {_META}.")
    try:
        meta = dict(json.loads(path.read_text(encoding="utf-8")))
        if meta["version"] > VERSION:
            raise SccbenchError(f"{folder} has format version {meta['version']}; upgrade sccbench to read it.")
        if not all(isinstance(meta[key], kind) for key, kind in _REQUIRED.items()) or not meta["sessions"]:
            raise ValueError("a field is of the wrong kind")
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} is damaged ({type(error).__name__}: {error}).") from error
    return meta
