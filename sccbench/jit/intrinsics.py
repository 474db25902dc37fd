"""Atomics, prefetch, bit counts and stack memory for kernels. Every atomic is sequentially consistent."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

_I32, _I64 = ir.IntType(32), ir.IntType(64)
# (the arguments' address, worker, start, stop) -> a count, or -1 if it raised
BLOCK_ENTRY = ir.FunctionType(_I64, [_I64] * 4)

Values = Sequence[ir.Value]
Lowering = tuple[Signature, Callable[..., object]]  # what an intrinsic returns: its type, and what emits its code


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values, checked: bool = True
) -> ir.Value:
    """The address of `args[0][args[1]]`."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if checked and context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.gep(array.data, [index])


def _array_at(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Array, data: ir.Value, length: ir.Value
) -> ir.Value:
    from numba.np.arrayobj import populate_array  # slow to import, and loading a kernel does without it

    array = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, kind.dtype.bitwidth // 8)
    populate_array(array, data=data, shape=[length], strides=[size], itemsize=size, meminfo=None)
    return array._getvalue()


def _read_modify_write(operation: str) -> Any:
    def update(typing: object, array: types.Array, index: types.Integer, value: types.Integer) -> Lowering:
        def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
            operand = context.cast(builder, args[2], value, array.dtype)
            return builder.atomic_rmw(operation, _address(context, builder, signature, args), operand, "seq_cst")

        return array.dtype(array, index, value), emit

    return intrinsic(update)


# Each is called as (array, index, value) and returns what was there before.
atomic_add = _read_modify_write("add")
atomic_and = _read_modify_write("and")
atomic_or = _read_modify_write("or")
atomic_min = _read_modify_write("umin")
atomic_store = _read_modify_write("xchg")


@intrinsic
def _atomic_load(typing: object, array: types.Array, index: types.Integer) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        address = _address(context, builder, signature, args)
        return builder.load_atomic(
            address, "seq_cst", array.dtype.bitwidth // 8, typ=context.get_data_type(array.dtype)
        )

    return array.dtype(array, index), emit


@intrinsic
def _compare_and_swap(
    typing: object, array: types.Array, index: types.Integer, expected: types.Integer, value: types.Integer
) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        old = context.cast(builder, args[2], expected, array.dtype)
        new = context.cast(builder, args[3], value, array.dtype)
        return builder.extract_value(
            builder.cmpxchg(_address(context, builder, signature, args), old, new, "seq_cst"), 1
        )

    return types.boolean(array, index, expected, value), emit


@intrinsic
def _prefetch(typing: object, array: types.Array, index: types.Integer) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> None:
        address = builder.bitcast(_address(context, builder, signature, args, checked=False), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])  # for reading, into every level, as data

    return types.void(array, index), emit


def _word_address(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
    """The address of the eight bytes from `args[0][args[1]]` on."""
    if context.enable_boundscheck:
        _address(context, builder, signature, [args[0], builder.add(args[1], args[1].type(7))])
    return builder.bitcast(_address(context, builder, signature, args), _I64.as_pointer())


@intrinsic
def _load_word(typing: object, array: types.Array, index: types.Integer) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        return builder.load(_word_address(context, builder, signature, args), typ=_I64, align=1)

    return types.uint64(array, index), emit


@intrinsic
def _store_word(typing: object, array: types.Array, index: types.Integer, word: types.Integer) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> None:
        builder.store(args[2], _word_address(context, builder, signature, args), align=1)

    return types.void(array, index, types.uint64), emit


@intrinsic
def _view(typing: object, array: types.Array, start: types.Integer, stop: types.Integer) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        first, last = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2))
        if context.enable_boundscheck:
            size = context.make_array(array)(context, builder, args[0]).nitems
            for bound, limit in ((first, last), (last, size)):
                cgutils.do_boundscheck(context, builder, bound, builder.add(limit, limit.type(1)))
        data = _address(context, builder, signature, args, checked=False)
        return _array_at(context, builder, array, data, builder.sub(last, first))

    return array(array, start, stop), emit


