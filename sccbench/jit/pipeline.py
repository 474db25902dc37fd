"""Numba's compiler, less the work that no kernel needs."""

from typing import Any

from llvmlite.binding import Linkage
from numba.core import compiler, ir, typed_passes, types, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions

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


class ForKernels(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.passes = [(step, title) for step, title in passes.passes if step not in _NEEDLESS]
        passes.add_pass_after(_ConstantArguments, untyped_passes.IRProcessing)
        passes.finalize()
        return [passes]


class _OnlyLinked(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Once, where numba does it twice. With none, the kernels would take up to a tenth more instructions."""
        for variable in self._final_module.global_variables:
            if variable.linkage == Linkage.common:  # numba's for each function: unused, and each slows the loading
                variable.linkage = Linkage.linkonce_odr
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        self._finalized = True


class ForHelpers(ForKernels):
    """A helper runs only as part of a kernel, so it is turned into machine code only there."""

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _OnlyLinked(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        # Callers find it by its entry point, which is never called, but must be a built-in function of its own.
        result = super().compile_extra(function)._replace(entry_point=[].clear)
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result
