"""Functions that compiled code may call: our own, which are compiled into their callers, and those of C libraries.

Kernels are built without numba's runtime. They cannot allocate, so every array comes from NumPy (which asks for
huge pages), and passing arrays to helpers costs no reference counting.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, cast

Function = Callable[..., object]


class Helper:
    def __init__(self, function: Function, **options: object) -> None:
        self.py_func, self.targetoptions = cast(FunctionType, function), options  # numba looks for these names


class External:
    """A function of the C library or of CPython. Its types are named as in NumPy, and an address is an `int64`."""

    def __init__(self, name: str, result: str, *parameters: str) -> None:
        self.name, self.result, self.parameters = name, result, parameters

    def __call__(self, *arguments: object) -> Any:
        raise TypeError(f"only compiled code can call {self.name}")


def helper(function: Function) -> Any:
    """A function that only compiled code may call, so that it needs no entry and no file of its own."""
    return Helper(function)


def inline(function: Function) -> Any:
    """A `helper` that leaves no call behind."""
    return Helper(function, forceinline=True)


def inline_view(function: Function) -> Any:
    """An `inline` helper that returns a view. Without the runtime, numba allows that only if it pastes the source."""
    return Helper(function, inline="always")
