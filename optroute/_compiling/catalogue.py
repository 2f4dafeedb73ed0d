"""The kernels by name, each with the argument types that it gets and its time to compile.

That lets a kernel be compiled before its first call. `make kernels` writes the list. A wrong entry
costs time and nothing else, since a kernel is always compiled for the types that it really gets.
"""

import functools
import json
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types

from optroute._compiling.loading import cached
from optroute._kernels import kernel

FILE = Path(__file__).with_name("kernels.jsonl")
_UNLISTED_SECONDS = 1.0

Signature = tuple[Any, ...]


class Compilation(NamedTuple):
    """One kernel, for one list of argument types."""

    name: str
    signature: Signature

    @property
    def seconds(self) -> float:
        """On one core of the machine that wrote the list."""
        rows = listed().get(self.name)
        return float(rows[0]["seconds"]) if rows else _UNLISTED_SECONDS

    @property
    def cache(self) -> Any:
        return dispatcher_named(self.name)._cache

    @property
    def is_cached(self) -> bool:
        return bool(self.cache.holds(self.signature, dispatcher_named(self.name).targetctx))


@functools.cache
def listed() -> dict[str, list[dict[str, Any]]]:
    """For each kernel's name, a row for each of its signatures."""
    rows: dict[str, list[dict[str, Any]]] = {}
    for row in map(json.loads, FILE.read_text(encoding="utf-8").splitlines()):
        rows.setdefault(row["kernel"], []).append(row)
    return rows


def compilations_of(name: str) -> list[Compilation]:
    return [Compilation(name, tuple(map(_parsed, row["types"]))) for row in listed().get(name, [])]


def dispatcher_named(name: str) -> Any:
    """Numba's function for a kernel of ours or of the checker's, with its cache."""
    found = _named(name)
    return found.dispatcher if isinstance(found, kernel) else cached(found)


def _named(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(f"optroute.{module}"), attribute)


def described(kind: Any) -> Any:
    """One of Numba's types as JSON."""
    if isinstance(kind, types.Array):
        array = f"{described(kind.dtype)} {kind.ndim} {kind.layout}"
        return array + " readonly" * (not kind.mutable)
    if isinstance(kind, types.Record):
        return ",".join(f"{name}:{member}" for name, member in kind.members)
    if isinstance(kind, types.BaseNamedTuple):
        name = f"{kind.instance_class.__module__}.{kind.instance_class.__name__}"
        return {name.removeprefix("optroute."): list(map(described, kind))}
    return list(map(described, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


def _parsed(description: Any) -> Any:
    if isinstance(description, list):
        return types.BaseTuple.from_types(list(map(_parsed, description)))
    if isinstance(description, dict):
        ((name, fields),) = description.items()
        return types.BaseTuple.from_types(list(map(_parsed, fields)), _named(name))
    if description == "none":
        return types.none
    scalar, *array = description.split()
    fields = [tuple(field.split(":")) for field in scalar.split(",")]
    kind = from_dtype(np.dtype(fields if ":" in scalar else scalar))
    if not array:
        return kind
    return types.Array(kind, int(array[0]), array[1], readonly="readonly" in array)
