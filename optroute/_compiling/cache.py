"""Numba's cache on disk, made so that damage to it costs a compilation and nothing more.

Numba itself raises on a file that it cannot read or write, and runs whatever machine code it finds.
"""

import contextlib
import functools
import hashlib
import os
import pickle
from collections.abc import Mapping
from types import FunctionType
from typing import Any, ClassVar

from numba.core import caching, config

from optroute._compiling.sources import fingerprint
from optroute._errors import note, reason_of

_MARK = b"optroute"
_SEAL_BYTES = len(_MARK) + hashlib.sha256().digest_size
# Older releases of Numba have these names with an underscore.
_InTree: Any = vars(caching).get("InTreeCacheLocator") or caching._InTreeCacheLocator
_UserProvided = vars(caching).get("UserProvidedCacheLocator") or caching._UserProvidedCacheLocator


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in a seal: a hash of its content and of the kernel's sources."""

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
        return pickle.loads(content) if seal == self._seal(content) else None

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._version, key, data))

    def load(self, key: Any) -> Any:
        """The index is written first, so after a kill or a race it may name another key's file."""
        try:
            version, own_key, data = super().load(key)
        except Exception:
            return None
        return data if (version, own_key) == (self._version, key) else None

    def forget(self) -> None:
        with contextlib.suppress(OSError):
            os.unlink(self._index_path)


class _Unwritable(_InTree):  # type: ignore[misc]
    """The last resort, where Numba would raise for want of a folder that it can write to."""

    @classmethod
    def from_function(cls, function: FunctionType, file: str) -> Any:
        return cls(function, file)


class _Anywhere(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes: ClassVar = [*caching.CompileResultCacheImpl._locator_classes, _Unwritable]


def _first_choice(function: FunctionType) -> str:
    """The folder that Numba caches in if it can write there."""
    locator = _UserProvided if config.CACHE_DIR else _InTree
    return str(locator(function, function.__code__.co_filename).get_cache_path())


class ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """An entry that cannot be loaded is a miss, so it is compiled and saved again.

    It also reads a folder that it cannot write to, such as one that was filled for an image.
    """

    _impl_class = _Anywhere

    def __init__(self, function: FunctionType, options: Mapping[str, Any]) -> None:
        super().__init__(function)
        name, stamp = self._impl.filename_base, fingerprint(function, options)
        folders = dict.fromkeys([self._cache_path, _first_choice(function)])
        self._files = [_SealedFiles(folder, name, stamp) for folder in folders]
        self._cache_file = self._files[0]
        self.lock_file = os.path.join(self._cache_path, f"{name}.lock")

    @property
    def is_writable(self) -> bool:
        try:
            self._impl.locator.ensure_cache_path()
        except OSError:
            return False
        return True

    def holds(self, signature: Any, context: Any) -> bool:
        return self._stored(signature, context) is not None

    def _stored(self, signature: Any, context: Any) -> Any:
        key = self._index_key(signature, context.codegen())
        return next(filter(None, (files.load(key) for files in self._files)), None)

    def _load_overload(self, signature: Any, context: Any) -> Any:
        stored = self._stored(signature, context)
        return stored and self._impl.rebuild(context, stored)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            self._cache_file.forget()  # It may name a file that cannot be written.
            _note_once(reason_of(error))


@functools.cache
def _note_once(reason: str) -> None:
    note(f"compiled loops cannot be cached ({reason}); NUMBA_CACHE_DIR can name another folder")
