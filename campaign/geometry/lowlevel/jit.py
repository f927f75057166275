"""This module has the decorators that compile kernels, and the buffers that kernels work in.

Kernels never allocate. They see a `Buffer` as a bare pointer, with no test for negative indices.
With NUMBA_BOUNDSCHECK=1 they see it as a checked array instead.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import DTypeLike, NDArray

from campaign.geometry.lowlevel.compiler_options import ENTRY_POINT_OPTIONS, KERNEL_OPTIONS
from campaign.geometry.lowlevel.dispatchers import cached_dispatcher
from campaign.terminal.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
Workspace = TypeVar("Workspace", bound=type[tuple[Any, ...]])

_config: Any = numba.config
_njit: Any = numba.njit

if _config.DISABLE_JIT:
    raise InputError("percgeom's kernels run only compiled; unset NUMBA_DISABLE_JIT")


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _njit(**KERNEL_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a short function, whose code is copied into each of its callers."""
    return cast(Function, _njit(forceinline=True, **KERNEL_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    return cast(Function, cached_dispatcher(function, ENTRY_POINT_OPTIONS))


class Buffer:
    """A flat array, as kernels take it."""

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = np.ascontiguousarray(array).reshape(-1)
        self.address = self.array.ctypes.data
        checked = _config.BOUNDSCHECK
        element = numba.from_dtype(self.array.dtype)
        self.numba_type = _CheckedBuffer(element) if checked else _BareBuffer(element)

    def __getitem__(self, index: Any) -> Any:
        return self.array[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self.array[index] = value


def new_buffer(length: int, dtype: DTypeLike) -> Buffer:
    """Return a buffer of zeros. Only the pages that get written take up memory, so it costs nothing
    to allow for the worst case."""
    return Buffer(np.zeros(length, dtype))


def typed_once(work: Workspace) -> Workspace:
    """Decorate a named tuple whose fields never change their types.

    Numba then works out the tuple's type once. Otherwise that takes half a millisecond at every
    call.
    """
    if not hasattr(typeof_impl, "dispatch"):  # numba does not promise it
        return work
    usual = typeof_impl.dispatch(tuple)
    found: list[Any] = []

    @typeof_impl.register(work)
    def remembered(value: Any, context: Any) -> Any:
        if not found:
            found.append(usual(value, context))
        return found[0]

    return work


class _BareBuffer(types.CPointer):
    """The numba type of a Buffer in normal use: a pointer."""


class _CheckedBuffer(types.Array):
    """The numba type of a Buffer under NUMBA_BOUNDSCHECK=1: an array that knows its length."""

    def __init__(self, dtype: Any) -> None:
        super().__init__(dtype, 1, "C", name=f"checked({dtype})")


register_model(_BareBuffer)(models.PointerModel)
register_model(_CheckedBuffer)(models.ArrayModel)


@typeof_impl.register(Buffer)
def _type_of_buffer(buffer: Buffer, _context: Any) -> Any:
    """Tell numba the type of a Buffer that is passed to a kernel."""
    return buffer.numba_type


@unbox(_BareBuffer)
def _unbox_address(kind: Any, buffer: Any, unboxer: Any) -> Any:
    """Emit the code that turns a Python Buffer into a pointer, as a kernel is entered."""
    address = unboxer.pyapi.object_getattr_string(buffer, "address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(unboxer.builder.bitcast(pointer, unboxer.context.get_value_type(kind)))


@unbox(_CheckedBuffer)
def _unbox_array(kind: Any, buffer: Any, unboxer: Any) -> Any:
    """Emit the code that turns a Python Buffer into a checked array."""
    array = unboxer.pyapi.object_getattr_string(buffer, "array")
    native = unboxer.unbox(types.Array(kind.dtype, 1, "C"), array)
    unboxer.pyapi.decref(array)
    return native
