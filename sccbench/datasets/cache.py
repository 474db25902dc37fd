"""The cache folder: where each entry lives, who may write it, and what is in it."""

import glob
import hashlib
import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from sccbench.errors import SccbenchError
from sccbench.support.escaping import without_credentials
from sccbench.support.files import EIGHT_DIGITS, move_aside, remove, remove_unfinished
from sccbench.support.host import cache_folder as folder
from sccbench.support.progress import log

MARK = "sccbench"  # the name of an entry's first array


def dataset_path(name: str) -> Path:
    """A name with a colon is a collection's or an address, and may hold anything."""
    if ":" not in name:
        return folder() / "datasets" / f"{name}.npz"
    key = name if "://" in name else name.lower()
    stem = _safe(re.sub(".*://.*/", "", key))
    path = folder() / "collections" / f"{stem}-{_digest(key)}.npz"
    if path.exists() or "://" not in name:
        return path
    # An earlier release took the digest of the whole address, with any password.
    return next((other for other in path.parent.glob(f"{stem}-*.npz") if Entry(other).name == name), path)


def converted_path(name: str, key: dict[str, object]) -> Path:
    """The entry for a user's file, or for a generated graph. `key` tells it from others of the same name."""
    return folder() / "files" / f"{_safe(name)}-{_digest(json.dumps(key, sort_keys=True))}.npz"


def _safe(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9.+-]", "_", name)[:80]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:12]


def download_path(entry: Path, url: str) -> Path:
    """One for each URL, so that trying a mirror loses nothing that came from another."""
    return entry.with_name(f"{entry.name}.{_digest(url)[:8]}.download")


def kept_path(entry: Path, url: str) -> Path:
    """Where a complete download goes that failed its checks. It keeps its ending."""
    own_name = _safe(urlsplit(url).path.rpartition("/")[2][-60:]) or "download"
    return folder() / "kept" / f"{entry.name}.{_digest(url)[:8]}.{own_name}"


def leftovers(entry: Path) -> list[Path]:
    """The entry's downloads: unfinished, or kept."""
    pattern = f"{glob.escape(entry.name)}.{EIGHT_DIGITS}.*"
    return [*entry.parent.glob(pattern), *(folder() / "kept").glob(pattern)]


@contextmanager
def locked(entry: Path) -> Iterator[None]:
    """Be the only writer of an entry. The system frees the lock of a process that is killed."""
    import filelock

    lock = filelock.FileLock(folder() / "locks" / f"{entry.stem}.lock")
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            log.info("waiting for another process that is writing %s", entry.stem)
            lock.acquire()
    except OSError as error:
        raise SccbenchError(
            f"cannot write to the cache {folder()}: {error.strerror}. Set SCCBENCH_CACHE to another folder."
        ) from error
    try:
        remove_unfinished(entry)
        if _is_anothers(entry):
            log.warning("%s is not a graph that sccbench cached, so it is kept as %s.", entry, move_aside(entry).name)
        yield
    finally:
        lock.release()


def has_mark(path: Path) -> bool | None:
    """Whether it is an archive that we wrote. None if it is no sound archive at all."""
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{MARK}.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return None


def _is_anothers(path: Path) -> bool:
    """SCCBENCH_CACHE may name a folder that has other uses. What is damaged is taken for ours."""
    return has_mark(path) is False


@dataclass
class Entry:
    """A cached graph, or the leftovers of one, such as a download to be resumed."""

    path: Path

    @property
    def name(self) -> str:
        """A collection's graph goes by the name that it was fetched under."""
        if self.path.parent.name == "collections":
            from sccbench.datasets.stored_graph import StoredGraph

            with suppress(SccbenchError):
                return without_credentials(StoredGraph(self.path).header.name)
        return self.path.stem

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.path, *leftovers(self.path)) if path.exists()]

    @property
    def bytes(self) -> int:
        return sum(file.stat().st_size for file in self.files)

    def remove(self) -> None:
        with locked(self.path):
            for file in self.files:
                remove(file)


def entries() -> list[Entry]:
    paths = {}
    for kind in ("datasets", "collections", "files", "kept"):
        for file in sorted((folder() / kind).glob("*.npz*")):
            name = re.sub(r"(?<=\.npz)\.[0-9a-f]{8}\..*", "", file.name)
            if name.endswith(".npz") and name not in paths and not _is_anothers(file.with_name(name)):
                paths[name] = folder() / ("datasets" if kind == "kept" else kind) / name
    return [Entry(path) for path in paths.values()]


def fetched_members() -> list[str]:
    """The names of the graphs from collections and addresses."""
    names = (Entry(path).name for path in sorted((folder() / "collections").glob("*.npz")))
    return [name for name in names if ":" in name]
