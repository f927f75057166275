"""Timing the stages of a kernel by the CPU's cycle counter. Given None, it compiles to nothing."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from campaign.geometry.jit import Buffer, inline


@intrinsic
def _cycles(_context: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [])
        counter = cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter")
        return builder.call(counter, [])

    return types.int64(), build


cycles: Any = _cycles


@inline
def lap(laps: Buffer | None, stage: int) -> None:
    """Charge the cycles since the last lap to `stage`, from 1 up; stage 0 only starts the watch."""
    if laps is not None:
        now = cycles()
        laps[stage] += now - laps[0]
        laps[0] = now
