"""Reads the parts of a proof. Whatever it returns has the type, shape and range asked for."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

Ints: TypeAlias = np.ndarray[Any, Any]

NONE = -1
"""In place of a vertex, a qubit or a cost."""
LARGEST = 2**31 - 1


class Rejected(Exception):
    """The proof does not show what it claims."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)


class Part:
    """A JSON object. A large array or a text in it is {"file": NAME}, for a file in `folder`."""

    def __init__(self, fields: Any, folder: Path) -> None:
        require(isinstance(fields, dict), "a part of the proof is no JSON object")
        self.fields: dict[str, Any] = fields
        self.folder = folder

    def has(self, name: str) -> bool:
        return self.fields.get(name) is not None

    def flag(self, name: str) -> bool:
        require(isinstance(self.fields.get(name, False), bool), f"{name} is not true or false")
        return bool(self.fields.get(name))

    def choice(self, name: str, options: Collection[str]) -> str:
        value = self.fields.get(name)
        require(isinstance(value, str) and value in options, f"{name} is none of {list(options)}")
        return str(value)

    def whole(self, name: str, low: int = 0, high: int = LARGEST) -> int:
        value: Any = self.fields.get(name)
        require(type(value) is int and low <= value <= high, f"{name} is not from {low} to {high}")
        return int(value)

    def wholes(self, name: str, low: int = 0, high: int = LARGEST) -> list[int]:
        values = self._list(name)
        fit = all(type(value) is int and low <= value <= high for value in values)
        require(fit, f"{name} is no list of whole numbers from {low} to {high}")
        return values

    def array(
        self, name: str, shape: Sequence[int | None], low: int, high: int, dtype: Any = np.int64
    ) -> Ints:
        """None in `shape` allows any length. `dtype` must have room for `low` and `high`."""
        if isinstance(self.fields.get(name), dict):
            values = _loaded(self.file(name))
        else:
            values = np.array(self._list(name))
        if not values.size:  # JSON does not keep the type of an empty array, or all of its shape.
            rest = [length or 0 for length in shape[values.ndim :]]
            values = np.zeros((*values.shape, *rest), dtype=dtype)
        fits = [wanted in (None, found) for wanted, found in zip(shape, values.shape, strict=False)]
        require(values.ndim == len(shape) and all(fits), f"{name} has the wrong shape")
        require(values.dtype.kind == "i", f"{name} holds more than whole numbers")
        inside = not values.size or low <= int(values.min()) <= int(values.max()) <= high
        require(inside, f"{name} has a number that is not from {low} to {high}")
        return np.ascontiguousarray(values, dtype=dtype)

    def part(self, name: str) -> "Part":
        require(self.has(name), f"the proof lacks {name}")
        return Part(self.fields[name], self.folder)

    def parts(self, name: str) -> list["Part"]:
        return [Part(fields, self.folder) for fields in self._list(name)]

    def file(self, name: str) -> Path:
        file = str(self.part(name).fields.get("file"))
        require(Path(file).name == file and (self.folder / file).is_file(), f"{file!r} is missing")
        return self.folder / file

    def _list(self, name: str) -> list[Any]:
        require(isinstance(self.fields.get(name), list), f"{name} is no list")
        return list(self.fields[name])


def _loaded(file: Path) -> Ints:
    try:
        with open(file, "rb") as stream:
            return np.asarray(np.lib.format.read_array(stream, allow_pickle=False))
    except Exception as error:  # A damaged header raises errors of every kind.
        raise Rejected(f"{file.name} is no array: {error}") from None


def listed(items: Iterable[object]) -> str:
    """For a statement in words."""
    return ", ".join(map(str, items)) or "none"


def divided_up(amount: int, parts: int) -> int:
    return -(-amount // parts)
