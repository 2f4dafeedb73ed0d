"""What a kernel's machine code is made from. Numba itself looks at the kernel's own file only."""

import hashlib
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np


def fingerprint(kernel: FunctionType, options: Mapping[str, Any]) -> str:
    """It changes with the code of the kernel and of its steps, and with their constants."""
    parts = {repr(_essence(kernel)), repr(sorted(options.items())), *_fields_in_reach(kernel)}
    parts.update(f"{name} = {_essence(value)!r}" for name, value in used_by(kernel))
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


def _essence(value: Any) -> Any:
    """What the compiler takes from it, without addresses or line numbers."""
    if isinstance(value, FunctionType):
        return _essence(value.__code__), value.__defaults__
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, [*map(_essence, value.co_consts)]
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.tolist()
    if isinstance(value, int | float | str | tuple | frozenset | np.generic):
        return value
    return getattr(value, "_fields", None), getattr(value, "__name__", None)


def _fields_in_reach(kernel: FunctionType) -> Iterator[str]:
    """Of the named tuples that it takes. Machine code finds a field by its place."""
    kinds = list(kernel.__annotations__.values())
    for kind in kinds:
        if hasattr(kind, "_fields"):
            yield repr(_essence(kind))
            kinds += getattr(kind, "__annotations__", {}).values()
