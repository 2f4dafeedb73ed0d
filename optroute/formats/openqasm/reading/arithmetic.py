"""OpenQASM's operators, functions and casts, on values that are known before a circuit runs.

A value is a Python number, an array as a list, an expression of `Parameter`s, or one of the
classes here. What has no such value raises a `ValueError`.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from qiskit.circuit import Parameter, ParameterExpression

MOST_BITS = 2048
# The language leaves the width of a plain `angle` to the implementation.
_ANGLE_WIDTH = 128
# Qiskit takes a number under `_ZERO` for 0, so a tiny factor is applied in several steps.
_ZERO, _SMALL_FACTOR = 1e-15, 2.0**-40
_NANOSECONDS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9}
_FLOATS: dict[int | None, Any] = {16: np.float16, 32: np.float32, 64: float, None: float}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
_BITWISE = {"&": "and_", "|": "or_", "^": "xor", "<<": "lshift", ">>": "rshift"}
_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
# By the name that Qiskit's expressions have for each.
_SMOOTH: dict[str, Any] = {
    name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")
}
_SMOOTH |= {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan}
_SMOOTH.update(abs=abs, sign=np.sign)


class Sized(int):
    """An unsigned integer or a string of bits, with its width."""

    width: int

    def __new__(cls, value: int, width: int) -> "Sized":
        found = super().__new__(cls, value % (1 << width))
        found.width = width
        return found


@dataclass(frozen=True)
class Angle:
    """So many steps of a full turn, which has 2 ** `steps.width`."""

    steps: Sized


@dataclass(frozen=True)
class Length:
    """A length of time."""

    size: Any
    unit: str


@dataclass(frozen=True)
class Counter:
    """An integer that depends on the counters of `loops`, which are kept as loops."""

    value: Any
    loops: frozenset[int]


def real(value: Any) -> Any:
    """As a float or an expression of `Parameter`s."""
    if isinstance(value, float | int):
        if not math.isfinite(value := float(value)):
            raise ValueError("a number is too large")
        return value
    if isinstance(value, Angle):
        return value.steps / (1 << value.steps.width) * math.tau
    if isinstance(value, Counter):
        return value.value
    if not isinstance(value, ParameterExpression):
        raise ValueError("a real number is needed here")
    return value


def whole(value: Any) -> int:
    if not isinstance(value, int):
        raise ValueError("an integer is needed here, and one that is known before the circuit runs")
    return value


def _known(value: Any) -> float:
    if not isinstance(found := real(value), float):
        raise ValueError("Qiskit cannot do this with an input or a loop's counter")
    return found


def truth(value: Any) -> bool:
    return bool(value if isinstance(value, int) else _known(value))


def unary(symbol: str, value: Any) -> Any:
    if symbol == "!" or (symbol == "~" and isinstance(value, bool)):
        return not truth(value)
    if isinstance(value, Angle):
        return Angle(Sized(-value.steps - (symbol == "~"), value.steps.width))
    if symbol == "~":
        return Sized(~value, value.width) if isinstance(value, Sized) else ~whole(value)
    if isinstance(value, Length | Counter):
        return binary("*", value, -1)
    return -value if isinstance(value, int) else -real(value)


def binary(symbol: str, left: Any, right: Any) -> Any:
    if symbol in ("&&", "||"):
        return (truth(left) and truth(right)) if symbol == "&&" else (truth(left) or truth(right))
    if isinstance(left, int) and isinstance(right, int):
        return _on_integers(symbol, left, right)
    if isinstance(left, Length) or isinstance(right, Length):
        return _on_lengths(symbol, left, right)
    if isinstance(left, Angle) or isinstance(right, Angle):
        return _on_angles(symbol, left, right)
    if isinstance(left, int | Counter) and isinstance(right, int | Counter):
        return _on_counters(symbol, left, right)
    return on_reals(symbol, real(left), real(right))


def _on_integers(symbol: str, left: int, right: int) -> Any:
    """A quotient is rounded towards zero, as in C."""
    if symbol in _COMPARISONS:
        return getattr(operator, _COMPARISONS[symbol])(left, right)
    if symbol in ("/", "%"):
        quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
        return quotient if symbol == "/" else left - quotient * right
    if (symbol == "<<" or (symbol == "**" and abs(left) > 1)) and right > MOST_BITS:
        raise ValueError("a number is too large")
    found = (_OPERATORS.get(symbol) or getattr(operator, _BITWISE[symbol]))(left, right)
    if abs(found) >= 1 << MOST_BITS:
        raise ValueError("a number is too large")
    keeps_width = symbol in ("<<", ">>") or (symbol in _BITWISE and isinstance(right, Sized))
    if isinstance(left, Sized) and keeps_width:
        return Sized(found, max(left.width, found.bit_length() * (symbol != "<<")))
    return found


def _on_counters(symbol: str, left: Any, right: Any) -> Counter:
    if symbol not in ("+", "-", "*"):
        raise ValueError(f"Qiskit has no '{symbol}' of integers for a loop's counter")
    loops = [side.loops for side in (left, right) if isinstance(side, Counter)]
    return Counter(on_reals(symbol, real(left), real(right)), frozenset().union(*loops))


def on_reals(symbol: str, left: Any, right: Any) -> Any:
    if symbol in _COMPARISONS:
        return getattr(operator, _COMPARISONS[symbol])(_known(left), _known(right))
    if symbol == "%":
        return math.fmod(_known(left), _known(right))
    if symbol not in _OPERATORS:
        raise ValueError(f"'{symbol}' takes integers")
    left, right = _plain(left), _plain(right)
    if isinstance(left, float) and isinstance(right, float):
        return real(_OPERATORS[symbol](left, right))
    return _on_parameters(symbol, left, right)


def _plain(value: Any) -> Any:
    """As a float, if its inputs have cancelled."""
    try:
        return value if isinstance(value, float | Parameter) else float(str(value))
    except ValueError:
        return value


def _on_parameters(symbol: str, left: Any, right: Any) -> Any:
    if symbol in "+-" and any(isinstance(x, float) and 0 < abs(x) < _ZERO for x in (left, right)):
        raise ValueError(f"Qiskit cannot add a number under {_ZERO} to an input")
    if symbol == "*" and (isinstance(left, float) or isinstance(right, float)):
        return _scaled(right, left) if isinstance(left, float) else _scaled(left, right)
    if symbol == "/" and isinstance(right, float) and not 1e-12 < abs(right) < 1e12:
        return _scaled(left, 1 / right)
    if symbol == "/" and isinstance(left, float) and abs(left) < _SMALL_FACTOR:
        return _scaled(1 / right, left)
    found = _OPERATORS[symbol](left, right)
    if symbol in "+-" and str(found) == "0" and f"0.{'0' * 13}" in f"{left}{right}":
        raise ValueError("Qiskit cannot add multiples of an input that are this small")
    return found


def _scaled(value: Any, factor: float) -> Any:
    while 0 < abs(factor) < _SMALL_FACTOR:
        value, factor = value * _SMALL_FACTOR, factor / _SMALL_FACTOR
    return value * factor


def _on_lengths(symbol: str, left: Any, right: Any) -> Any:
    if isinstance(left, Length) and isinstance(right, Length):
        unit = left.unit if left.unit == right.unit else "ns"
        if symbol in ("*", "**", "%") or (unit != "dt" and "dt" in (left.unit, right.unit)):
            raise ValueError(f"'{symbol}' does not give a length of time in one unit here")
        first, second = (
            side.size if side.unit == unit else side.size * _NANOSECONDS[side.unit]
            for side in (left, right)
        )
        found = on_reals(symbol, first, second)
        return Length(found, unit) if symbol in "+-" else found
    length, factor = (right, left) if symbol == "*" and isinstance(right, Length) else (left, right)
    if symbol not in ("*", "/") or not isinstance(length, Length):
        raise ValueError(f"'{symbol}' does not give a length of time here")
    return Length(on_reals(symbol, length.size, real(factor)), length.unit)


def _on_angles(symbol: str, left: Any, right: Any) -> Any:
    """Angles wrap round as unsigned integers do. A real multiple of one is a real number."""
    width = max(side.steps.width for side in (left, right) if isinstance(side, Angle))
    scales = symbol in ("*", "/", "<<", ">>")
    if symbol == "*" and isinstance(left, int):
        left, right = right, left
    if scales and isinstance(right, int):
        return Angle(Sized(_on_integers(symbol, left.steps, right), width))
    both = isinstance(left, Angle) and isinstance(right, Angle)
    known = all(isinstance(side, Angle | float | int) for side in (left, right))
    if not known or symbol in ("*", "**") or (scales and not both):
        return on_reals(symbol, real(left), real(right))
    found = _on_integers(symbol, _angle(left, width).steps, _angle(right, width).steps)
    return found if scales or symbol in _COMPARISONS else Angle(Sized(found, width))


def _angle(value: Any, width: int) -> Angle:
    if isinstance(value, Sized) and value.width == width:
        return Angle(value)
    if isinstance(value, Angle):
        turns = Fraction(int(value.steps), 1 << value.steps.width)
    else:
        turns = Fraction(_known(value) / math.tau)
    return Angle(Sized(round(turns * (1 << width)), width))


def called(name: str, arguments: list[Any]) -> Any:
    match name, arguments:
        case _, [value] if name in _SMOOTH:
            if isinstance(value := real(value), float):
                return real(float(_SMOOTH[name](value)))
            return value**0.5 if name == "sqrt" else getattr(value, name)()
        case "floor" | "ceiling", [value]:
            return float((math.floor if name == "floor" else math.ceil)(_known(value)))
        case "mod", [left, right]:
            return binary("%", left, right)
        case "popcount", [int(value)] if value >= 0:
            return value.bit_count()
        case "rotl" | "rotr", [Sized() as value, int(count)]:
            count = (count if name == "rotl" else -count) % value.width
            return Sized(value << count | value >> value.width - count, value.width)
    raise ValueError(f"there is no function '{name}' for these arguments")


def cast(value: Any, kind: str, width: int | None, explicit: bool) -> Any:
    """To the type `kind[width]`. A value that does not fit is refused."""
    match kind:
        case "bool":
            return truth(value)
        case "duration" if isinstance(value, Length):
            return value
        case "float" if width in _FLOATS:
            with np.errstate(over="ignore"):
                return real(value if width in (None, 64) else float(_FLOATS[width](_known(value))))
        case "angle":
            return _angle(value, width or _ANGLE_WIDTH)
        case "int" | "uint" | "bit":
            return _integer(value, kind, 1 if kind == "bit" and not width else width, explicit)
    raise ValueError(f"this value cannot be of type '{kind}{f'[{width}]' if width else ''}'")


def _integer(value: Any, kind: str, width: int | None, explicit: bool) -> Any:
    if isinstance(value, Counter) and width is None:
        return value
    if isinstance(value, Angle) and kind == "bit":
        value = value.steps
    if isinstance(value, float) and (explicit or value.is_integer()):
        value = int(value)
    lowest = -(1 << (width or MOST_BITS) - 1) if kind == "int" else 0
    if isinstance(value, Sized) and value.width == width:
        value = (value - lowest) % (1 << value.width) + lowest
    if not lowest <= whole(value) < lowest + (1 << (width or MOST_BITS)):
        raise ValueError(f"{value} does not fit the type")
    return Sized(value, width) if width and kind != "int" else int(value)
