"""The decorators that compile. Each sets up numba's dispatcher only when the function is first needed.

Kernels are built without numba's runtime. They cannot allocate, so every array comes from NumPy (which asks for
huge pages), and passing arrays to helpers costs no reference counting.
"""

import functools
import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType
from typing import Any, cast

from numba import types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from sccbench.jit import signatures
from sccbench.jit.disk_cache import Cache, KernelFiles
from sccbench.jit.pipeline import ForHelpers, ForKernels
from sccbench.jit.signatures import Signature
from sccbench.support import ctrl_c

Function = Callable[..., object]

_OPTIONS = {"nopython": True, "nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

KERNELS: list["Kernel"] = []  # of the modules that have been imported, in the order of their definitions
_dispatchers: list[CPUDispatcher] = []


class Helper:
    """Numba takes this for a dispatcher, by the names of its attributes."""

    def __init__(self, function: Function, **options: object) -> None:
        self.py_func, self.targetoptions = cast(FunctionType, function), _OPTIONS | options

    @functools.cached_property
    def dispatcher(self) -> CPUDispatcher:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return CPUDispatcher(self.py_func, targetoptions=options, pipeline_class=ForHelpers)

    @property
    def _numba_type_(self) -> types.Type:
        return types.Dispatcher(self.dispatcher)


class Kernel(Helper):
    """A function that is compiled on first use, and kept on disk."""

    def __init__(self, function: Function, source: Function | None = None, **options: object) -> None:
        """`source` is the function that holds its logic, if that is another."""
        super().__init__(function, **options)
        self.source = cast(FunctionType, source or function)
        self.module, self.name = self.source.__module__, f"{self.source.__module__}.{self.source.__qualname__}"
        KERNELS.append(self)

    def __call__(self, *arguments: object) -> Any:
        return self.dispatcher(*arguments)

    @functools.cached_property
    def signatures(self) -> list[Signature]:
        return signatures.declared_by(self.annotations())

    def annotations(self) -> list[object]:
        return [parameter.annotation for parameter in inspect.signature(self.source).parameters.values()]

    @functools.cached_property
    def files(self) -> KernelFiles:
        return KernelFiles(self.name, Path(self.source.__code__.co_filename).parent)

    @functools.cached_property
    def dispatcher(self) -> CPUDispatcher:
        _dispatchers.append(dispatcher := _Dispatcher(self))
        return dispatcher

    @functools.cached_property
    def address(self) -> int:
        """For `call_kernel`."""
        (signature,) = self.signatures
        self.dispatcher.compile(signature)
        compiled = self.dispatcher.overloads[signature]
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


class _Dispatcher(CPUDispatcher):
    """It serves a call from a declared signature whenever one fits, and compiles what no other process is compiling."""

    def __init__(self, kernel: Kernel) -> None:
        with ctrl_c.not_raised():
            super().__init__(kernel.py_func, targetoptions=kernel.targetoptions, pipeline_class=ForKernels)
            self._cache = Cache(kernel.files)
        self._kernel, self._served = kernel, set[Signature]()

    def compile(self, given: Signature) -> Any:
        with ctrl_c.not_raised(), global_compiler_lock:
            own = signatures.fitting(self._kernel.signatures, given)
            if own in self.overloads:
                entry = self.overloads[own].entry_point
            else:
                with self._kernel.files.turn_to_compile(own):
                    entry = super().compile(own)
            if own != given and given not in self._served:
                self._served.add(given)
                self._insert([kind._code for kind in given], entry, False)  # or each such call would come here
            return entry


def kernel(function: Function) -> Any:
    """A compiled function that Python may call, and so may another kernel."""
    return Kernel(function)


def helper(function: Function) -> Any:
    """A function that only compiled code may call, so that it needs no wrapper and no file of its own."""
    return Helper(function)


def inline(function: Function) -> Any:
    """A `helper` that leaves no call behind."""
    return Helper(function, forceinline=True)


def inline_view(function: Function) -> Any:
    """An `inline` helper that returns a view. Without the runtime, numba allows that only if it pastes the source."""
    return Helper(function, inline="always")


def compiled_count() -> int:
    """How many kernels this process has compiled or loaded. It must not rise during a timed run."""
    return sum(len(dispatcher.overloads) for dispatcher in _dispatchers)


@contextmanager
def clock_without_compiling() -> Iterator[Callable[[], float]]:
    """A clock in seconds that stands still while a kernel is compiled or loaded."""
    with event.install_listener("numba:compiler_lock", event.TimingListener()) as listener:
        yield lambda: time.perf_counter() - (listener.duration if listener.done else 0)
