"""Calls from one kernel to another.

Left to itself, numba turns a callee into machine code with two wrappers, again for each constant argument, and then
optimises it once more inside every caller. That is two thirds of the time of a first run. Here a callee stops at
LLVM's intermediate code, and only the kernel that Python calls becomes machine code.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import lower_builtin

from conwip_gym.kernels.pipeline import KernelCompiler, KernelLibrary


class _IntermediateCode(KernelLibrary):
    """A library that is linked into others and never run itself."""

    def finalize(self) -> None:
        """The kernel that becomes machine code links this one's `callees` too."""
        self.callees, self._finalized = self._linking_libraries, True


@cache
def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.forceinline = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _IntermediateCode(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library, KernelCompiler)


class _Call(AbstractTemplate):
    """Types a call of the function `key`, whose arguments go by position."""

    def generic(self, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return None
        return _compile(type(self).key, tuple(map(types.unliteral, arguments))).signature


def as_callee(function: Callable[..., Any]) -> Any:
    """The numba type under which kernels call `function`."""

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = _compile(function, signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    cpu_target.target_context.refresh()
    return types.Function(type(f"Call_{function.__name__}", (_Call,), {"key": staticmethod(function)}))
