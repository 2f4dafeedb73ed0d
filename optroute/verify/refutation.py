"""Checks a DRAT refutation in which every lemma follows by unit propagation. It uses no solver."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints
from optroute._errors import VerificationError
from optroute._kernels import inlined, lean_kernel, wide

_STEPS_PER_SLICE = 5_000
_GOING, _REFUTED, _WRONG = range(3)
_NO_WATCH = -1


class _Clauses(NamedTuple):
    """The formula and the lemmas, with two watched literals each.

    Literal 2x is variable x, and 2x + 1 its negation. Clause c has the watches 2c and 2c + 1, which
    are on its first two literals.
    """

    literals: Ints
    starts: Ints
    deleted: Bools
    first_watch: Ints
    """For each literal."""
    watches: Any
    """Records of the `next` watch on the same literal, and of a `blocker`, which is a literal of
    the clause. While that is true, the clause needs no look."""
    true: Bools
    trail: Ints
    """The true literals, in the order in which they became so."""


def steps_of(proof: str, variables: int) -> Iterator[tuple[int, bool, tuple[int, ...]]]:
    """Each line's number, whether it deletes, and its clause."""
    for number, line in enumerate(proof.splitlines(), 1):
        if not (words := line.split()) or words[0] == "c":
            continue
        deletes = words[0] == "d"
        try:
            *clause, end = map(int, words[deletes:])
        except ValueError:
            end = 1
        if end or not all(0 < abs(literal) <= variables for literal in clause):
            raise VerificationError(
                f"line {number} of the refutation is no clause of the formula's variables"
            )
        yield number, deletes, tuple(clause)


def check_refutation(formula: Iterable[tuple[int, ...]], variables: int, proof: str) -> None:
    """Raises unless the lemmas lead from the formula to the empty clause."""
    clauses = [tuple(sorted(set(clause))) for clause in formula]
    given, known = len(clauses), {clause: [index] for index, clause in enumerate(clauses)}
    steps, lines = list(range(given)), [0] * given
    for number, deletes, literals in steps_of(proof, variables):
        clause = tuple(sorted(set(literals)))
        if not deletes:
            known.setdefault(clause, []).append(len(clauses))
            steps.append(len(clauses))
            clauses.append(clause)
        elif known.get(clause):
            steps.append(~known[clause].pop())
        else:
            continue
        lines.append(number)
    held, order = _as_arrays(clauses, variables), np.array(steps, dtype=np.int64)
    verdict = step = settled = 0
    while verdict == _GOING and step < len(steps):
        until = min(step + _STEPS_PER_SLICE, len(steps))
        verdict, step, settled = _check(held, order, given, step, until, settled)
    if verdict == _WRONG:
        raise VerificationError(f"line {lines[step]} of the refutation does not follow")
    if verdict == _GOING:
        raise VerificationError("the refutation ends before it reaches a contradiction")


def _as_arrays(clauses: list[tuple[int, ...]], variables: int) -> _Clauses:
    signed = np.fromiter(chain.from_iterable(clauses), dtype=np.int32)
    watch = [("next", np.int32), ("blocker", np.int32)]
    return _Clauses(
        literals=2 * np.abs(signed) + (signed < 0).astype(np.int32),
        starts=np.cumsum([0, *map(len, clauses)]),
        deleted=np.zeros(len(clauses), dtype=bool),
        first_watch=np.full(2 * variables + 2, _NO_WATCH, dtype=np.int32),
        watches=np.zeros(2 * len(clauses), dtype=watch).view(np.recarray),
        true=np.zeros(2 * variables + 2, dtype=bool),
        trail=np.zeros(variables + 1, dtype=np.int32),
    )


@inlined
def _assign(clauses: _Clauses, literal: int, size: int) -> int:
    """Here and below, `size` is the length of the trail, and the new length is returned."""
    clauses.true[literal], clauses.trail[size] = True, literal
    return size + 1


@inlined
def _watch(clauses: _Clauses, watch: int, literal: int) -> None:
    clauses.watches[watch].next, clauses.first_watch[literal] = clauses.first_watch[literal], watch


