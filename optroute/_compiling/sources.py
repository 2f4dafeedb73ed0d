"""What a kernel's machine code is made from. Numba itself looks at the kernel's own file only."""

import functools
import hashlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

_CONSTANTS = (int, float, str)


def fingerprint(kernel: FunctionType) -> str:
    """It changes with the files of the kernel and of its steps, and with their constants."""
    parts = {_file_hash(kernel.__code__.co_filename)}
    for name, value in used_by(kernel):
        if isinstance(value, FunctionType):
            parts.add(_file_hash(value.__code__.co_filename))
        elif isinstance(value, (*_CONSTANTS, tuple)):
            parts.add(f"{name} = {value!r}")
    parts.update(_fields_in_reach(kernel))
    return hashlib.sha256(repr(sorted(parts)).encode()).hexdigest()


def used_by(kernel: FunctionType) -> Iterator[tuple[str, Any]]:
    """The global names that the kernel and its steps read, with their values."""
    functions = [kernel]
    for function in functions:
        for name in _names_in(function.__code__) & function.__globals__.keys():
            yield name, (value := function.__globals__[name])
            if isinstance(value, FunctionType) and value not in functions:
                functions.append(value)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _fields_in_reach(kernel: FunctionType) -> Iterator[str]:
    """Of the named tuples that it takes. Machine code finds a field by its place."""
    kinds = list(kernel.__annotations__.values())
    for kind in kinds:
        if hasattr(kind, "_fields"):
            yield f"{kind.__name__}{kind._fields}"
            kinds += getattr(kind, "__annotations__", {}).values()


@functools.cache
def _file_hash(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()
