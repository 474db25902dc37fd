"""The decorators that compile.

Kernels are built without numba's runtime. They cannot allocate, so every array comes from NumPy (which asks for
huge pages), and passing arrays to helpers costs no reference counting.
"""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from sccbench.support.progress import log

Function = Callable[..., object]

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_dispatchers: list[Any] = []


@functools.cache
def _warn_of_no_cache() -> None:
    log.warning("compiled kernels cannot be kept with numba %s, so each start will be slow.", numba.__version__)


def compile_cached(function: Function, source: str, **options: bool) -> Any:
    """Compile `function` on first use and keep the result on disk. `source` is the file that its logic is in."""
    dispatcher = numba.njit(**(_OPTIONS | options))(function)
    try:
        from sccbench.jit.disk_cache import Cache

        dispatcher._cache = Cache(function, Path(source).parent, _warn_of_no_cache)
    except RuntimeError:  # no folder is writable: compile in every process
        pass
    except Exception:  # numba's internals have changed
        _warn_of_no_cache()
    _dispatchers.append(dispatcher)
    return dispatcher


def kernel(function: Function) -> Any:
    """A compiled function that Python or another kernel may call."""
    return compile_cached(function, function.__code__.co_filename)


def helper(function: Function) -> Any:
    """A function that only compiled code may call, so that it needs no wrapper and no file of its own."""
    return numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function)


def inline(function: Function) -> Any:
    """A `helper` that leaves no call behind."""
    return numba.njit(**_OPTIONS, forceinline=True, no_cpython_wrapper=True)(function)


def inline_view(function: Function) -> Any:
    """An `inline` helper that returns a view. Without the runtime, numba allows that only if it pastes the source."""
    return numba.njit(**_OPTIONS, inline="always")(function)


def address_of_kernel(dispatcher: Any, *argument_types: object) -> int:
    """For `call_kernel`."""
    dispatcher.compile(argument_types)
    compiled = dispatcher.overloads[argument_types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def compiled_count() -> int:
    """How many kernels this process has compiled or loaded. It must not rise during a timed run."""
    return sum(len(dispatcher.overloads) for dispatcher in _dispatchers)


@contextmanager
def clock_without_compiling() -> Iterator[Callable[[], float]]:
    """A clock in seconds that stands still while a kernel is compiled or loaded."""
    with event.install_listener("numba:compiler_lock", event.TimingListener()) as listener:
        yield lambda: time.perf_counter() - (listener.duration if listener.done else 0)
