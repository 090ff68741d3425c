"""numba's compiler, cut down to what kernels need, so that a first run is short.

This file, `lowering.py` and `linking.py` build on numba's inner workings. So `pyproject.toml` allows only the versions
of numba that the tests have passed on.
"""

from functools import partial
from typing import Any, ClassVar

from llvmlite import binding as llvm
from numba import config, types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.datamodel import ArgPacker
from numba.core.datamodel.models import PrimitiveModel
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.typing import Context
from numba.core.untyped_passes import InlineClosureLikes, IRProcessing, LiteralPropagationSubPipelinePass

from conwip_gym.kernels.lowering import LeanLowering
from conwip_gym.kernels.simd import maximum, minimum

_NOT_NEEDED = (NopythonRewrites, InlineClosureLikes, LiteralPropagationSubPipelinePass)


class _RememberingTypes(Context):
    """Type inference asks what `int + int` is a thousand times, and numba tries every overload each time."""

    _answers: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Context) -> None:
        self.__dict__ = context.__dict__

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not all(isinstance(argument, types.Type) for argument in arguments):
            return super().resolve_function_type(function, arguments, keywords)
        question = function, *arguments
        if self._answers.get(question) is None:
            self._answers[question] = super().resolve_function_type(function, arguments, keywords)
        return self._answers[question]


class _WholeArguments(ArgPacker):
    """Passes a named tuple to another kernel as one value. numba would take it apart into hundreds of words."""

    def __init__(self, models: Any, kinds: Any) -> None:
        super().__init__(_ModelsByValue(models), kinds)


class _ModelsByValue:
    def __init__(self, models: Any) -> None:
        self._models = models

    def lookup(self, kind: Any) -> Any:
        model = self._models.lookup(kind)
        if isinstance(kind, types.BaseNamedTuple):
            return PrimitiveModel(self._models, kind, model.get_value_type())
        return model


@register_pass(mutates_CFG=False, analysis_only=False)
class _DirectExtremes(FunctionPass):
    """`max` and `min` of two numbers become one instruction. numba would compile a function for each pair of types."""

    _name = "conwip_direct_extremes"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                if isinstance(statement.value, ir.Global) and any(statement.value.value is x for x in (max, min)):
                    statement.value.value = maximum if statement.value.value is max else minimum
        return True


class KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy each function, so that the final pass has less to inline. numba would run a whole optimiser."""
        module.data_layout = self._codegen._data_layout
        builder = llvm.create_pass_builder(self._codegen._tm, llvm.create_pipeline_tuning_options(speed_level=1))
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, builder)


class _MachineCode(KernelLibrary):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """Link every callee once, each after all its callers, since a function that nothing calls yet is dropped."""
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            for callee in getattr(library, "callees", ()):
                if callee not in callees_first:
                    visit(callee)
            callees_first[library] = None

        for library in self._linking_libraries:
            visit(library)
        self._linking_libraries = list(reversed(callees_first))
        super().finalize()

    def _optimize_final_module(self) -> None:
        """In one pass, and without unrolling: the loops are short, and unrolled they take twice as long to compile."""
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class KernelCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _RememberingTypes(state.typingctx)
        target = state.targetctx  # Each compilation has a copy of its own.
        target.get_arg_packer = partial(_WholeArguments, target.data_model_manager)
        if state.library is None:
            state.library = _MachineCode(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        # With NUMBA_BOUNDSCHECK=1, numba's own accesses check every index.
        lowering = NativeLowering if config.BOUNDSCHECK else LeanLowering
        steps = [(lowering if step is NativeLowering else step, text) for step, text in pipeline.passes]
        pipeline.passes = [(step, text) for step, text in steps if step not in _NOT_NEEDED]
        pipeline.add_pass_after(_DirectExtremes, IRProcessing)
        pipeline.finalize()
        return [pipeline]
