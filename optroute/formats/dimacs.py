"""Formulas as DIMACS CNF, and what solvers write for a model of one."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools
from optroute._errors import InputError, shown
from optroute.problems.graph import is_integer

_COLUMN = re.compile(
    r"^[ \t\d]*V(\d{1,18})[ \t]+([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?:\s|$)", re.MULTILINE
)
_NO_MODEL = re.compile(r"^(s +)?(UNSAT|UNSATISFIABLE|UNKNOWN|INDET)\b", re.MULTILINE)
_NEARLY_WHOLE = 1e-4


def dimacs(
    variables: int, clauses: Iterable[tuple[int, ...]], names: Iterable[tuple[int, str]] = ()
) -> str:
    lines = [f"{' '.join(map(str, clause))} 0\n" for clause in clauses]
    comments = "".join(f"c {variable} {meaning}\n" for variable, meaning in names)
    return f"p cnf {variables} {len(lines)}\n" + comments + "".join(lines)


class Assignment(NamedTuple):
    """Variables count from 1, and one that has no literal is false."""

    literals: frozenset[int]
    is_linear: bool = False
    """It is a solution of a 0/1 program, whose column V0 is variable 1."""

    @classmethod
    def of_literals(cls, literals: Iterable[int]) -> "Assignment":
        if not isinstance(literals, Iterable) or not all(map(is_integer, given := list(literals))):
            raise InputError(f"a model is a file or a list of literals, not {shown(literals)}")
        return cls(frozenset(map(int, given)) - {0})

    def values(self, variables: int) -> Bools:
        for literal in self.literals:
            if abs(literal) > variables:
                raise InputError(f"the model has more variables than the export's {variables}")
            if -literal in self.literals:
                raise InputError(f"the model has variable {abs(literal)} both true and false")
        true = np.zeros(variables + 1, dtype=bool)
        true[[literal for literal in self.literals if literal > 0]] = True
        return true


def assignment_in(text: str, source: object) -> Assignment:
    """Lines of literals that begin with v, or MiniSat's, or lines of a column and its value."""
    if found := _NO_MODEL.search(text):
        raise InputError(f"{source} has no model: the solver says {found[2]}")
    if columns := _COLUMN.findall(text):
        signed = (_sign(value, source) * (int(column) + 1) for column, value in columns)
        return Assignment(frozenset(signed), is_linear=True)
    rows = [words for line in text.splitlines() if (words := line.split())]
    words = [
        word for row in rows if row[0] not in ("c", "s", "SAT") for word in row[row[0] == "v" :]
    ]
    if not words:
        raise InputError(f"{source} has no model: the solver gave no answer")
    for word in words:
        if not re.fullmatch(r"-?[0-9]{1,18}", word):
            raise InputError(f"{source} is no solver's model: it has {shown(word)} for a literal")
    return Assignment.of_literals(map(int, words))


def _sign(value: str, source: object) -> int:
    for whole in (0, 1) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE].*)?", value) else ():
        if abs(float(value) - whole) < _NEARLY_WHOLE:
            return 2 * whole - 1
    raise InputError(f"{source} gives a variable the value {value}, which is not 0 or 1")
