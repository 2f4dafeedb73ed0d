"""Numbers that stand in for angles with SymPy's symbols.

Each monomial of an angle gets a random value, so x and -x stay opposite. A term whose coefficient
is very small or very large counts as a variable of its own, and so does a part that is no
polynomial. That can hide a relation between two angles, but 1e-12 * x is never taken for 0.
"""

import hashlib
import os
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from optroute.problems.mapping.unitaries import SAMPLES, Matrix

# The points are drawn anew in each process, so that no file can be made to fit them.
_SALT = os.urandom(16)
# With these, a term ranges over a quarter of a radian at least, and is rounded by 1e-11 at most.
_LARGEST_VALUE, _LARGEST_COEFFICIENT = 64, 256


def stand_in(angle: Any, point: int) -> Any:
    """The angle's value at one of the `SAMPLES` points."""
    return _stand_ins(angle)[point] if isinstance(angle, sympy.Basic) else angle


def at_all_points(matrix_at: Callable[[int], Matrix | None]) -> Matrix | None:
    """The stack of a gate's matrices, or one matrix if they are the same. None if it has none."""
    first = matrix_at(0)
    matrices = [first, *map(matrix_at, range(1, SAMPLES))] if first is not None else [None]
    if any(matrix is None for matrix in matrices):
        return None
    stack = np.array(matrices, dtype=complex)
    return first if (stack == stack[0]).all() else stack


@lru_cache(maxsize=4096)
def _stand_ins(angle: Any) -> tuple[Any, ...]:
    if not angle.free_symbols:
        value = complex(angle)
        return (value if value.imag else value.real,) * SAMPLES
    terms = sympy.Add.make_args(sympy.expand(angle, multinomial=False))
    return tuple(sum(map(_values_of_term, terms), np.zeros(SAMPLES)).tolist())


def _values_of_term(term: Any) -> Any:
    if not term.free_symbols:
        return np.array(_stand_ins(term))
    factor, monomial = term.as_independent(*term.free_symbols, as_Add=False)
    if not factor.is_real:
        return _random_values(sympy.srepr(term))
    coefficient = float(factor)
    if 1 / _LARGEST_COEFFICIENT <= abs(coefficient) <= _LARGEST_COEFFICIENT:
        return coefficient * _random_values(sympy.srepr(monomial))
    sign = 1 if factor.is_positive else -1
    return sign * _random_values(f"{abs(coefficient):.13e} {sympy.srepr(monomial)}")


def _random_values(name: str) -> Any:
    rng = np.random.default_rng(list(hashlib.sha256(_SALT + name.encode()).digest()))
    return rng.uniform(-_LARGEST_VALUE, _LARGEST_VALUE, SAMPLES)
