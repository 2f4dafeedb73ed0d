"""Numbers that stand in for angles with SymPy's symbols.

Each monomial of an angle gets a random value, so x and -x stay opposite. The value is scaled to
suit the monomial's coefficients in the original circuit. A term whose coefficient is far from those
counts as a variable of its own, and so does a part that is no polynomial. That can hide a relation
between two angles, but 1e-12 * x is never taken for 0.

Qiskit's angles are instead reduced exactly by their period, which Cirq's gates do not share.
"""

import hashlib
import math
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from optroute.problems.mapping.unitaries import SAMPLES, Matrix

# The points are drawn anew in each process, so that no file can be made to fit them.
_SALT = os.urandom(16)
# With these, a term ranges over a quarter of a radian at least, and is rounded by 1e-11 at most.
_LARGEST_VALUE, _LARGEST_COEFFICIENT = 64, 256
# Coefficients within this factor of 1 leave room enough for an angle to be split or merged.
_USUAL_COEFFICIENT = 16


class StandIns:
    """The numbers for the angles of one circuit, and of the circuits that are made from it.

    `units` gives a typical coefficient for some monomials. Their coefficients are divided by it.
    """

    def __init__(self, units: Mapping[str, float] | None = None) -> None:
        self._units = units or {}
        self._sizes = defaultdict[str, set[float]](set)
        self._known: dict[Any, list[Any]] = {}

    def value(self, angle: Any, point: int) -> Any:
        """The angle's value at one of the `SAMPLES` points."""
        if not isinstance(angle, sympy.Basic):
            return angle
        if angle not in self._known:
            self._known[angle] = sum(map(self._of_term, _terms(angle)), np.zeros(SAMPLES)).tolist()
        return self._known[angle][point]

    def refitted(self) -> "StandIns | None":
        """New stand-ins whose units suit the angles seen so far, or None if none is needed."""
        units = {name: unit for name, sizes in self._sizes.items() if (unit := _unit(sizes)) != 1}
        return StandIns(units) if units else None

    def _of_term(self, term: Any) -> Any:
        if not term.free_symbols:
            value = complex(term)
            return value if value.imag else value.real
        factor, monomial = term.as_independent(*term.free_symbols, as_Add=False)
        if not factor.is_real:
            return _random_values(sympy.srepr(term))
        name, size = sympy.srepr(monomial), abs(float(factor))
        sign, in_units = 1 if factor.is_positive else -1, size / self._units.get(name, 1)
        self._sizes[name].add(size)
        if 1 / _LARGEST_COEFFICIENT <= in_units <= _LARGEST_COEFFICIENT:
            return sign * in_units * _random_values(name)
        return sign * _random_values(f"{size:.13e} {name}")


def at_all_points(matrix_at: Callable[[int], Matrix | None]) -> Matrix | None:
    """The stack of a gate's matrices, or one matrix if they are the same. None if it has none."""
    first = matrix_at(0)
    matrices = [first, *map(matrix_at, range(1, SAMPLES))] if first is not None else [None]
    if any(matrix is None for matrix in matrices):
        return None
    stack = np.array(matrices, dtype=complex)
    return first if (stack == stack[0]).all() else stack


@lru_cache(maxsize=4096)
def _terms(angle: Any) -> Any:
    if not angle.free_symbols:
        return (angle,)
    return sympy.Add.make_args(sympy.expand(angle, multinomial=False))


def _unit(sizes: Collection[float]) -> float:
    """Midway between the extremes on a logarithmic scale, if that is needed and suits them all."""
    least, most = min(sizes), max(sizes)
    are_usual = least >= 1 / _USUAL_COEFFICIENT and most <= _USUAL_COEFFICIENT
    are_close = least > 0 and most / least < _LARGEST_COEFFICIENT**2
    return math.sqrt(least) * math.sqrt(most) if are_close and not are_usual else 1


def _random_values(name: str) -> Any:
    rng = np.random.default_rng(list(hashlib.sha256(_SALT + name.encode()).digest()))
    return rng.uniform(-_LARGEST_VALUE, _LARGEST_VALUE, SAMPLES)
