"""Checks a DRAT refutation in which every lemma follows by unit propagation."""

import re
from typing import NamedTuple

import numpy as np

from .compiled import kernel, step
from .formulas import Formula
from .reading import NONE, Ints, Part, require

_DELETES = 2**31 - 1


def check_refuted(formula: Formula, certificate: Part) -> None:
    """The file with the formula is for other checkers. This one uses the formula that it made."""
    stored = certificate.file("formula").read_text(encoding="ascii")
    require(stored == formula.dimacs(), "the stored formula is not the one for this problem")
    refutation = certificate.file("refutation").read_text(encoding="ascii")
    check_lemmas(np.array(formula.literals, dtype=np.int32), formula.variables, refutation)


class _Clauses(NamedTuple):
    """Literal 2x is variable x, and 2x + 1 its negation.

    Clause c is literals[starts[c] : starts[c + 1] - 1]. It has the watches 2c and 2c + 1, which are
    on its first two literals. Each literal has a linked list of the watches on it.
    """

    literals: Ints
    starts: Ints
    deleted: Ints
    first_watch: Ints
    watches: Ints
    """For each watch: the next one, and a literal of its clause that may well be true."""
    true: Ints
    trail: Ints
    """The true literals, in the order in which they became so."""


def check_lemmas(formula: Ints, variables: int, refutation: str) -> None:
    """`formula` has the clauses one after another, each ending in 0."""
    text = re.sub(r"(?m)^c .*$", "", refutation)
    require(not re.search(r"[^\d \nd-]|\d{10}|\S[d-]|d\S|-\D", text + "\n"), "that is no DRAT text")
    lemmas = np.fromstring(text.replace("d", str(_DELETES)).strip(), dtype=np.int32, sep=" ")
    signed = np.concatenate([formula, lemmas])
    starts = np.append(0, np.flatnonzero(signed == 0) + 1)
    deletes = signed[starts[:-1]] == _DELETES
    signed[starts[:-1][deletes]] = 0
    require(np.abs(signed).max(initial=0) <= variables, "a lemma has a variable of its own")
    literals, given = 2 * np.abs(signed) + (signed < 0), int(np.count_nonzero(formula == 0))
    clauses = _Clauses(
        literals,
        starts,
        deleted=np.zeros(len(deletes), dtype=np.bool_),
        first_watch=np.full(2 * variables + 2, NONE, dtype=np.int32),
        watches=np.zeros((2 * len(deletes), 2), dtype=np.int32),
        true=np.zeros(2 * variables + 2, dtype=np.bool_),
        trail=np.zeros(variables + 1, dtype=np.int32),
    )
    wrong = _first_wrong_step(clauses, _steps(literals, starts, deletes), given)
    require(wrong != len(deletes), "the refutation ends before it reaches a contradiction")
    require(wrong == NONE, f"line {wrong - given + 1} of the refutation does not follow")


def _steps(literals: Ints, starts: Ints, deletes: Ints) -> Ints:
    """Step c adds clause c, or as ~b deletes clause b. Deleting any clause is sound."""
    steps = np.arange(len(deletes))
    if deletes.any():
        codes = np.random.default_rng(0).integers(2**31, size=literals.max() + 1)
        codes[0] = 0
        alike: dict[int, list[int]] = {}
        hashes = np.add.reduceat(codes[literals[: starts[-1]]], starts[:-1]).tolist()
        for clause, (code, deleting) in enumerate(zip(hashes, deletes.tolist(), strict=True)):
            if deleting:
                steps[clause] = ~(alike[code].pop() if alike.get(code) else clause)
            else:
                alike.setdefault(code, []).append(clause)
    return steps


@step
def _assign(clauses: _Clauses, literal: int, size: int) -> int:
    """Here and below, `size` is the length of the trail, and the new length is returned."""
    clauses.true[literal], clauses.trail[size] = True, literal
    return size + 1


