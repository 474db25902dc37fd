"""Kernels as Python calls them. Each signature of a kernel is a *variant*, which is loaded when it is first needed."""

import ctypes
import os
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from sccbench.jit.language import signatures
from sccbench.jit.language.helpers import Function, Helper
from sccbench.jit.language.signatures import Signature
from sccbench.jit.runtime import arguments as argument_reader
from sccbench.jit.runtime.machine_code import LOADER, PORTABLE, Object, Target, native
from sccbench.jit.runtime.object_files import ObjectFile, sources_digest

KERNELS: list["Kernel"] = []  # of the modules that have been imported, in the order of their definitions

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)  # it lets go of the GIL


@dataclass
class _Loading:
    native_only: bool = False
    seconds: float = 0  # that it has taken so far, with compiling


_LOADING = _Loading()


class Kernel(Helper):
    """A function that is compiled on first use, and kept on disk. A block of a loop has `leading` arguments."""

    def __init__(self, function: Function, leading: int = 0) -> None:
        super().__init__(function)
        self.module, self.name = function.__module__, f"{function.__module__}.{function.__qualname__}"
        self.leading, self.undeclared = leading, list["Variant"]()
        sources_digest(os.path.dirname(function.__code__.co_filename))
        KERNELS.append(self)

    def __call__(self, *arguments: object) -> Any:
        variant, words = self.taking(arguments)
        _, run, results_in = variant.loaded
        if run(words) < 0:
            raise self.failure()
        results = results_in(words)
        return results[0] if len(results) == 1 else results or None

    def failure(self) -> Exception:
        return RuntimeError(f"{self.name} raised an exception in compiled code")

    @cached_property
    def declared(self) -> list["Variant"]:
        code, annotations = self.py_func.__code__, self.py_func.__annotations__
        parameters = code.co_varnames[self.leading : code.co_argcount]
        return [Variant(self, own) for own in signatures.declared_by(map(annotations.get, parameters))]

    @cached_property
    def address(self) -> int:
        """Of its entry, for `call_kernel`."""
        (variant,) = self.declared
        return variant.loaded.address

    def taking(self, arguments: tuple[object, ...]) -> tuple["Variant", Any]:
        """The first variant that the arguments fit, and their words. Those are valid for as long as the arguments."""
        read = _reader()
        for variant in self.declared + self.undeclared:
            if read(None, arguments, variant.layout, words := variant.new_words()):
                return variant, words
        variant = Variant(self, tuple(map(signatures.kind_of, arguments)))
        if not read(None, arguments, variant.layout, words := variant.new_words()):
            raise TypeError(f"an argument of {self.name} has more than 64 bits")
        self.undeclared.append(variant)
        return variant, words


class _Loaded(NamedTuple):
    address: int
    run: Callable[[Any], int]
    results_in: Callable[[Any], tuple[Any, ...]]


class Variant:
    def __init__(self, kernel: Kernel, signature: Signature) -> None:
        self.kernel, self.signature = kernel, signature
        self.layout, size = argument_reader.layout_of(signature)
        self.new_words = ctypes.c_int64 * size

    def file(self, target: Target) -> ObjectFile:
        return ObjectFile(self.kernel.name, self.kernel.py_func.__code__.co_filename, self.signature, target)

    def stored(self) -> Object | None:
        return self.file(native()).read() or (None if _LOADING.native_only else self.file(PORTABLE).read())

    @cached_property
    def loaded(self) -> _Loaded:
        started = time.perf_counter()
        if not (compiled := self.stored()):
            from sccbench.jit.runtime import compiling  # slow to import

            compiled = compiling.compiled_now(self)
        address = LOADER.load(self.file(native()).entry, compiled.code)
        _LOADING.seconds += time.perf_counter() - started
        return _Loaded(address, _ENTRY(address), struct.Struct(compiled.results).unpack_from)


_READER = Kernel(argument_reader.read, leading=3)


@cache
def _reader() -> Callable[..., int]:
    """It is called as a block with no words, since there is nothing yet to make them."""
    return argument_reader.READER(_READER.address)


def kernel(function: Function) -> Any:
    """A compiled function that Python may call, and so may another kernel."""
    return Kernel(function)


def use_only_native_kernels() -> None:
    """For a process whose timings will be published. Call it before any kernel."""
    _LOADING.native_only = True


def processor() -> str:
    """What this process has its kernels compiled for, by LLVM's name."""
    return native().processor


def compiled_count() -> int:
    """How many kernels this process has loaded. It must not rise during a timed run."""
    return len(LOADER.entries)


def clock_without_compiling() -> float:
    """In seconds. It stands still while a kernel is compiled or loaded."""
    return time.perf_counter() - _LOADING.seconds
