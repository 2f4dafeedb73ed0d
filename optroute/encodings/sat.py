"""The SAT back end (python-sat)."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from optroute.encodings import positions, reversals, teleportation
from optroute.problems.routing import RoutingInstance

SOLVERS = ("glucose3", "glucose4", "cadical195")
"""In the order of their speed on formulas that take seconds. Kissat was slower than all three."""

_SLICE = 500_000
# For each model: a class with `formula` and `solution`, and the bytes that it would take.
_ENCODINGS: dict[str, tuple[Any, Callable[[RoutingInstance, int], int]]] = {
    "swap": (positions.PositionEncoding, positions.memory_needed),
    "reversal": (reversals.ReversalEncoding, reversals.memory_needed),
    "teleport": (teleportation.TeleportEncoding, teleportation.memory_needed),
}


class Undecided(Exception):
    """The caller gave up."""


def memory_needed(instance: RoutingInstance, value: int) -> int:
    return _ENCODINGS[instance.model][1](instance, value)


def decide(
    instance: RoutingInstance, value: int, seed: int, workers: int, solver: str = SOLVERS[0]
) -> Any:
    """A schedule whose value is at most `value`, or None if there is proven to be none."""
    encoding = _ENCODINGS[instance.model][0](instance, value, seed)
    with _loaded(solver, encoding, lambda: False) as loaded:
        return _schedule(loaded, encoding) if loaded.solve() else None


def decide_in_slices(
    instance: RoutingInstance, value: int, seed: int, give_up: Callable[[], bool]
) -> Any:
    """The same without a child process, for formulas that are built in a moment.

    MiniSat keeps to a budget of propagations, and lets go of the interpreter lock meanwhile.
    """
    encoding = _ENCODINGS[instance.model][0](instance, value, seed)
    with _loaded("minisat22", encoding, give_up) as loaded:
        while not give_up():
            loaded.prop_budget(_SLICE)
            if (satisfiable := loaded.solve_limited(expect_interrupt=True)) is not None:
                return _schedule(loaded, encoding) if satisfiable else None
    raise Undecided


def _loaded(name: str, encoding: Any, give_up: Callable[[], bool]) -> Any:
    from pysat.solvers import Solver

    solver = Solver(name=name)
    for batch in encoding.formula.batches():
        if give_up():
            solver.delete()
            raise Undecided
        deque(map(solver.solver.add_clause, batch), maxlen=0)
    return solver


def _schedule(solver: Any, encoding: Any) -> Any:
    model = np.array(solver.get_model(), dtype=np.int64)
    true = np.zeros(encoding.formula.variables + 1, dtype=bool)
    true[model[model > 0]] = True
    return encoding.solution(true)
