"""Numbers that stand in for angles with free parameters.

Each monomial of an angle gets a random value, with more digits on both sides of the point than
any coefficient can cancel. The angle is then worked out exactly, modulo the period of all standard
gates. So x and -x stay opposite, while 1e-12 * x is no nearer to 0 than x is, and 1e12 * x + 1
stays 1 from 1e12 * x. What holds of the gates' matrices at a few such points holds for all values.
"""

import hashlib
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache
from typing import Any

from optroute.formats.circuits import formula
from optroute.formats.mapping.polynomials import CONSTANT, Monomial, Polynomial, polynomial_of
from optroute.problems.mapping.unitaries import SAMPLES

# The points are drawn anew in each process, so that no file can be made to fit them.
_SALT = os.urandom(16)
_PERIOD = 4 * math.pi
# On each side of the point. The digits of a float lie between 2**-1074 and 2**1024.
_BITS = 1200
# A constant beyond this would round away the rest of its angle.
_LARGEST_CONSTANT = 10**4
_SIMPLE_DENOMINATOR = 10**4


class Angles:
    """The stand-ins for one circuit and for what is made from it.

    Writing and reading a coefficient may change its last digits, so coefficients that agree in
    14 digits count as equal. With `as_released`, 9 digits are enough, and two angles are either
    equal or unrelated, as they were for the results that earlier releases stored.
    """

    def __init__(self, as_released: bool = False) -> None:
        self._as_released, self._salt = as_released, _SALT
        self._steps = 2 ** (30 if as_released else 47)
        self._mantissas: dict[int, Fraction] = {}
        self._known: dict[object, tuple[float, ...]] = {}

    def stand_ins(self, angle: Any, names: Mapping[Any, str]) -> tuple[float, ...]:
        """Its value at each point. `names` says which parameters are the same."""
        key = formula(angle), *sorted((p.name, name) for p, name in names.items())
        if (found := self._known.get(key)) is None:
            found = self._known[key] = self._worked_out(angle, names)
        return found

    def _worked_out(self, angle: Any, names: Mapping[Any, str]) -> tuple[float, ...]:
        terms = polynomial_of(angle, names, self._exact)
        if self._as_released:
            terms = _as_one_variable(terms, names)
        small = abs(terms.get(CONSTANT, Fraction())) < _LARGEST_CONSTANT
        constant = float(terms.pop(CONSTANT, 0)) if small else 0.0
        turns = [_turns(monomial, c, self._salt) for monomial, c in terms.items()]
        return tuple(constant + _PERIOD * sum(t[k] for t in turns) for k in range(SAMPLES))

    def _exact(self, coefficient: Fraction) -> Fraction:
        """The simple fraction that it rounds, or else the first coefficient that was like it."""
        if coefficient.denominator == 1 and abs(coefficient) < _SIMPLE_DENOMINATOR:
            return coefficient
        mantissa, exponent = math.frexp(abs(coefficient))
        if (step := round(mantissa * self._steps)) == self._steps:
            step, exponent = step // 2, exponent + 1
        scale = Fraction(2) ** exponent * (1 if coefficient > 0 else -1)
        known = (self._mantissas.get(near) for near in (step, step - 1, step + 1))
        found = next(filter(None, known), None) or self._simplest(coefficient) / scale
        return self._mantissas.setdefault(step, found) * scale

    def _simplest(self, coefficient: Fraction) -> Fraction:
        simple = coefficient.limit_denominator(_SIMPLE_DENOMINATOR)
        return simple if abs(simple / coefficient - 1) * self._steps < 1 else coefficient


def _as_one_variable(terms: Polynomial, names: Mapping[Any, str]) -> Polynomial:
    """Those releases wrote a constant under 1e-9 as 0."""
    kept = {monomial: c for monomial, c in terms.items() if monomial or abs(c) > 1e-9}
    return {(repr(kept), *sorted(names.values())): Fraction(1)}


@lru_cache(maxsize=4096)
def _values(monomial: Monomial, salt: bytes) -> list[int]:
    """Its value at each point, times 2**_BITS."""
    size = 2 * _BITS // 8
    digits = hashlib.shake_256(salt + repr(monomial).encode()).digest(SAMPLES * size)
    return [int.from_bytes(digits[k * size : (k + 1) * size]) for k in range(SAMPLES)]


def _turns(monomial: Monomial, coefficient: Fraction, salt: bytes) -> tuple[float, ...]:
    """The fractional part of the term's value at each point."""
    whole, values = coefficient.denominator << _BITS, _values(monomial, salt)
    return tuple(coefficient.numerator * value % whole / whole for value in values)


_CURRENT = ContextVar[Angles | None]("angles", default=None)


@contextmanager
def reading_with(angles: Angles) -> Iterator[None]:
    """The circuits that are read within it can be compared with each other."""
    before = _CURRENT.set(angles)
    try:
        yield
    finally:
        _CURRENT.reset(before)


def current_angles() -> Angles:
    return _CURRENT.get() or Angles()
