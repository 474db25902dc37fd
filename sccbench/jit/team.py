"""Parallel loops. A kernel is written for one block of a range, and threads claim blocks from an atomic cursor.

The project has a single `prange`, which reaches each kernel through a function pointer. Numba's parallel passes
therefore never see a kernel, so they cannot reorder its atomics or swallow its exceptions, and each kernel compiles
as quickly as a serial one.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sccbench.host import usable_cores
from sccbench.jit.compiler import compile_cached, inline, kernel
from sccbench.jit.intrinsics import atomic_add

# A parallel region costs a few microseconds, which is about the work of this many frontier vertices.
SERIAL_BELOW = 1024

_FEW_BLOCKS = 4  # a shorter loop takes less time than starting a parallel region may
_WAKE_SECONDS = 0.02  # a few ticks of the scheduler

_I64 = ir.IntType(64)
_ENTRY = ir.FunctionType(_I64, [_I64, _I64, _I64])  # (arguments' address, start, stop) -> count, or -1 if it raised
_CURSOR, _TOTAL, _FAILURES = range(3)

_one_region_at_a_time = threading.Lock()  # the workqueue layer aborts the process on concurrent regions
_forked = False


def _after_fork() -> None:
    global _forked
    _forked = True  # OpenMP kills a forked child that starts threads, so such a child computes alone


os.register_at_fork(after_in_child=_after_fork)


@dataclass
class Team:
    """The threads that share a loop. With `serial_below=0` even the smallest loop is shared."""

    threads: int
    serial_below: int = SERIAL_BELOW
    pool: int | None = None  # fewer real threads than `threads`, for measuring the serial share
    parallel_seconds: float = 0.0  # spent in loops large enough to share

    @classmethod
    def of_all_cores(cls) -> "Team":
        return cls(usable_cores())


def threading_layer() -> str:
    numba.get_num_threads()  # starts the layer
    return str(numba.threading_layer())


@contextmanager
def using_threads(threads: int) -> Iterator[None]:
    """Set the calling thread's share of numba's pool, which it cannot exceed, and restore it afterwards."""
    before = numba.get_num_threads()
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    try:
        yield
    finally:
        numba.set_num_threads(before)


@inline
def claim(cursor: Any, size: int, count: int) -> tuple[int, int]:
    """The next block of `range(count)` that no thread has had; empty when none is left."""
    start = min(atomic_add(cursor, 0, size), count)
    return start, min(start + size, count)


@intrinsic
def _call(typing: Any, entry: Any, arguments: Any, start: Any, stop: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.call(builder.inttoptr(args[0], _ENTRY.as_pointer()), args[1:])

    return types.int64(*[types.int64] * 4), emit


@inline
def _work(entry: int, arguments: int, count: int, grain: int, control: Any) -> None:
    total = 0
    start, stop = claim(control, grain, count)
    while start < stop:
        result = _call(entry, arguments, start, stop)
        if result < 0:
            atomic_add(control, _FAILURES, 1)
        total += result
        start, stop = claim(control, grain, count)
    atomic_add(control, _TOTAL, total)


def _share(entry: int, arguments: int, count: int, grain: int, control: Any, workers: int) -> None:
    for _ in numba.prange(workers):
        _work(entry, arguments, count, grain, control)


_fan_out = compile_cached(_share, __file__, parallel=True)


def _packer(body: Any) -> Any:
    """An intrinsic that puts a tuple of arguments on the stack, and makes an `_ENTRY` that calls `body` on them."""

    def pack(typing: Any, arguments: Any) -> Any:
        call = typing.resolve_function_type(types.Dispatcher(body), (types.int64, types.int64, *arguments), {})

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            slot = cgutils.alloca_once_value(builder, args[0])
            entry = ir.Function(builder.module, _ENTRY, builder.module.get_unique_name("block"))
            entry.linkage = "internal"
            inner = ir.IRBuilder(entry.append_basic_block())
            values = cgutils.unpack_tuple(inner, inner.load(inner.inttoptr(entry.args[0], slot.type)))
            compiled = body.overloads[call.args]
            context.add_linking_libs([compiled.library])
            status, result = context.call_internal_no_propagate(
                inner, compiled.fndesc, call, [*entry.args[1:], *values]
            )
            count = (
                _I64(0)
                if call.return_type == types.none
                else context.cast(inner, result, call.return_type, types.int64)
            )
            inner.ret(inner.select(status.is_error, _I64(-1), count))
            addresses = [builder.ptrtoint(entry, _I64), builder.ptrtoint(slot, _I64)]
            return context.make_tuple(builder, signature.return_type, addresses)

        return types.UniTuple(types.int64, 2)(arguments), emit

    return intrinsic(pack)


_pack: Any = None  # each loop compiles its own copy of `_launch`, with this name bound to its packer


def _launch(workers: int, count: int, grain: int, control: Any, *arguments: Any) -> None:
    entry, address = _pack(arguments)
    if workers == 1:
        _work(entry, address, count, grain, control)
    else:
        _fan_out(entry, address, count, grain, control, workers)


class Loop:
    """`loop(team, count, *arguments)` calls `block(start, stop, *arguments)` over `range(count)`, in parallel.

    Blocks hold at most `grain` items. Each returns nothing or a count that is not negative; the call returns the sum.
    """

    def __init__(self, function: Callable[..., Any], grain: int) -> None:
        self.block = kernel(function)
        self._grain = grain
        # A closure would defeat the cache, so the packer is bound through the copy's globals.
        launch = FunctionType(_launch.__code__, globals() | {"_pack": _packer(self.block)})
        launch.__qualname__ = f"{function.__module__}.{function.__name__}"
        self._launch = compile_cached(launch, function.__code__.co_filename)

    def __call__(self, team: Team, count: int, *arguments: Any) -> int:
        if count == 0:
            return 0
        alone = _forked or (team.serial_below > 0 and self._grain > 1 and count < _FEW_BLOCKS * self._grain)
        workers = 1 if alone else min(team.threads, count)
        grain = min(self._grain, -(-count // workers))
        control = np.zeros(3, np.int64)
        numba.get_num_threads()  # starts the threading layer, which cached code links to
        started = time.perf_counter()
        if workers == 1:
            self._launch(1, count, grain, control, *arguments)
        else:
            with _one_region_at_a_time, using_threads(team.pool or team.threads):
                self._launch(workers, count, grain, control, *arguments)
        if not alone:
            team.parallel_seconds += time.perf_counter() - started
        if control[_FAILURES]:
            raise RuntimeError(f"{self.block.__name__} raised an exception in a parallel loop")
        return int(control[_TOTAL])


def parallel(grain: int) -> Callable[[Callable[..., Any]], Loop]:
    """Make a `Loop` of a function of `(start, stop, ...)`. With `grain=1` over `team.threads`, each is a worker."""
    return lambda function: Loop(function, grain)


@parallel(1)
def _nothing(start: int, stop: int) -> None:
    pass


def wake(team: Team) -> None:
    """Keep the team busy for a moment. Threads that have slept tend to wake on one core, until they are moved."""
    deadline = time.perf_counter() + _WAKE_SECONDS
    while team.threads > 1 and time.perf_counter() < deadline:
        _nothing(team, team.threads)
