"""An angle with free parameters as a polynomial, with exact coefficients.

A factor of its monomials is a parameter, or a part that is no polynomial, such as `sin(x)` or
`1/x`. Such a part counts as one more variable. That hides some relations between angles, but
never suggests one that is not there.
"""

import ast
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from hashlib import blake2b
from typing import Any, TypeAlias

from optroute.formats.circuits import formula

Monomial: TypeAlias = tuple[str, ...]
Polynomial: TypeAlias = dict[Monomial, Fraction]

CONSTANT: Monomial = ()
# A product or a power is not multiplied out past these.
_MOST_TERMS, _HIGHEST_POWER = 256, 8
_ODD = ("sin", "tan", "asin", "atan", "sign", "inverse")
_EVEN = ("cos", "abs")


def polynomial_of(
    angle: Any, names: Mapping[Any, str], exact: Callable[[Fraction], Fraction]
) -> Polynomial:
    """`names` has a name for each of its parameters, and `exact` undoes a coefficient's rounding.

    Qiskit shows an expression's structure only in its text, whose syntax is Python's.
    """
    from qiskit.circuit import Parameter

    if isinstance(angle, Parameter):
        return {(names[angle],): Fraction(1)}
    aliases = {p: f"_{rank}_" for rank, p in enumerate(sorted(names, key=names.__getitem__))}
    while any(p.name in aliases.values() for p in names):
        aliases = {p: f"{alias}_" for p, alias in aliases.items()}
    text = formula(angle.subs({p: _parameter(alias) for p, alias in aliases.items()}))
    expansion = _Expansion({aliases[p]: name for p, name in names.items()}, exact)
    try:
        return expansion.tidied(expansion.of(ast.parse(text, mode="eval").body))
    except (SyntaxError, ValueError, OverflowError, RecursionError):
        return _variable(text, sorted(names.values()))


@cache
def _parameter(name: str) -> Any:
    from qiskit.circuit import Parameter

    return Parameter(name)


def _variable(*description: object) -> Polynomial:
    return {(blake2b(repr(description).encode(), digest_size=16).hexdigest(),): Fraction(1)}


def _scaled(polynomial: Polynomial, factor: Fraction | int) -> Polynomial:
    return {monomial: c * factor for monomial, c in polynomial.items() if factor}


def _sum(first: Polynomial, second: Polynomial) -> Polynomial:
    total = first | {monomial: c + first.get(monomial, 0) for monomial, c in second.items()}
    return {monomial: c for monomial, c in total.items() if c}


def _number(polynomial: Polynomial) -> Fraction | None:
    return polynomial.get(CONSTANT, Fraction(0)) if polynomial.keys() <= {CONSTANT} else None


class _Expansion:
    def __init__(self, names: Mapping[str, str], exact: Callable[[Fraction], Fraction]) -> None:
        self._names, self._exact = names, exact

    def tidied(self, polynomial: Polynomial) -> Polynomial:
        return {monomial: self._exact(polynomial[monomial]) for monomial in sorted(polynomial)}

    def of(self, node: ast.expr) -> Polynomial:
        match node:
            case ast.Constant(int(value) | float(value)):
                return _scaled({CONSTANT: Fraction(1)}, Fraction(value))
            case ast.Name(name) if name in self._names:
                return {(self._names[name],): Fraction(1)}
            case ast.Name("pi"):
                return {CONSTANT: Fraction(math.pi)}
            case ast.UnaryOp(ast.USub(), operand):
                return _scaled(self.of(operand), -1)
            case ast.Call(ast.Name(name), [argument]):
                return self._function(name, self.of(argument))
            case ast.BinOp(left, operator, right):
                return self._binary(operator, self.of(left), self.of(right))
        raise ValueError(f"no polynomial has {type(node).__name__}")

    def _binary(self, operator: ast.operator, left: Polynomial, right: Polynomial) -> Polynomial:
        match operator:
            case ast.Add() | ast.Sub():
                return _sum(left, _scaled(right, 1 if isinstance(operator, ast.Add) else -1))
            case ast.Mult():
                return self._product(left, right)
            case ast.Div():
                return self._product(left, self._inverse(right))
            case ast.Pow():
                return self._power(left, right)
        raise ValueError(f"no polynomial has {type(operator).__name__}")

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if len(left) * len(right) > _MOST_TERMS and min(len(left), len(right)) > 1:
            return _variable("product", self.tidied(left), self.tidied(right))
        total: Polynomial = {}
        for first, c in left.items():
            terms = {tuple(sorted(first + second)): c * d for second, d in right.items()}
            total = _sum(total, terms)
        return total

    def _inverse(self, polynomial: Polynomial) -> Polynomial:
        if number := _number(polynomial):
            return {CONSTANT: 1 / number}
        lead = polynomial[max(polynomial)] if polynomial else Fraction(1)
        return _scaled(self._function("inverse", _scaled(polynomial, 1 / lead)), 1 / lead)

    def _power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        count = _number(exponent)
        if count is None or count.denominator != 1 or abs(count) > _HIGHEST_POWER:
            return _variable("power", self.tidied(base), self.tidied(exponent))
        found: Polynomial = {CONSTANT: Fraction(1)}
        for _ in range(abs(int(count))):
            found = self._product(found, base if count > 0 else self._inverse(base))
        return found

    def _function(self, name: str, argument: Polynomial) -> Polynomial:
        if argument and argument[max(argument)] < 0 and name in _ODD + _EVEN:
            return _scaled(self._function(name, _scaled(argument, -1)), -1 if name in _ODD else 1)
        return _variable(name, self.tidied(argument))
