"""The type and the code of each of `language/intrinsics.py`, but for those that `entries.py` has."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from sccbench.jit.language import intrinsics

I32, I64 = ir.IntType(32), ir.IntType(64)
BLOCK_ENTRY = ir.FunctionType(I64, [I64] * 4)


class Call(NamedTuple):
    """One use of an intrinsic."""

    context: Any
    builder: ir.IRBuilder
    kinds: Sequence[Any]  # numba's type of each argument
    values: Sequence[ir.Value]

    def cast(self, at: int, kind: types.Type = types.int64) -> ir.Value:
        return self.context.cast(self.builder, self.values[at], self.kinds[at], kind)

    def element(self, at: int) -> ir.Value:
        """An argument as an element of the first."""
        return self.cast(at, self.kinds[0].dtype)

    def array(self) -> Any:
        return self.context.make_array(self.kinds[0])(self.context, self.builder, self.values[0])

    def require_below(self, index: ir.Value, limit: ir.Value) -> None:
        if self.context.enable_boundscheck:
            cgutils.do_boundscheck(self.context, self.builder, index, limit)

    def address(self, width: int = 1) -> ir.Value:
        """Of the element that the first two arguments name. It and the `width` from it on must lie in the array."""
        array, index = self.array(), self.cast(1)
        for offset in sorted({0, width - 1}) if width else []:
            self.require_below(self.builder.add(index, I64(offset)), array.nitems)
        return self.builder.gep(array.data, [index])

    def llvm(self, name: str, result: ir.Type, *values: ir.Value) -> ir.Value:
        kind = ir.FunctionType(result, [value.type for value in values])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, name), values)


Emit = Callable[[Call], ir.Value | None]


def lowers(intrinsic: object, result: Callable[..., types.Type], literal: int | None = None) -> Callable[[Emit], Emit]:
    """`result` gives its type from those of the arguments. The argument at `literal` must be a constant."""

    @functools.wraps(result)
    def typer(*kinds: types.Type) -> types.Type | None:
        return result(*kinds) if literal is None or isinstance(kinds[literal], types.IntegerLiteral) else None

    def define(emit: Emit) -> Emit:
        def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Sequence[ir.Value]) -> ir.Value:
            value = emit(Call(context, builder, signature.args, values))
            return context.get_dummy_value() if signature.return_type == types.void else value

        type_callable(intrinsic)(lambda context: typer)
        lower_builtin(intrinsic, *[types.Any] * len(inspect.signature(result).parameters))(lower)
        return emit

    return define


def array_at(context: Any, builder: ir.IRBuilder, kind: types.Array, data: ir.Value, shape: list[ir.Value]) -> ir.Value:
    array, strides = context.make_array(kind)(context, builder), [I64(context.get_abi_sizeof(data.type.pointee))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array.data, array.nitems, array.itemsize = data, functools.reduce(builder.mul, shape), strides[-1]
    array.shape, array.strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides)
    return array._getvalue()


def _atomic(intrinsic: object, operation: str) -> None:
    @lowers(intrinsic, lambda array, index, value: array.dtype)
    def emit(call: Call) -> ir.Value:
        return call.builder.atomic_rmw(operation, call.address(), call.element(2), "seq_cst")


_atomic(intrinsics.atomic_add, "add")
_atomic(intrinsics.atomic_and, "and")
_atomic(intrinsics.atomic_or, "or")
_atomic(intrinsics.atomic_min, "umin")
_atomic(intrinsics.atomic_store, "xchg")


@lowers(intrinsics.atomic_load, lambda array, index: array.dtype)
def _atomic_load(call: Call) -> ir.Value:
    element = call.kinds[0].dtype
    return call.builder.load_atomic(call.address(), "seq_cst", element.bitwidth // 8)


@lowers(intrinsics.compare_and_swap, lambda array, index, expected, value: types.boolean)
def _compare_and_swap(call: Call) -> ir.Value:
    swap = call.builder.cmpxchg(call.address(), call.element(2), call.element(3), "seq_cst")
    return call.builder.extract_value(swap, 1)


@lowers(intrinsics.fence, lambda: types.void)
def _fence(call: Call) -> None:
    call.builder.fence("seq_cst")


@lowers(intrinsics.prefetch, lambda array, index: types.void)
def _prefetch(call: Call) -> None:
    address = call.builder.bitcast(call.address(width=0), cgutils.voidptr_t)
    call.llvm("llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1))  # to read, into every level, as data


@lowers(intrinsics.load_word, lambda array, index: types.uint64)
def _load_word(call: Call) -> ir.Value:
    return call.builder.load(call.builder.bitcast(call.address(width=8), I64.as_pointer()), align=1)


@lowers(intrinsics.store_word, lambda array, index, word: types.void)
def _store_word(call: Call) -> None:
    address = call.builder.bitcast(call.address(width=8), I64.as_pointer())
    call.builder.store(call.cast(2, types.uint64), address, align=1)


@lowers(intrinsics.view, lambda array, start, stop: array)
def _view(call: Call) -> ir.Value:
    start, stop = call.cast(1), call.cast(2)
    for bound, limit in ((start, stop), (stop, call.array().nitems)):
        call.require_below(bound, call.builder.add(limit, I64(1)))
    return array_at(call.context, call.builder, call.kinds[0], call.address(width=0), [call.builder.sub(stop, start)])


@lowers(intrinsics.scratch, lambda length, dtype: dtype.dtype[::1], literal=0)
def _scratch(call: Call) -> ir.Value:
    length, element = call.kinds[0].literal_value, call.kinds[1].dtype
    data = cgutils.alloca_once(call.builder, call.context.get_data_type(element), size=length)
    return array_at(call.context, call.builder, element[::1], data, [I64(length)])


@lowers(intrinsics.address_of, lambda array: types.int64)
def _address_of(call: Call) -> ir.Value:
    return call.builder.ptrtoint(call.array().data, I64)


@lowers(intrinsics.words_at, lambda address, length: types.int64[::1])
def _words_at(call: Call) -> ir.Value:
    data = call.builder.inttoptr(call.cast(0), I64.as_pointer())
    return array_at(call.context, call.builder, types.int64[::1], data, [call.cast(1)])


@lowers(intrinsics.keep_loops_rolled, lambda: types.void)
def _keep_loops_rolled(call: Call) -> None:
    call.builder.function.attributes.add("optsize")


@lowers(intrinsics.rarely, lambda condition: types.boolean)
def _rarely(call: Call) -> ir.Value:
    return call.llvm("llvm.expect.i1", cgutils.bool_t, call.cast(0, types.boolean), cgutils.false_bit)


def _on_word(intrinsic: object, result: types.Type, instruction: Callable[..., ir.Value], *flags: ir.Value) -> None:
    lowers(intrinsic, lambda word: result)(lambda call: instruction(call.builder, call.cast(0, types.uint64), *flags))


_on_word(intrinsics.trailing_zeros, types.int64, ir.IRBuilder.cttz, cgutils.false_bit)
_on_word(intrinsics.leading_zeros, types.int64, ir.IRBuilder.ctlz, cgutils.false_bit)
_on_word(intrinsics.popcount, types.int64, ir.IRBuilder.ctpop)
_on_word(intrinsics.swap_bytes, types.uint64, ir.IRBuilder.bswap)


@lowers(intrinsics.call_block, lambda entry, words, worker, start, stop: types.int64)
def _call_block(call: Call) -> ir.Value:
    entry, *numbers = map(call.cast, range(5))
    return call.builder.call(call.builder.inttoptr(entry, BLOCK_ENTRY.as_pointer()), numbers)
