"""Parallel loops. A kernel is written for one block of a range, and threads claim blocks from an atomic cursor.

The threads reach each kernel through a function pointer. Numba's parallel passes therefore never see one, so they
cannot reorder its atomics or swallow its exceptions, and each kernel compiles as quickly as a serial one.
"""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from sccbench.arrays import Array
from sccbench.jit.compiler import Function, address_of_kernel, compile_cached, helper, kernel
from sccbench.jit.interrupts import stop_if_abandoned
from sccbench.jit.intrinsics import BLOCK_ENTRY, Lowering, Values, call_block, call_kernel
from sccbench.jit.pool import POOL, share
from sccbench.jit.rehearsal import Rehearsal, rehearse
from sccbench.support.host import usable_cores

# Sharing a loop costs a few microseconds, which is about the work of this many frontier vertices.
SERIAL_BELOW = 1024

_WAKE_SECONDS = 0.02  # a few ticks of the scheduler
_SETTLED_SECONDS = 0.002  # an idle virtual core can take a millisecond to wake
_STALL_SECONDS = 0.0005  # an empty loop that takes longer has waited for a core
_LARGE = 8
_FEW_BLOCKS = 4  # a shorter loop takes less time than sharing it may
_BLOCKS_EACH = 4  # a loop with fewer blocks for each worker gets smaller ones, so that they can even out
_FINEST = 8  # down to this fraction of its grain, which in a bitmap is still a whole cache line
_I64 = ir.IntType(64)


@dataclass
class Team:
    """The threads that share a loop. With `serial_below=0` even the smallest loop is shared."""

    threads: int
    serial_below: int = SERIAL_BELOW
    rehearsal: Rehearsal | None = None  # with one, the caller runs every block itself, and times it

    @classmethod
    def of_all_cores(cls) -> "Team":
        return cls(usable_cores())

    @property
    def is_large(self) -> bool:
        """Whether even a little serial work outweighs much that is shared."""
        return self.threads >= _LARGE

    def at_most(self, threads: int) -> "Team":
        return self if self.threads <= threads else replace(self, threads=threads)

    def real_threads(self) -> int:
        """Fewer than `threads` if NUMBA_NUM_THREADS or the system allows no more; the workers then take turns."""
        with POOL.turn:
            return POOL.gather(self.threads)

    @property
    def wake_seconds(self) -> float:
        """The longest that waking may take before a timed run. With the cut-offs off, only the answer matters."""
        return _WAKE_SECONDS if self.threads > 1 and self.serial_below else 0


def _packer(body: Dispatcher, per_worker: bool) -> object:
    """An intrinsic that puts arguments on the stack, and makes a `BLOCK_ENTRY` that calls `body` on them."""

    def pack(typing: Context, arguments: types.BaseTuple) -> Lowering:
        leading = 3 if per_worker else 2  # the worker, start and stop
        call = typing.resolve_function_type(types.Dispatcher(body), (*[types.int64] * leading, *arguments), {})

        def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
            slot = cgutils.alloca_once_value(builder, args[0])
            entry = ir.Function(builder.module, BLOCK_ENTRY, builder.module.get_unique_name("block"))
            entry.linkage = "internal"
            inner = ir.IRBuilder(entry.append_basic_block())
            values = cgutils.unpack_tuple(inner, inner.load(inner.inttoptr(entry.args[0], slot.type)))
            compiled = body.overloads[call.args]
            context.add_linking_libs([compiled.library])
            status, result = context.call_internal_no_propagate(
                inner, compiled.fndesc, call, [*entry.args[-leading:], *values]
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


def _launch(runner: int, board: Array, members: int, count: int, grain: int, *arguments: object) -> int:
    """Reaches `_run` by its address, or every loop would compile it again."""
    entry, address = _pack(arguments)
    return call_kernel(runner, board, members, entry, address, count, grain)


@functools.cache
def _runner() -> int:
    return address_of_kernel(_run, types.int64[::1], *[types.int64] * 5)


@kernel
def _run(board: Array, members: int, entry: int, address: int, count: int, grain: int) -> int:
    """A negative count of members asks for a rehearsal, whose log goes to `board`."""
    if members > 1:
        return share(board, members, entry, address, count, grain)
    if members < 0:
        return rehearse(board, -members, entry, address, count, grain)
    total = 0
    for start in range(0, count, grain):
        result = call_block(entry, address, 0, start, min(start + grain, count))
        if result < 0:
            return result
        total += result
    return total


class Loop:
    """`loop(team, count, *arguments)` calls `block(start, stop, *arguments)` over `range(count)`, in parallel.

    Blocks hold at most `grain` items. Each returns nothing or a count that is not negative; the call returns the sum.
    With `per_worker`, a block is first given the number of the worker that runs it, which is below `team.threads`.
    """

    def __init__(self, function: Function, grain: int, per_worker: bool) -> None:
        self.block = helper(function)
        self._grain = grain
        # A closure would defeat the cache, so the packer is bound through the copy's globals.
        launch = FunctionType(_launch.__code__, globals() | {"_pack": _packer(self.block, per_worker)})
        launch.__qualname__ = f"{function.__module__}.{function.__name__}"
        self._launch = compile_cached(launch, function.__code__.co_filename)

    def __call__(self, team: Team, count: int, *arguments: object) -> int:
        stop_if_abandoned()
        if count == 0:
            return 0
        alone = team.serial_below > 0 and self._grain > 1 and count < _FEW_BLOCKS * self._grain
        workers = 1 if alone else min(team.threads, count)
        grain = self._grain
        if count < _BLOCKS_EACH * workers * grain and not alone:
            balanced = max(count // (_BLOCKS_EACH * workers), grain // _FINEST, 1)
            grain = balanced if team.serial_below else min(balanced, -(-count // workers))
        if team.rehearsal and not alone:
            log = team.rehearsal.begin_region(workers, blocks=-(-count // grain))
            total = self._launch(_runner(), log, -workers, count, grain, *arguments)
        elif workers == 1:
            total = self._launch(_runner(), POOL.board, 1, count, grain, *arguments)
        else:
            with POOL.turn:
                total = self._launch(_runner(), POOL.board, POOL.gather(workers), count, grain, *arguments)
        if total < 0:
            raise RuntimeError(f"{self.block.__name__} raised an exception in a parallel loop")
        return int(total)


def parallel(grain: int, per_worker: bool = False) -> Callable[[Function], Loop]:
    """Make a `Loop` of a function of `(start, stop, ...)`, or with `per_worker`, of `(worker, start, stop, ...)`."""
    return lambda function: Loop(function, grain, per_worker)


@parallel(1)
def _nothing(start: int, stop: int) -> None:
    pass


def wake(team: Team) -> None:
    """Keep the team busy for a moment before a timed run. A core that has idled is slow to get going."""
    repeat_until_smooth(lambda: _nothing(team, team.threads), team.wake_seconds)


def repeat_until_smooth(empty_loop: Callable[[], object], most_seconds: float) -> None:
    """No longer than needed: other work takes over a shared cache meanwhile, which a serial run is spared."""
    started = last_stall = now = time.perf_counter()
    while now - started < most_seconds and now - last_stall < _SETTLED_SECONDS:
        empty_loop()
        before, now = now, time.perf_counter()
        if now - before > _STALL_SECONDS:
            last_stall = now
