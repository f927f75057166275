"""This module shortens the compiling of functions that only other compiled functions call.

Numba optimises every function together with all that it calls, and turns the whole into machine
code; so a kernel five calls deep is compiled six times, and only the last copy ever runs. Here the
inner copies stay as they are.

This uses numba's private interfaces. If the module cannot be imported, or a step of it fails, the
usual way is taken, and compiling only takes longer.
"""

import contextlib
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _OnlyLinked(JITCodeLibrary):
    """A library of LLVM code that is only ever linked into another, and never runs by itself."""

    _final_module: Any

    def _optimize_final_module(self, *arguments: Any, **options: Any) -> None:
        """Do nothing, because the entry point that it is linked into will be optimised."""

    def _finalize_final_module(self, *arguments: Any, **options: Any) -> Any:
        """Give numba the global variables in memory, but make no machine code for the functions."""
        try:
            whole, self._globals = self._final_module, self._final_module.clone()
            for function in self._globals.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
            self._final_module = self._globals
        except Exception:
            return super()._finalize_final_module(*arguments, **options)
        try:
            return super()._finalize_final_module(*arguments, **options)
        finally:
            self._final_module = whole


class InnerCompiler(Compiler):
    """Numba's compiler, with such a library in place of the usual one."""

    def define_pipelines(self, *arguments: Any, **options: Any) -> Any:
        with contextlib.suppress(Exception):
            state = self.state
            state.library = _OnlyLinked(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines(*arguments, **options)
