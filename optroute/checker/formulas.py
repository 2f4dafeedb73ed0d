"""Builds a formula in conjunctive normal form. Each variable has a name that says what it means."""

from array import array
from collections.abc import Iterable
from itertools import combinations, pairwise, product
from typing import Any, TypeAlias

from .reading import Rejected

TRUE, FALSE = 1, -1
"""Variable 1 is true, so a constant can stand wherever a literal can."""
_MOST_VARIABLES, _MOST_LITERALS = 10_000_000, 100_000_000
_PAIRWISE = 5

Number: TypeAlias = dict[int, int]
"""For each value above 0 that it can have, a literal that says: it is at least that."""


class TooLarge(Rejected):
    """The formula would not fit in memory."""


class Family(dict[Any, int]):
    """Variables by their indices. One that is left out is false."""

    def __missing__(self, index: Any) -> int:
        return FALSE


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        self.literals = array("i", [TRUE, 0])
        """The clauses one after another. Each ends in 0."""
        self._families: list[tuple[str, Family]] = []

    def new(self) -> int:
        """An auxiliary variable."""
        self.variables += 1
        if self.variables > _MOST_VARIABLES:
            raise TooLarge(f"the formula has over {_MOST_VARIABLES:,} variables")
        return self.variables

    def family(self, name: str, indices: Iterable[Any]) -> Family:
        """`name` has a pair of braces for each part of an index."""
        self._families.append((name, Family({index: self.new() for index in indices})))
        return self._families[-1][1]

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.literals.extend([x for x in dict.fromkeys(literals) if x != FALSE] or [FALSE])
            self.literals.append(0)
            if len(self.literals) > _MOST_LITERALS:
                raise TooLarge(f"the formula has over {_MOST_LITERALS:,} literals")

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly if one of these is."""
        found, literals = self.new(), list(literals)
        self.add(-found, *literals)
        for literal in literals:
            self.add(-literal, found)
        return found

    def at_most_one(self, literals: Iterable[int]) -> None:
        literals = [literal for literal in literals if literal != FALSE]
        if len(literals) <= _PAIRWISE:
            for a, b in combinations(literals, 2):
                self.add(-a, -b)
            return
        earlier = FALSE
        for literal, following in pairwise(literals):
            so_far = self.new()
            self.add(-earlier, so_far)
            self.add(-literal, so_far)
            self.add(-so_far, -following)
            earlier = so_far

    def exactly_one(self, literals: Iterable[int]) -> None:
        self.add(*(literals := list(literals)))
        self.at_most_one(literals)

    def at_most(self, literals: Iterable[int], most: int) -> None:
        self.total([{1: literal} for literal in literals if literal != FALSE], most)

    def total(self, numbers: list[Number], most: int) -> Number:
        """Their sum, which may not exceed `most`. It is a totalizer."""
        if not numbers:
            self.add(TRUE if most >= 0 else FALSE)
            return {}
        half = len(numbers) // 2
        left = self.total(numbers[:half], most) if half else {}
        right = self.total(numbers[half:], most) if half else numbers[0]
        both: Number = {}
        for (a, x), (b, y) in product([(0, TRUE), *left.items()], [(0, TRUE), *right.items()]):
            if a + b > most:
                self.add(-x, -y)
            elif a + b:
                both[a + b] = both.get(a + b) or (self.new() if half else y)
                self.add(-x, -y, both[a + b] if half else TRUE)
        return both

    def dimacs(self) -> str:
        lines = [f"p cnf {self.variables} {self.literals.count(0)}", "c 1 true"]
        for name, family in self._families:
            for index, variable in family.items():
                parts = index if isinstance(index, tuple) else (index,)
                lines.append(f"c {variable} {name.format(*parts)}")
        clauses = " ".join(map(str, self.literals)).replace(" 0 ", " 0\n")
        return "\n".join([*lines, clauses, ""])
