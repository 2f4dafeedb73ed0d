"""Formulas as DIMACS CNF."""

from collections.abc import Iterable


def dimacs(variables: int, clauses: Iterable[tuple[int, ...]]) -> str:
    lines = [f"{' '.join(map(str, clause))} 0\n" for clause in clauses]
    return f"p cnf {variables} {len(lines)}\n" + "".join(lines)
