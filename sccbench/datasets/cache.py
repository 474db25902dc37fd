"""The cache folder: where each entry lives, who may write it, and what is in it."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from sccbench.errors import SccbenchError
from sccbench.support.files import UNFINISHED
from sccbench.support.progress import log


def folder() -> Path:
    return Path(os.environ.get("SCCBENCH_CACHE") or platformdirs.user_cache_dir("sccbench")).expanduser()


def dataset_path(name: str) -> Path:
    return folder() / "datasets" / f"{name}.npz"


def converted_path(name: str, key: dict[str, object]) -> Path:
    """The entry for a user's file, or for a generated graph. `key` tells it from others of the same name."""
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:12]
    return folder() / "files" / f"{re.sub(r'[^A-Za-z0-9.+-]', '_', name)[:80]}-{digest}.npz"


def download_path(entry: Path, url: str) -> Path:
    """One for each URL, so that trying a mirror loses nothing that came from another."""
    return entry.with_name(f"{entry.name}.{hashlib.sha256(url.encode()).hexdigest()[:8]}.download")


def downloads(entry: Path) -> list[Path]:
    return list(entry.parent.glob(f"{glob.escape(entry.name)}.*.download"))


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
        for leftover in entry.parent.glob(f"{glob.escape(entry.name)}.*{UNFINISHED}"):
            leftover.unlink()
        yield
    finally:
        lock.release()


@dataclass
class Entry:
    """A cached graph, or the leftovers of one, such as a download to be resumed."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def files(self) -> list[Path]:
        return list(self.path.parent.glob(f"{glob.escape(self.path.name)}*"))

    @property
    def bytes(self) -> int:
        return sum(file.stat().st_size for file in self.files)

    def remove(self) -> None:
        with locked(self.path):
            for file in self.files:
                file.unlink(missing_ok=True)


def entries() -> list[Entry]:
    files = (file for kind in ("datasets", "files") for file in sorted((folder() / kind).glob("*.npz*")))
    paths = dict.fromkeys(file.with_name(file.name.rpartition(".npz")[0] + ".npz") for file in files)
    return [Entry(path) for path in paths]
