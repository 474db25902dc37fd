"""Numba's compiler, less the work that no kernel needs."""

import functools
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import compiler, ir, typed_passes, types, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.extending import typeof_impl

from sccbench.jit.language.helpers import External, Helper
from sccbench.jit.runtime.machine_code import machine_for, native

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# They serve `with`, closures, `literal_unroll`, array expressions and `inspect_types`.
_NEEDLESS = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
    typed_passes.AnnotateTypes,
)


@register_pass(mutates_CFG=False, analysis_only=False)
class _ConstantArguments(FunctionPass):
    """Numba compiles a helper anew for each constant that it is given. This lets it drop the branches not taken."""

    _name = "sccbench_constant_arguments"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        for step in code.blocks[min(code.blocks)].find_insts(ir.Assign):
            if isinstance(step.value, ir.Arg) and isinstance(kind := state.args[step.value.index], types.Literal):
                step.value = ir.Const(kind.literal_value, step.loc)
        code._definitions = build_definitions(code.blocks)
        return True


def pass_builder() -> llvm.PassBuilder:
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization, options.slp_vectorization = True, False
    return llvm.create_pass_builder(machine_for(native()), options)


class _OnlyLinked(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Once, where numba does it twice."""
        passes = pass_builder()
        passes.getModulePassManager().run(self._final_module, passes)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def optimised(self) -> llvm.ModuleRef:
        """With all that it calls."""
        self._ensure_finalized()
        return self._final_module.clone()


class _Compiler(compiler.CompilerBase):
    """It stops at LLVM's own language. Only a whole kernel is turned into machine code, by `entries.py`."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.passes = [(step, title) for step, title in passes.passes if step not in _NEEDLESS]
        passes.add_pass_after(_ConstantArguments, untyped_passes.IRProcessing)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _OnlyLinked(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        # Callers find it by its entry point, which is never called, but must be a built-in function of its own.
        result = super().compile_extra(function)._replace(entry_point=[].clear)
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


@functools.cache
def dispatcher_of(helper: Helper) -> Any:
    return numba.njit(helper.py_func, pipeline_class=_Compiler, **_OPTIONS, **helper.targetoptions)


@typeof_impl.register(Helper)
def _type_of_helper(helper: Helper, context: object) -> types.Type:
    return numba.typeof(dispatcher_of(helper))


@typeof_impl.register(External)
def _type_of_external(function: External, context: object) -> types.Type:
    result, *parameters = (getattr(types, name) for name in (function.result, *function.parameters))
    return types.ExternalFunction(function.name, result(*parameters))
