"""The cache of compiled kernels, which takes the place of numba's own."""

import contextlib
import functools
import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from sccbench.errors import SccbenchError
from sccbench.support.files import replacing
from sccbench.support.progress import log

_PACKAGE = Path(__file__).parent.parent
_SHARED = ("jit", "graph", "kernels")  # any kernel may call into these


@functools.cache
def _digest(folder: Path, pattern: str) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob(pattern)))).digest()


@functools.cache
def _sources_digest(home: Path) -> str:
    """Of all that a kernel in the folder `home` may call: its whole layer, the shared ones and the top modules."""
    layers = [*_SHARED, *home.relative_to(_PACKAGE).parts[:1]] if home.is_relative_to(_PACKAGE) else _SHARED
    digests = [_digest(home, "*.py"), _digest(_PACKAGE, "*.py")]
    digests += [_digest(_PACKAGE / layer, "**/*.py") for layer in layers]
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@functools.cache
def _announce() -> None:
    log.info("compiling kernels, which takes a while but is done only once")


class _Files:
    """A file for each signature, named for all that it depends on. With no index, processes cannot race on one."""

    def __init__(self, stem: Path, sources: str) -> None:
        self._stem, self._sources = stem, sources

    def _path(self, key: object) -> Path:
        build = repr((key, numba.__version__, numba.config.BOUNDSCHECK, numba.config.OPT))
        return Path(f"{self._stem}.{self._sources}.{hashlib.sha256(build.encode()).hexdigest()[:16]}.kernel")

    def load(self, key: object) -> object:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _announce()
            return None

    def save(self, key: object, data: object) -> None:
        with contextlib.suppress(OSError, SccbenchError):  # a full disk only costs compiling again
            for old in self._stem.parent.glob(f"{self._stem.name}.*.kernel"):
                if self._sources not in old.name:
                    old.unlink(missing_ok=True)
            with replacing(self._path(key)) as file:
                file.write(serialize.dumps(data))


class Cache(FunctionCache):
    """Made stale by a change to any file that a kernel may call into, not just to its own.

    Whatever goes wrong in it is passed to `on_failure`, and only costs compiling again.
    """

    def __init__(self, function: Callable[..., object], home: Path, on_failure: Callable[[], None]) -> None:
        super().__init__(function)
        name = f"{function.__module__}.{function.__qualname__}-{sys.implementation.cache_tag}"
        if not hasattr(self, "_cache_file"):  # numba would keep its own files, and serve stale code from them
            raise AttributeError("numba's cache has no _cache_file")
        self._cache_file = _Files(Path(self.cache_path) / name, _sources_digest(home))
        self._on_failure = on_failure

    def load_overload(self, sig: object, target_context: object) -> object:
        """Numba's own first imports all that compiling needs, a third of a second that loading can do without."""
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            self._on_failure()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._on_failure()
