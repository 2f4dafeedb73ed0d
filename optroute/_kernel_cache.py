"""Numba's cache on disk, made so that damage to it costs a compilation and nothing more.

Numba itself raises on a file that it cannot read or write, and runs whatever machine code it finds.
"""

import contextlib
import functools
import hashlib
import os
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching

from optroute._errors import note, reason_of

_MARK = b"optroute"
_SEAL_BYTES = len(_MARK) + hashlib.sha256().digest_size


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in a seal: a hash of its content and of the kernel's source.

    Pickle stops before the seal, so plain Numba can share these files.
    """

    def _seal(self, content: bytes) -> bytes:
        return _MARK + hashlib.sha256(content + repr(self._source_stamp).encode()).digest()

    def _dump(self, item: object) -> bytes:
        content: bytes = super()._dump(item)
        return content + self._seal(content)

    def _load_index(self) -> Any:
        """A damaged index is an empty one, which the next entry to be saved replaces."""
        try:
            return dict(super()._load_index())
        except Exception:  # Damaged pickles raise errors of every kind.
            return {}

    def _load_data(self, name: str) -> Any:
        with open(self._data_path(name), "rb") as file:
            data = file.read()
        content, seal = data[:-_SEAL_BYTES], data[-_SEAL_BYTES:]
        if not seal.startswith(_MARK):  # Plain Numba wrote it, or it is too short to unpickle.
            return pickle.loads(data)
        return pickle.loads(content) if seal == self._seal(content) else None

    def forget(self) -> None:
        with contextlib.suppress(OSError):
            os.unlink(self._index_path)


class ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """An entry that cannot be loaded is a miss, so it is compiled and saved again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:
            return None
        # The index may name another signature's file, if it was damaged or two processes raced.
        return loaded if loaded and loaded.signature.args == tuple(signature) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            self._cache_file.forget()  # It may name a file that cannot be written.
            _note_once(reason_of(error))


@functools.cache
def _note_once(reason: str) -> None:
    note(f"compiled loops cannot be cached ({reason}); NUMBA_CACHE_DIR can name another folder")
