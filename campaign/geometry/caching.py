"""Numba's cache on disk, made to survive damage and a crowd of ranks."""

import contextlib
import fcntl
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from campaign.geometry.cache import kernel_cache

_config: Any = numba.config
_before_compiling: list[Callable[[], None]] = []


def before_compiling(action: Callable[[], None]) -> None:
    """Call `action` once, if and when this process first has to wait for the compiler."""
    _before_compiling[:] = [action]


def cache_on_disk(dispatcher: Any) -> None:
    cache = dispatcher._cache = _KernelCache(dispatcher.py_func)
    load_or_compile = dispatcher.compile

    def compile_once_a_node(signature: Any) -> Any:
        if cache.holds(signature, dispatcher.targetctx):
            return load_or_compile(signature)
        while _before_compiling:
            _before_compiling.pop()()
        # Those who waited find it in the cache.
        with _alone_on_this_node(dispatcher.py_func.__name__):
            return load_or_compile(signature)

    dispatcher.compile = compile_once_a_node


class _SealedFiles(IndexDataCacheFile):
    """Entries carry a checksum: damaged machine code would crash, or worse, run."""

    def save(self, key: Any, data: Any) -> None:
        packed = dumps(data)
        with contextlib.suppress(OSError):  # a full disk costs only another compilation
            super().save(key, (_seal(key, packed), packed))

    def load(self, key: Any) -> Any:
        try:
            seal, packed = super().load(key)
            return pickle.loads(packed) if seal == _seal(key, packed) else None
        except Exception:  # absent, or damaged; unpickling can raise anything
            return None

    def _load_index(self) -> Any:
        try:
            index = super()._load_index()
            return {key: name for key, name in index.items() if self._is_data_name(name)}
        except Exception:
            return {}

    def _is_data_name(self, name: str) -> bool:
        return bool(name == self._data_name(int(name.split(".")[-2])))


def _seal(key: Any, packed: bytes) -> bytes:
    """With the signature, because nodes that race can give two of them one file."""
    return hashlib.sha256(str(key[0]).encode() + packed).digest()


class _KernelCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        users_setting, _config.CACHE_DIR = _config.CACHE_DIR, str(kernel_cache())
        try:
            super().__init__(function)
        finally:
            _config.CACHE_DIR = users_setting
        # The directory is named after the sources' content, so their dates do not matter.
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, source_stamp=0)

    def holds(self, signature: Any, context: Any) -> bool:
        return self._cache_file.load(self._index_key(signature, context.codegen())) is not None


@contextlib.contextmanager
def _alone_on_this_node(kernel: str) -> Iterator[None]:
    """A lock in the node's own temporary directory. Where that fails, every rank compiles."""
    name = f"percgeom-{os.getuid()}-{kernel_cache().name}-{kernel}.lock"
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            path = Path(tempfile.gettempdir(), name)
            lock = os.open(path, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