@step
def _watch(clauses: _Clauses, watch: int, literal: int) -> None:
    clauses.watches[watch, 0], clauses.first_watch[literal] = clauses.first_watch[literal], watch


@step
def _moves_on(clauses: _Clauses, watch: int) -> bool:
    """Moves a watch from its false literal to one that is not false, if there is one."""
    literals, begin = clauses.literals, clauses.starts[watch // 2]
    own = begin + watch % 2
    for i in range(begin + 2, clauses.starts[watch // 2 + 1] - 1):
        if not clauses.true[literals[i] ^ 1]:
            literals[own], literals[i] = literals[i], literals[own]
            _watch(clauses, watch, literals[own])
            return True
    return False


@step
def _visit_watches(clauses: _Clauses, false: int, size: int) -> tuple[bool, int]:
    """Of a literal that has become false. Returns whether a clause has too, and the size."""
    true, before, watch = clauses.true, NONE, int(clauses.first_watch[false])
    while watch != NONE:
        following, stays = int(clauses.watches[watch, 0]), True
        if not true[clauses.watches[watch, 1]]:
            other = clauses.literals[clauses.starts[watch // 2] + 1 - watch % 2]
            clauses.watches[watch, 1] = other
            if clauses.deleted[watch // 2] or (not true[other] and _moves_on(clauses, watch)):
                stays = False
            elif true[other ^ 1]:
                return True, size
            elif not true[other]:
                size = _assign(clauses, other, size)
        if stays:
            before = watch
        elif before == NONE:
            clauses.first_watch[false] = following
        else:
            clauses.watches[before, 0] = following
        watch = following
    return False, size


@step
def _propagate(clauses: _Clauses, done: int, size: int) -> tuple[bool, int]:
    """From the trail's entry `done` on. Returns whether a clause became false, and the size."""
    conflict = False
    while done < size and not conflict:
        conflict, size = _visit_watches(clauses, clauses.trail[done] ^ 1, size)
        done += 1
    return conflict, size


@step
def _open_literals(clauses: _Clauses, clause: int) -> tuple[bool, Ints]:
    """Whether the clause is satisfied, and its literals that are not false, which go first."""
    literals = clauses.literals[clauses.starts[clause] : clauses.starts[clause + 1] - 1]
    count, satisfied = 0, False
    for i in range(len(literals)):
        satisfied |= clauses.true[literals[i]]
        if not clauses.true[literals[i] ^ 1]:
            literals[i], literals[count] = literals[count], literals[i]
            count += 1
    return satisfied, literals[:count]


@step
def _follows(clauses: _Clauses, lemma: Ints, settled: int) -> bool:
    """Whether unit propagation from its negation reaches a conflict."""
    size, conflict = settled, False
    for literal in lemma:
        conflict |= clauses.true[literal]
        if not conflict and not clauses.true[literal ^ 1]:
            size = _assign(clauses, literal ^ 1, size)
    if not conflict:
        conflict, size = _propagate(clauses, settled, size)
    for i in range(settled, size):
        clauses.true[clauses.trail[i]] = False
    return conflict


@kernel
def _first_wrong_step(clauses: _Clauses, steps: Ints, given: int) -> int:
    """NONE once there is a contradiction. The trail's first `settled` literals stay true."""
    settled = 0
    for clause in steps:
        if clause < 0:
            clauses.deleted[~clause] = True
            continue
        satisfied, literals = _open_literals(clauses, clause)
        if satisfied:
            continue
        if clause >= given and not _follows(clauses, literals, settled):
            return int(clause)
        conflict = len(literals) == 0
        if len(literals) == 1:
            conflict, settled = _propagate(clauses, settled, _assign(clauses, literals[0], settled))
        if conflict:
            return NONE
        for side in range(2 if len(literals) > 1 else 0):
            _watch(clauses, 2 * clause + side, literals[side])
            clauses.watches[2 * clause + side, 1] = literals[1 - side]
    return len(steps)
