"""The SAT back end (python-sat)."""

from collections import deque
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

SOLVERS = ("glucose3", "glucose4", "cadical195")
"""In the order of their speed on formulas that take seconds. Kissat was slower than all three."""

_SLICE = 500_000
# For each kind of instance: a module with `memory_needed`, and its class, which has `formula` and
# `solution`.
_ENCODINGS = {
    "swap": ("positions", "PositionEncoding"),
    "reversal": ("reversals", "ReversalEncoding"),
    "teleport": ("teleportation", "TeleportEncoding"),
    "map swaps": ("mapping.swaps", "SwapCountEncoding"),
    "map depth": ("mapping.depth", "DepthEncoding"),
    "paths": ("paths", "PathEncoding"),
    "transpose": ("reversible", "GateEncoding"),
}


class Undecided(Exception):
    """The caller gave up."""


def _module(instance: Any) -> Any:
    return import_module(f"optroute.encodings.{_ENCODINGS[instance._encoding][0]}")


def memory_needed(instance: Any, value: int) -> int:
    return int(_module(instance).memory_needed(instance, value))


def encoded(instance: Any, value: int, seed: int = 0) -> Any:
    """Its formula is satisfiable exactly if some solution costs at most `value`."""
    return getattr(_module(instance), _ENCODINGS[instance._encoding][1])(instance, value, seed)


def decide(instance: Any, value: int, seed: int, workers: int, solver: str = SOLVERS[0]) -> Any:
    """A schedule whose value is at most `value`, or None if there is proven to be none."""
    encoding = encoded(instance, value, seed)
    with _loaded(solver, encoding, lambda: False) as loaded:
        return _schedule(loaded, encoding) if loaded.solve() else None


def decide_in_slices(instance: Any, value: int, seed: int, give_up: Callable[[], bool]) -> Any:
    """The same without a child process, for formulas that are built in a moment.

    MiniSat keeps to a budget of propagations, and lets go of the interpreter lock meanwhile.
    """
    encoding = encoded(instance, value, seed)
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
