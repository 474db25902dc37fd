"""A kernel's entry, as `language/signatures.py` describes it, and the object file that holds both."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import binding as llvm
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock

from sccbench.jit.compiler.lowering import BLOCK_ENTRY, I64, Call, array_at, lowers
from sccbench.jit.compiler.pipeline import dispatcher_of, pass_builder
from sccbench.jit.language import intrinsics
from sccbench.jit.language.signatures import MOST_RESULTS, ArrayOf, Kind, TupleOf
from sccbench.jit.runtime.kernels import Variant
from sccbench.jit.runtime.machine_code import Object, Target, machine_for

_ENTRY = ir.FunctionType(I64, [I64])
_SCALARS = {int: types.int64, bool: types.boolean, float: types.float64}


@global_compiler_lock
def object_of(variant: Variant, target: Target) -> Object:
    dispatcher, leading, name = dispatcher_of(variant.kernel), variant.kernel.leading, variant.file(target).entry
    parameters = (*[types.int64] * leading, *map(_numba_type, variant.signature))
    dispatcher.compile(parameters)
    compiled, outer = dispatcher.overloads[parameters], dispatcher.targetctx.create_module(name)
    _define_entry(dispatcher.targetctx, ir.Function(outer, BLOCK_ENTRY if leading else _ENTRY, name), compiled, leading)

    module = compiled.library.optimised()
    module.link_in(llvm.parse_assembly(str(outer)))
    passes = pass_builder()
    passes.getFunctionPassManager().run(module.get_function(name), passes)
    _keep_only(module, name)
    return Object(_letters(compiled.signature.return_type), machine_for(target).emit_object(module))


def _keep_only(module: llvm.ModuleRef, entry: str) -> None:
    """Hide all else from other objects, and drop what is not used."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != entry:
            value.linkage = llvm.Linkage.internal
    dropping = llvm.create_new_module_pass_manager()
    dropping.add_global_dead_code_eliminate_pass()
    dropping.run(module, pass_builder())
    for function in module.functions:
        if function.is_declaration and function.name.startswith(("numba", "NRT", "_ZN")):
            raise RuntimeError(f"a kernel must not need numba's own {function.name}")


def _numba_type(kind: Kind) -> types.Type:
    if isinstance(kind, ArrayOf):
        return types.Array(from_dtype(np.dtype(kind.element)), kind.dimensions, "C", readonly=kind.is_read_only)
    if isinstance(kind, TupleOf):
        return types.BaseTuple.from_types([_numba_type(field) for field in kind.fields], kind.name)
    return _SCALARS[kind]


def _letters(kind: types.Type) -> str:
    if isinstance(kind, types.BaseTuple):
        assert len(kind) <= MOST_RESULTS
        return "".join(map(_letters, kind))
    return {types.none: "", types.float64: "d", types.uint64: "Q"}.get(kind, "q")


def _define_entry(context: Any, entry: ir.Function, compiled: Any, leading: int) -> None:
    builder, signature = ir.IRBuilder(entry.append_basic_block()), compiled.signature
    first, count = builder.inttoptr(entry.args[0], I64.as_pointer()), I64(0)
    words = _words_from(builder, first)
    values = [*entry.args[len(entry.args) - leading :]]
    values += [_read(context, builder, kind, words) for kind in signature.args[leading:]]
    status, result = context.call_internal_no_propagate(builder, compiled.fndesc, signature, values)
    if not leading:
        _write(context, builder, signature.return_type, result, _words_from(builder, first))
    elif signature.return_type != types.none:
        count = context.cast(builder, result, signature.return_type, types.int64)
    builder.ret(builder.select(status.is_error, I64(-1), count))


def _words_from(builder: ir.IRBuilder, address: ir.Value) -> Iterator[ir.Value]:
    """The address of each word in turn."""
    while True:
        yield address
        address = builder.gep(address, [I64(1)])


def _read(context: Any, builder: ir.IRBuilder, kind: types.Type, words: Iterator[ir.Value]) -> ir.Value:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, field, words) for field in kind])
    word = builder.load(next(words))
    if isinstance(kind, types.Array):
        data = builder.inttoptr(word, context.get_data_type(kind.dtype).as_pointer())
        return array_at(context, builder, kind, data, [builder.load(next(words)) for _ in range(kind.ndim)])
    convert = builder.bitcast if kind == types.float64 else builder.trunc
    return convert(word, context.get_value_type(kind))


def _write(context: Any, builder: ir.IRBuilder, kind: types.Type, value: ir.Value, words: Iterator[ir.Value]) -> None:
    if isinstance(kind, types.BaseTuple):
        for field, part in zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True):
            _write(context, builder, field, part, words)
    elif isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        for word in (builder.ptrtoint(array.data, I64), *cgutils.unpack_tuple(builder, array.shape)):
            builder.store(word, next(words))
    elif kind != types.none:
        word = builder.bitcast(value, I64) if kind == types.float64 else context.cast(builder, value, kind, types.int64)
        builder.store(word, next(words))


def _size(kind: types.Type) -> int:
    return sum(map(_size, kind)) if isinstance(kind, types.BaseTuple) else 1 + getattr(kind, "ndim", 0)


def _on_stack(call: Call) -> ir.Value:
    """The words of the call's last argument."""
    room = cgutils.alloca_once(call.builder, I64, size=max(_size(call.kinds[-1]), MOST_RESULTS))
    _write(call.context, call.builder, call.kinds[-1], call.values[-1], _words_from(call.builder, room))
    return room


@lowers(intrinsics.call_kernel, lambda address, arguments: types.int64)
def _call_kernel(call: Call) -> ir.Value:
    builder, words = call.builder, _on_stack(call)
    status = builder.call(builder.inttoptr(call.cast(0), _ENTRY.as_pointer()), [builder.ptrtoint(words, I64)])
    return builder.select(builder.icmp_signed("<", status, I64(0)), status, builder.load(words))


@lowers(intrinsics.as_block, lambda block, leading, arguments: types.UniTuple(types.int64, 2), literal=1)
def _as_block(call: Call) -> ir.Value:
    builder, dispatcher, leading = call.builder, call.kinds[0].dispatcher, call.kinds[1].literal_value
    parameters = (*[types.int64] * leading, *map(types.unliteral, call.kinds[2]))
    dispatcher.compile(parameters)
    call.context.add_linking_libs([dispatcher.overloads[parameters].library])
    entry = ir.Function(builder.module, BLOCK_ENTRY, builder.module.get_unique_name("block"))
    entry.linkage = "internal"
    _define_entry(call.context, entry, dispatcher.overloads[parameters], leading)
    return cgutils.pack_array(builder, [builder.ptrtoint(entry, I64), builder.ptrtoint(_on_stack(call), I64)])