@intrinsic(prefer_literal=True)
def _scratch(typing: object, length: types.Integer, dtype: types.NumberClass) -> Lowering | None:
    if not isinstance(length, types.IntegerLiteral):
        return None
    kind = types.Array(dtype.dtype, 1, "C")

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        data = cgutils.alloca_once(builder, context.get_data_type(kind.dtype), size=length.literal_value)
        return _array_at(context, builder, kind, data, context.get_constant(types.intp, length.literal_value))

    return kind(length, dtype), emit


@intrinsic
def _keep_loops_rolled(typing: object) -> Lowering:
    return types.void(), lambda context, builder, signature, args: builder.function.attributes.add("optsize")


@intrinsic
def _rarely(typing: object, condition: types.Boolean) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        bit = ir.IntType(1)
        expect = cgutils.get_or_insert_function(builder.module, ir.FunctionType(bit, [bit, bit]), "llvm.expect.i1")
        return builder.call(expect, [args[0], bit(0)])

    return types.boolean(types.boolean), emit


@intrinsic
def _trailing_zeros(typing: object, word: types.Integer) -> Lowering:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.cttz(args[0], cgutils.false_bit)


@intrinsic
def _leading_zeros(typing: object, word: types.Integer) -> Lowering:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctlz(args[0], cgutils.false_bit)


@intrinsic
def _swap_bytes(typing: object, word: types.Integer) -> Lowering:
    return types.uint64(types.uint64), lambda context, builder, signature, args: builder.bswap(args[0])


@intrinsic
def _popcount(typing: object, word: types.Integer) -> Lowering:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def _address_of(typing: object, array: types.Array) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        return builder.ptrtoint(context.make_array(array)(context, builder, args[0]).data, _I64)

    return types.int64(array), emit


@intrinsic
def _words_at(typing: object, address: types.Integer, length: types.Integer) -> Lowering:
    kind = types.int64[::1]

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        return _array_at(context, builder, kind, builder.inttoptr(args[0], _I64.as_pointer()), args[1])

    return kind(types.int64, types.int64), emit


@intrinsic
def _call_block(
    typing: object,
    entry: types.Integer,
    arguments: types.Integer,
    worker: types.Integer,
    start: types.Integer,
    stop: types.Integer,
) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        return builder.call(builder.inttoptr(args[0], BLOCK_ENTRY.as_pointer()), args[1:])

    return types.int64(*[types.int64] * 5), emit


@intrinsic
def _call_kernel(typing: object, address: types.Integer, *arguments: types.Type) -> Lowering:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Values) -> ir.Value:
        convention = context.call_conv
        callee = builder.inttoptr(args[0], convention.get_function_type(types.int64, arguments).as_pointer())
        values = cgutils.unpack_tuple(builder, args[1])
        status, result = convention.call_function(builder, callee, types.int64, arguments, values)
        return builder.select(status.is_error, _I64(-1), result)

    return types.int64(types.int64, types.StarArgTuple.from_types(arguments)), emit


atomic_load: Any = _atomic_load
compare_and_swap: Any = _compare_and_swap  # (array, index, expected, value) -> whether it swapped
prefetch: Any = _prefetch  # (array, index); an index out of range is harmless
view: Any = _view  # (array, start, stop): a slice with no clamping
scratch: Any = _scratch  # (constant length, dtype): uninitialised stack memory, gone when the caller returns
load_word: Any = _load_word  # (bytes, index): eight of them, the first lowest on every platform that we run on
store_word: Any = _store_word  # (bytes, index, word)
# For a function whose loops are mostly a few turns long, and for each that it is inlined into. Unrolled, such loops
# mispredict more branches and crowd out the registers.
keep_loops_rolled: Any = _keep_loops_rolled
rarely: Any = _rarely  # (condition) -> it; the registers then go to the other branch
swap_bytes: Any = _swap_bytes
leading_zeros: Any = _leading_zeros
trailing_zeros: Any = _trailing_zeros
popcount: Any = _popcount
address_of: Any = _address_of  # (array)
words_at: Any = _words_at  # (address, length): the int64 array that is there
call_block: Any = _call_block  # (address of a `BLOCK_ENTRY`, then its arguments)
call_kernel: Any = _call_kernel  # (its address, then arguments of exactly its types) -> its count, or -1 if it raised
