"""Where compiled kernels are kept, and under what names. What the files hold is numba's to write and to load.

A kernel is *native* if it was compiled for this processor, and *portable* if for any of its architecture. Portable ones
are used where there are no native ones.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from sccbench.errors import SccbenchError
from sccbench.jit.signatures import Signature
from sccbench.support import ctrl_c, files
from sccbench.support.progress import log, say_compiling

PORTABLE = "generic"  # LLVM's name for the baseline of an architecture
SHIPPED = Path(__file__).with_name("portable")  # only in a wheel that `make wheel` built
PACKAGE = Path(__file__).parent.parent

_SHARED = ("jit", "graph", "kernels")  # any kernel may call into these
_PATIENCE = 60  # seconds; a process that takes longer over one kernel has probably been stopped
_POLL_SECONDS = 0.05


@dataclass
class _Policy:
    on_miss: Callable[[], None]  # before a kernel is compiled
    native_only: bool = False


POLICY = _Policy(say_compiling)


def use_only_native_kernels() -> None:
    """For a process whose timings will be published. Call it before any kernel."""
    POLICY.native_only = True


def processor() -> str:
    """What this process compiles for, by LLVM's name."""
    return str(_target()[1])


@functools.cache
def _target() -> tuple[str, str, str]:
    return tuple(cpu_target.target_context.codegen().magic_tuple())


@functools.cache
def _own_folders() -> list[Path]:
    """All are read, so that what one user compiled into an image serves another who cannot write there."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, "sccbench").absolute()]
    import platformdirs

    installation = hashlib.sha256(os.fsencode(PACKAGE)).hexdigest()[:12]
    return [Path(__file__).with_name("__pycache__"), platformdirs.user_cache_path("sccbench-kernels") / installation]


@functools.cache
def writable_folder() -> Path | None:
    for folder in _own_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


@functools.cache
def _digest(folder: Path, with_folders: bool) -> bytes:
    digest = hashlib.sha256()
    for entry in sorted(os.scandir(folder) if folder.is_dir() else [], key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            with open(entry, "rb") as source:
                digest.update(source.read())
        elif with_folders and entry.is_dir() and entry.name not in ("__pycache__", SHIPPED.name):
            digest.update(_digest(Path(entry), True))
    return digest.digest()


@functools.cache
def _sources_digest(home: Path) -> str:
    """Of all that a kernel in the folder `home` may call: its whole layer, the shared ones and the top modules."""
    own = (
        _digest(PACKAGE / home.relative_to(PACKAGE).parts[0], True) if PACKAGE in home.parents else _digest(home, False)
    )
    digests = [own, _digest(PACKAGE, False), *(_digest(PACKAGE / layer, True) for layer in _SHARED)]
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


class KernelFiles:
    """A file for each signature, named for all that it depends on. With no index, processes cannot race on one."""

    def __init__(self, name: str, home: Path) -> None:
        self._stem = f"{name}-{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}"
        self._sources = _sources_digest(home)

    def _name(self, signature: Signature, portable: bool) -> str:
        target = (_target()[0], PORTABLE, "") if portable else _target()
        settings = numba.config.BOUNDSCHECK, numba.config.OPT
        build = repr(([kind.name for kind in signature], target, numba.__version__, llvmlite.__version__, settings))
        return f"{self._stem}.{self._sources}.{hashlib.sha256(build.encode()).hexdigest()[:16]}.kernel"

    def _found(self, signature: Signature, portable: bool) -> Iterator[Path]:
        name = self._name(signature, portable)
        return (folder / name for folder in (*_own_folders(), SHIPPED) if os.path.exists(folder / name))

    def _usable(self, signature: Signature) -> Iterator[Path]:
        yield from self._found(signature, False)
        if not POLICY.native_only:
            yield from self._found(signature, True)

    def has(self, signature: Signature, portable: bool = False) -> bool:
        return any(self._found(signature, portable))

    def can_load(self, signature: Signature) -> bool:
        return any(self._usable(signature))

    def load(self, signature: Signature) -> object:
        for path in self._usable(signature):
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                content = path.read_bytes()
                if b"NRT_" in content:  # numba's runtime is compiled when it starts, and few kernels call it
                    rtsys.initialize(cpu_target.target_context)
                return pickle.loads(content)
        return None

    def save(self, signature: Signature, data: object) -> None:
        with contextlib.suppress(OSError, SccbenchError):  # a full disk only costs compiling again
            if folder := writable_folder():
                for old in folder.glob(f"{self._stem}.*.kernel"):
                    if self._sources not in old.name:
                        old.unlink(missing_ok=True)
                with files.replacing(folder / self._name(signature, False)) as file:
                    file.write(serialize.dumps(data))

    @contextlib.contextmanager
    def turn_to_compile(self, signature: Signature) -> Iterator[None]:
        """If the kernel has no file, wait for any process that is making one."""
        if self.can_load(signature):
            yield
        else:
            POLICY.on_miss()
            with self.claimed(signature, _PATIENCE):
                yield

    @contextlib.contextmanager
    def claimed(self, signature: Signature, seconds: float = 0) -> Iterator[bool]:
        """False if another process has the claim. It only saves work, so a race for it does no harm."""
        with contextlib.ExitStack() as held:
            is_free = True
            with contextlib.suppress(OSError, NotImplementedError):  # a file system without locks
                if folder := writable_folder():
                    is_free = held.enter_context(_locked(folder / f"{self._name(signature, False)}.lock", seconds))
            yield is_free


@contextlib.contextmanager
def _locked(path: Path, seconds: float) -> Iterator[bool]:
    """Each try creates the file, so its removal is arranged before the first."""
    import filelock

    lock, deadline = filelock.FileLock(path, is_singleton=True), time.monotonic() + seconds
    with ctrl_c.as_last_step(path.unlink), contextlib.ExitStack() as held:
        while True:
            with contextlib.suppress(filelock.Timeout), ctrl_c.not_cut_short():
                held.enter_context(lock.acquire(0))
                held.enter_context(files.temporary(path))
            if lock.is_locked or time.monotonic() >= deadline:
                break
            time.sleep(_POLL_SECONDS)
        yield lock.is_locked


@functools.cache
def _warn_of_no_cache() -> None:
    log.warning("compiled kernels cannot be kept with numba %s, so each start will be slow.", numba.__version__)


class Cache(caching.NullCache):
    """Whatever goes wrong in it only costs compiling again."""

    def __init__(self, kept: KernelFiles) -> None:
        self._kept = kept

    def load_overload(self, signature: Signature, context: Any) -> object:
        """Numba's own first imports all that compiling needs, a third of a second that loading can do without."""
        try:
            data = self._kept.load(signature)
            return None if data is None else caching.CompileResultCacheImpl.rebuild(None, context, data)
        except Exception:
            _warn_of_no_cache()
            return None

    def save_overload(self, signature: Signature, result: Any) -> None:
        try:
            if not result.library.has_dynamic_globals:  # addresses that hold in this process alone
                self._kept.save(signature, caching.CompileResultCacheImpl.reduce(None, result))
        except Exception:
            _warn_of_no_cache()
