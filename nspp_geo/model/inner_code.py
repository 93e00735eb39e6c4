"""A compiled function as other compiled functions call it, which takes far less compiling.

numba copies a callee into each caller, and optimises it there. Yet it also optimises the callee alone, turns
it into machine code and wraps it for Python, none of which a caller uses. This leaves those three out.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class TwoWayDispatcher(CPUDispatcher):
    """Python calls this dispatcher's own code, and compiled functions call that of `inner`."""

    inner: Any

    @property
    def _numba_type_(self) -> Any:
        return self.inner._numba_type_

    def compile(self, sig: Any) -> Any:
        """With the garbage collector paused, since it would take a tenth of the time and free little."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if was_collecting:
                gc.enable()


class InnerCompiler(Compiler):
    """numba's usual steps, into a library that is only ever copied from."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _CopiedLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _CopiedLibrary(JITCodeLibrary):
    """These methods are private to numba. If it renames them, compiling only becomes slower.

    Its first passes over each function stay: without them, some loops vectorise badly.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_specific(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # numba keeps this copy for the callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM makes no machine code for these
        super()._finalize_specific()
