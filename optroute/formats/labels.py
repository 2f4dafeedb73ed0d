"""Vertex labels in JSON and in plain text."""

import ast
import math
import re
from collections.abc import Hashable
from typing import Any

from optroute._errors import InputError, LimitError, shown
from optroute.problems.graph import is_integer

_MAX_NESTING = 16
_LONGEST_TUPLE = 1_000
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_COORDINATES = re.compile(r"\(([0-9]{1,18}), ?([0-9]{1,18})\)")
# NumPy 2 prints a number inside a tuple as np.int64(3).
_NUMPY_INTEGER = re.compile(r"np\.u?int[0-9]+\((-?[0-9]+)\)")


def label_to_json(label: Hashable) -> Any:
    """Tuples become lists. What JSON has no form for becomes its `str`."""
    if is_integer(label):
        return int(label)  # type: ignore[call-overload]
    if isinstance(label, tuple):
        return [label_to_json(part) for part in label]
    if label is None or isinstance(label, bool):
        return label
    return label if isinstance(label, float) and math.isfinite(label) else str(label)


def from_json(value: Any, nesting: int = 0) -> Any:
    """Lists become tuples, at every level, so that labels and what holds them are hashable."""
    if isinstance(value, dict):
        raise InputError(f"expected vertices, not the object {shown(value)}")
    if not isinstance(value, list):
        return value
    if nesting > _MAX_NESTING:
        raise LimitError(f"lists may nest {_MAX_NESTING} deep at most")
    return tuple(part if type(part) is int else from_json(part, nesting + 1) for part in value)


def label_from_text(word: str) -> int | str:
    if word.isdigit() and word.isascii() and len(word) <= 18:
        return int(word)
    whole = re.fullmatch(r"([+-]?[0-9]{1,18})(\.0+)?", word)
    if whole:
        return int(whole[1])
    # As NumPy and spreadsheets write numbers.
    scientific = re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+0[0-9]", word)
    return int(float(word)) if scientific and float(word).is_integer() else word


def is_number_as_text(label: object) -> bool:
    """Whether it is a whole number just as Python prints one: "7", but not "07" or "7.0"."""
    return isinstance(label, str) and _WHOLE.fullmatch(label) is not None


def tuple_from_text(word: str) -> tuple[Any, ...] | None:
    """A label as Python prints a tuple, or None."""
    if pair := _COORDINATES.fullmatch(word):
        return int(pair[1]), int(pair[2])
    if len(word) > _LONGEST_TUPLE or "\\" in word:
        return None
    try:
        label = ast.literal_eval(_NUMPY_INTEGER.sub(r"\1", word))
        hash(label)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    return label if isinstance(label, tuple) else None


def number_in(cell: object) -> float | None:
    """With a point or a comma before the decimals."""
    if isinstance(cell, int):
        return cell
    matched = isinstance(cell, str) and _NUMBER.fullmatch(cell)
    return float(str(cell).replace(",", ".")) if matched else None
