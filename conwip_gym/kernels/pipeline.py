"""numba's compiler, cut down to what kernels need, so that a first run is short.

This file, `lowering.py` and `linking.py` build on numba's inner workings. So `pyproject.toml` allows only the versions
of numba that the tests have passed on.
"""

from typing import Any, ClassVar

from llvmlite import binding as llvm
from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.typing import Context
from numba.core.untyped_passes import InlineClosureLikes, LiteralPropagationSubPipelinePass

from conwip_gym.kernels.lowering import LeanLowering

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


class _MachineCode(JITCodeLibrary):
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
        if state.library is None:
            state.library = _MachineCode(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        # With NUMBA_BOUNDSCHECK=1, numba's own accesses check every index.
        lowering = NativeLowering if config.BOUNDSCHECK else LeanLowering
        steps = [(lowering if step is NativeLowering else step, text) for step, text in pipeline.passes]
        pipeline.passes = [(step, text) for step, text in steps if step not in _NOT_NEEDED]
        pipeline.finalize()
        return [pipeline]
