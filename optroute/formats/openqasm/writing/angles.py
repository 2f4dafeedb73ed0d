"""Angles as text that is read back as the very same number, at every magnitude."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any

from qiskit import QiskitError
from qiskit.circuit import Parameter, ParameterExpression

from optroute.formats.circuits import formula

_NAME = r"[^\W\d]\w*(?:\[[0-9]+\])?"
_TOKEN = re.compile(rf"({_NAME})(\()?|([0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)(?=(/|\*\*)?)")
_FUNCTIONS = {2: {"log": "ln"}, 3: {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}}
# The multiples of pi that are written as such have a denominator that divides this.
_DENOMINATORS = 15 * 2**20


def number(value: Any) -> str:
    if not math.isfinite(value := float(value)):
        raise QiskitError(f"there is no literal for {value}")
    text = repr(value)
    return text if "." in text else text.replace("e", ".0e")


def _constant(value: float) -> str:
    """As a simple multiple of pi, if that is exact."""
    if value == 0:
        return "0"
    if 1e-6 < abs(value) < 100:
        steps = round(abs(value) / math.pi * _DENOMINATORS)
        above, below = (n // math.gcd(steps, _DENOMINATORS) for n in (steps, _DENOMINATORS))
        if above < 100 and above * math.pi / below == abs(value):
            return f"{'-' * (value < 0)}{f'{above}*' * (above > 1)}pi{f'/{below}' * (below > 1)}"
    return number(value)


def angle(
    value: Any, version: int, name_of: Callable[[Any], str], counters: Collection[Any] = ()
) -> str:
    """`name_of` gives a `Parameter`'s identifier. The `counters` of loops are integers."""
    if isinstance(value, Parameter):
        return name_of(value)
    if not isinstance(value, ParameterExpression) or not value.parameters:
        return _constant(float(value))
    text, parameters = _with_plain_names(value)
    divides = "/" in text or "**" in text

    def replaced(found: re.Match[str]) -> str:
        name, called, digits, divided = found.groups()
        if digits:
            return (
                digits if digits.isdigit() and len(digits) < 9 and not divided else number(digits)
            )
        if called:
            return f"{_FUNCTIONS[version].get(name, name)}("
        if name not in parameters:
            raise QiskitError(f"the angle {value} is not real")
        identifier = name_of(parameters[name])
        return f"(1.0*{identifier})" if divides and parameters[name] in counters else identifier

    text = _TOKEN.sub(replaced, text)
    return text.replace("**", "^") if version == 2 else text


def _with_plain_names(value: Any) -> tuple[str, dict[str, Any]]:
    """Qiskit shows an expression only as text, in which a name such as "a b" would get lost."""
    found = {p.name: p for p in value.parameters}
    odd = [p for name, p in found.items() if not re.fullmatch(_NAME, name)]
    stem = "_" * max(map(len, found))
    aliases = {p: Parameter(f"{stem}{k}") for k, p in enumerate(odd)}
    text = formula(value.subs(aliases) if aliases else value)
    return text, found | {alias.name: p for p, alias in aliases.items()}