@inlined
def _moves_on(clauses: _Clauses, watch: int) -> bool:
    """Moves a watch from its false literal to one that is not false, if there is one."""
    literals, begin = clauses.literals, clauses.starts[watch // 2]
    own = begin + watch % 2
    for i in range(begin + 2, clauses.starts[watch // 2 + 1]):
        if not clauses.true[literals[i] ^ 1]:
            literals[own], literals[i] = literals[i], literals[own]
            _watch(clauses, watch, wide(literals[own]))
            return True
    return False


@inlined
def _visit_watches(clauses: _Clauses, false: int, size: int) -> tuple[bool, int]:
    """Of a literal that has become false. Returns whether a clause has too, and the size."""
    true, before, watch = clauses.true, wide(_NO_WATCH), wide(clauses.first_watch[false])
    while watch != _NO_WATCH:
        following, stays = wide(clauses.watches[watch].next), True
        if not true[clauses.watches[watch].blocker]:
            other = wide(clauses.literals[clauses.starts[watch // 2] + 1 - watch % 2])
            clauses.watches[watch].blocker = other
            if clauses.deleted[watch // 2] or (not true[other] and _moves_on(clauses, watch)):
                stays = False
            elif true[other ^ 1]:
                return True, size
            elif not true[other]:
                size = _assign(clauses, other, size)
        if stays:
            before = watch
        elif before == _NO_WATCH:
            clauses.first_watch[false] = following
        else:
            clauses.watches[before].next = following
        watch = following
    return False, size


@inlined
def _propagate(clauses: _Clauses, done: int, size: int) -> tuple[bool, int]:
    """From the trail's entry `done` on. Returns whether a clause became false, and the size."""
    while done < size:
        conflict, size = _visit_watches(clauses, wide(clauses.trail[done] ^ 1), size)
        if conflict:
            return True, size
        done += 1
    return False, size


@inlined
def _sort_open_first(clauses: _Clauses, clause: int) -> tuple[bool, int]:
    """Returns whether the clause is satisfied, and how many of its literals are not false."""
    literals, begin, count, satisfied = clauses.literals, clauses.starts[clause], 0, False
    for i in range(begin, clauses.starts[clause + 1]):
        literal = literals[i]
        satisfied = satisfied or clauses.true[literal]
        if not clauses.true[literal ^ 1]:
            literals[i], literals[begin + count] = literals[begin + count], literal
            count += 1
    return satisfied, count


@inlined
def _follows(clauses: _Clauses, lemma: Ints, settled: int) -> bool:
    """Whether unit propagation from its negation reaches a conflict."""
    size, conflict = settled, False
    for literal in lemma:
        conflict = conflict or clauses.true[literal]
        if not conflict:
            size = _assign(clauses, wide(literal ^ 1), size)
    if not conflict:
        conflict, size = _propagate(clauses, settled, size)
    for i in range(settled, size):
        clauses.true[clauses.trail[i]] = False
    return conflict


@inlined
def _add(clauses: _Clauses, clause: int, literals: Ints, settled: int) -> tuple[bool, int]:
    """`literals` are those that are not false. Returns whether that refutes all, and the size."""
    if len(literals) == 1:
        return _propagate(clauses, settled, _assign(clauses, wide(literals[0]), settled))
    for side in range(min(len(literals), 2)):
        _watch(clauses, 2 * clause + side, wide(literals[side]))
        clauses.watches[2 * clause + side].blocker = literals[1 - side]
    return len(literals) == 0, settled


@lean_kernel
def _check(
    clauses: _Clauses, steps: Ints, given: int, start: int, until: int, settled: int
) -> tuple[int, int, int]:
    """A step adds clause c or, as ~c, deletes it. Those from `given` on are lemmas.

    Returns the verdict, the step that it stopped at, and how many literals are true for good.
    """
    for step in range(start, until):
        clause = steps[step]
        if clause < 0:
            clauses.deleted[~clause] = True
            continue
        satisfied, count = _sort_open_first(clauses, clause)
        if satisfied:
            continue
        literals = clauses.literals[clauses.starts[clause] : clauses.starts[clause] + count]
        if clause >= given and not _follows(clauses, literals, settled):
            return _WRONG, step, settled
        refuted, settled = _add(clauses, clause, literals, settled)
        if refuted:
            return _REFUTED, step, settled
    return _GOING, until, settled
