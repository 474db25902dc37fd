"""Where compiled kernels are kept, and under what names.

A kernel is *native* if it was compiled for this processor, and *portable* if for any of its architecture. A file is
named for all that its code depends on, so a stale one is never looked for, and processes have no index to race on. It
starts with a hash of its name and its content, so a damaged or renamed one is never run.
"""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from sccbench.errors import SccbenchError
from sccbench.jit.language.signatures import Signature
from sccbench.jit.runtime.machine_code import CHECKS_BOUNDS, TRIPLE, Object, Target
from sccbench.support import files

PACKAGE = Path(__file__).parents[2]
SHIPPED = PACKAGE / "jit" / "portable"  # only in a wheel that `make wheel` built
ANSWER = b"an object follows\n"  # from the compiler's process

_SHARED = ("jit", "graph", "kernels")  # any kernel may call into these
_PYTHON = f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}"
_HASHED: dict[tuple[Path, bool], dict[str, int]] = {}  # when each source had last been written
_CHOSEN = os.environ.get("NUMBA_CACHE_DIR") and Path(os.environ["NUMBA_CACHE_DIR"], "sccbench").absolute()


def _own_folders() -> Iterator[Path]:
    """All are read, so that what one user compiled into an image serves another who cannot write there."""
    if _CHOSEN:
        yield _CHOSEN
    else:
        yield PACKAGE / "jit" / "__pycache__"
        yield from _users_folder()


@functools.cache
def _users_folder() -> list[Path]:
    try:
        import platformdirs
    except ImportError:  # solving a matrix needs only NumPy and llvmlite
        return []
    return [platformdirs.user_cache_path("sccbench-kernels") / _short_hash(os.fsencode(PACKAGE))[:12]]


@functools.cache
def writable_folder() -> Path | None:
    for folder in _own_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _short_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _sources(folder: Path, with_folders: bool) -> Iterator[str]:
    if not folder.is_dir():  # it is in an archive
        yield from (str(path) for path in (folder, *folder.parents) if path.is_file())
        return
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            yield entry.path
        elif with_folders and entry.is_dir() and entry.name not in ("__pycache__", SHIPPED.name):
            yield from _sources(Path(entry), True)


def _stamps(folder: Path, with_folders: bool) -> dict[str, int]:
    return {path: os.stat(path).st_mtime_ns for path in _sources(folder, with_folders)}


@functools.cache
def _digest(folder: Path, with_folders: bool) -> bytes:
    digest, _HASHED[folder, with_folders] = hashlib.sha256(), _stamps(folder, with_folders)
    for path in _HASHED[folder, with_folders]:
        with open(path, "rb", buffering=0) as source:
            digest.update(source.read())
    return digest.digest()


def _places(folder: str) -> list[tuple[Path, bool]]:
    """Of all that a kernel in the folder may call: its whole layer, the shared ones and the top modules."""
    is_ours = PACKAGE in (home := Path(folder)).parents
    own = PACKAGE / home.relative_to(PACKAGE).parts[0] if is_ours else home
    return [(own, is_ours), (PACKAGE, False), *((PACKAGE / part, True) for part in _SHARED)]


@functools.cache
def sources_digest(folder: str) -> str:
    """It is first asked for when a kernel is defined, so it is that of the code that this process imported."""
    return _short_hash(b"".join(_digest(*place) for place in _places(folder)))


class ObjectFile:
    """That of one signature of a kernel, for one target. The versions of numba and LLVM make no difference to it."""

    def __init__(self, kernel: str, source: str, signature: Signature, target: Target) -> None:
        self._folder = os.path.dirname(source)
        self._stem, self._sources = f"{kernel}-{_PYTHON}", sources_digest(self._folder)
        build = _short_hash(repr((signature, TRIPLE, target, CHECKS_BOUNDS)).encode())
        self.target, self.name = target, f"{self._stem}.{self._sources}.{build}.kernel"
        self.entry = f"sccbench_{_short_hash(repr((kernel, signature)).encode())}"

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self.name.encode() + content).hexdigest().encode()

    def is_of_its_sources(self) -> bool:
        """False if one has been written since it was hashed, so that what is compiled now may be other code."""
        return all(_stamps(*place) == _HASHED[place] for place in _places(self._folder))

    def read(self) -> Object | None:
        for folder in _folders():
            with contextlib.suppress(OSError), open(os.path.join(folder, self.name), "rb", buffering=0) as file:
                seal, _, content = file.read().partition(b"\n")
                if seal == self._seal(content):
                    results, _, code = content.partition(b"\n")
                    return Object(results.decode(), code)
        return None

    def write(self, compiled: Object) -> None:
        content = compiled.results.encode() + b"\n" + compiled.code
        with contextlib.suppress(OSError, SccbenchError):  # a full disk only costs compiling again
            if self.is_of_its_sources() and (folder := writable_folder()):
                for old in folder.glob(f"{self._stem}.*.kernel"):
                    if self._sources not in old.name:
                        old.unlink(missing_ok=True)
                with files.replacing(folder / self.name) as file:
                    file.write(self._seal(content) + b"\n" + content)


def _folders() -> Iterator[Path]:
    yield from _own_folders()
    yield SHIPPED
