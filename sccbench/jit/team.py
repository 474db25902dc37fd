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

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from sccbench.arrays import Array
from sccbench.jit import crew, signatures
from sccbench.jit.compiler import Function, Helper, Kernel, helper
from sccbench.jit.crew import RUNNER
from sccbench.jit.interrupts import stop_if_abandoned
from sccbench.jit.intrinsics import BLOCK_ENTRY, Lowering, Values, call_kernel
from sccbench.jit.pool import POOL
from sccbench.jit.rehearsal import Rehearsal
from sccbench.support.host import usable_cores

# Sharing a loop costs a few microseconds, which is about the work of this many frontier vertices.
SERIAL_BELOW = 1024

_WAKE_SECONDS = 0.02  # a few ticks of the scheduler
_SETTLED_SECONDS = 0.002  # an idle virtual core can take a millisecond to wake
_STALL_SECONDS = 0.0005  # an empty loop that takes longer has waited for a core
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

    def at_most(self, threads: int) -> "Team":
        return self if self.threads <= threads else replace(self, threads=threads)

    def real_threads(self) -> int:
        """Fewer than `threads` if NUMBA_NUM_THREADS or the system allows no more; the workers then take turns."""
        with POOL.turn:
            return POOL.gather(self.threads)

    def drive(self, driver: Callable[..., Any], *arguments: object, most_threads: int | None = None) -> Any:
        """Call `driver(crew, *arguments)`, a kernel that runs parallel loops by their `within`."""
        stop_if_abandoned()
        fields = [
            crew.run_loop.address,
            POOL.board_address,
            len(POOL.board),
            self.threads,
            1,
            self.serial_below,
            crew.FIELDS,
        ]
        if self.rehearsal:
            log = self.rehearsal.log
            log[: crew.FIELDS] = fields
            result = driver(log, *arguments)
            self.rehearsal.note_loops(log[crew.FIELDS : log[crew.LOGGED]])
            return result
        wanted = min(self.threads, most_threads or self.threads)
        if wanted == 1:
            return driver(np.array(fields), *arguments)
        with POOL.turn:
            fields[crew.MEMBERS] = POOL.gather(wanted)
            return driver(np.array(fields), *arguments)

    @property
    def wake_seconds(self) -> float:
        """The longest that waking may take before a timed run. With the cut-offs off, only the answer matters."""
        return _WAKE_SECONDS if self.threads > 1 and self.serial_below else 0


def _packer(body: Helper, per_worker: bool) -> object:
    """An intrinsic that puts arguments on the stack, and makes a `BLOCK_ENTRY` that calls `body` on them."""

    def pack(typing: Context, arguments: types.BaseTuple) -> Lowering:
        leading = 3 if per_worker else 2  # the worker, start and stop
        call = typing.resolve_function_type(
            types.Dispatcher(body.dispatcher), (*[types.int64] * leading, *arguments), {}
        )

        def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
            slot = cgutils.alloca_once_value(builder, args[0])
            entry = ir.Function(builder.module, BLOCK_ENTRY, builder.module.get_unique_name("block"))
            entry.linkage = "internal"
            inner = ir.IRBuilder(entry.append_basic_block())
            values = cgutils.unpack_tuple(inner, inner.load(inner.inttoptr(entry.args[0], slot.type)))
            compiled = body.dispatcher.overloads[call.args]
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


# Each loop compiles its own copy of `_launch`, with these names bound to its own values.
_pack: Any = None
_GRAIN, _FAILURE = 0, ""


def _launch(crew: Array, count: int, *arguments: object) -> int:
    entry, address = _pack(arguments)
    total = call_kernel(crew[RUNNER], crew, entry, address, np.int64(count), np.int64(_GRAIN))
    if total < 0:
        raise RuntimeError(_FAILURE)
    return total


class _Launch(Kernel):
    """Its signatures are those of the block, whose `leading` arguments are the loop's to give."""

    def __init__(self, launch: Function, block: Function, leading: int) -> None:
        super().__init__(launch, block)
        self._leading = leading

    @functools.cached_property
    def signatures(self) -> list[signatures.Signature]:
        declared = signatures.declared_by(self.annotations()[self._leading :])
        return [(types.int64[::1], types.int64, types.Tuple(arguments)) for arguments in declared]


class Loop:
    """`loop(team, count, *arguments)` calls `block(start, stop, *arguments)` over `range(count)`, in parallel.

    Blocks hold at most `grain` items. Each returns nothing or a count that is not negative; the call returns the sum.
    With `per_worker`, a block is first given the number of the worker that runs it, which is below `team.threads`.
    Compiled code calls `within(crew, count, *arguments)` instead; see `Team.drive`.
    """

    def __init__(self, function: Function, grain: int, per_worker: bool) -> None:
        self.block = helper(function)
        self._grain = grain
        # A closure would defeat the cache, so the packer is bound through the copy's globals.
        failure = f"{function.__name__} raised an exception in a parallel loop"
        names = globals() | {"_pack": _packer(self.block, per_worker), "_GRAIN": grain, "_FAILURE": failure}
        launch, within = (FunctionType(_launch.__code__, names) for _ in range(2))
        launch.__qualname__ = f"{function.__module__}.{function.__name__}"
        within.__qualname__ = f"{launch.__qualname__}.within"
        self._launch, self.within = _Launch(launch, function, 3 if per_worker else 2), helper(within)

    def __call__(self, team: Team, count: int, *arguments: object) -> int:
        if count == 0:
            return 0
        is_short = team.serial_below > 0 and self._grain > 1 and count < crew.FEW_BLOCKS * self._grain
        return int(team.drive(self._launch, count, *arguments, most_threads=1 if is_short else count))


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
