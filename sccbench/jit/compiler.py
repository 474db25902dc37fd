"""The decorators that compile, and the cache of what they compiled.

Kernels are built without numba's runtime. They cannot allocate, so every array comes from NumPy (which asks for
huge pages), and passing arrays to helpers costs no reference counting.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from sccbench.errors import SccbenchError
from sccbench.support.files import replacing
from sccbench.support.progress import log

_PACKAGE = Path(__file__).parent.parent
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_dispatchers: list[Any] = []


@functools.cache
def _digest(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).digest()


@functools.cache
def _announce() -> None:
    log.info("compiling kernels, which takes a while but is done only once")


class _Files:
    """A file for each signature, named for all that it depends on. With no index, processes cannot race on one."""

    def __init__(self, stem: Path, sources: str) -> None:
        self._stem, self._sources = stem, sources

    def _path(self, key: Any) -> Path:
        build = repr((key, numba.__version__, numba.config.BOUNDSCHECK, numba.config.OPT))
        return Path(f"{self._stem}.{self._sources}.{hashlib.sha256(build.encode()).hexdigest()[:16]}.kernel")

    def load(self, key: Any) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _announce()
            return None

    def save(self, key: Any, data: Any) -> None:
        with contextlib.suppress(OSError, SccbenchError):  # a full disk only costs compiling again
            for old in self._stem.parent.glob(f"{self._stem.name}.*.kernel"):
                if self._sources not in old.name:
                    old.unlink(missing_ok=True)
            with replacing(self._path(key)) as file:
                file.write(serialize.dumps(data))


class _Cache(FunctionCache):
    """Numba's cache, made stale by a change to any file that a kernel may call into, not just to its own."""

    def __init__(self, function: Callable[..., Any], home: Path) -> None:
        super().__init__(function)
        folders = (home, _PACKAGE, _PACKAGE / "jit", _PACKAGE / "graph", _PACKAGE / "kernels")
        sources = hashlib.sha256(b"".join(map(_digest, folders))).hexdigest()[:16]
        name = f"{function.__module__}.{function.__qualname__}-{sys.implementation.cache_tag}"
        self._cache_file = _Files(Path(self.cache_path) / name, sources)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first imports all that compiling needs, a third of a second that loading can do without."""
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def compile_cached(function: Callable[..., Any], source: str, **options: Any) -> Any:
    """Compile `function` on first use and keep the result on disk. `source` is the file that its logic is in."""
    dispatcher = numba.njit(**(_OPTIONS | options))(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable: compile in every process
        dispatcher._cache = _Cache(function, Path(source).parent)
    _dispatchers.append(dispatcher)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python or another kernel may call."""
    return compile_cached(function, function.__code__.co_filename)


def inline(function: Callable[..., Any]) -> Any:
    """A helper that only compiled code may call, and that leaves no call behind."""
    return numba.njit(**_OPTIONS, forceinline=True, no_cpython_wrapper=True)(function)


def inline_view(function: Callable[..., Any]) -> Any:
    """An `inline` helper that returns a view. Without the runtime, numba allows that only if it pastes the source."""
    return numba.njit(**_OPTIONS, inline="always")(function)


def compiled_count() -> int:
    """How many kernels this process has compiled or loaded. It must not rise during a timed run."""
    return sum(len(dispatcher.overloads) for dispatcher in _dispatchers)
