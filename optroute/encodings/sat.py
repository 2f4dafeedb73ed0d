"""The SAT back end (python-sat)."""

import os
from typing import Any

import numpy as np

from optroute.encodings.positions import PositionEncoding
from optroute.problems.arrays import Ints
from optroute.problems.routing import RoutingInstance

SOLVERS = os.environ.get("S", "glucose4,cadical195").split(",")
"""A seed picks one of these, so that neighbouring seeds race different solvers."""


class Undecided(Exception):
    """The budget of conflicts ran out."""


def decide(instance: RoutingInstance, value: int, seed: int, workers: int) -> Ints | None:
    """A schedule whose value is at most `value`, or None if there is proven to be none."""
    encoding = PositionEncoding(instance, value)
    with _loaded(SOLVERS[seed % len(SOLVERS)], encoding) as solver:
        return _schedule(solver, encoding) if solver.solve() else None


def decide_within(instance: RoutingInstance, value: int, propagations: int) -> Ints | None:
    """The same, brief enough to need no child process. MiniSat keeps to its budget closely."""
    encoding = PositionEncoding(instance, value)
    with _loaded("minisat22", encoding) as solver:
        solver.prop_budget(propagations)
        satisfiable = solver.solve_limited(expect_interrupt=True)
        if satisfiable is None:
            raise Undecided
        return _schedule(solver, encoding) if satisfiable else None


def _loaded(name: str, encoding: PositionEncoding) -> Any:
    from pysat.solvers import Solver

    solver = Solver(name=name)
    add = solver.solver.add_clause
    for batch in encoding.formula.batches():
        for clause in batch:
            add(clause)
    return solver


def _schedule(solver: Any, encoding: PositionEncoding) -> Ints:
    model = np.array(solver.get_model(), dtype=np.int64)
    true = np.zeros(encoding.formula.variables + 1, dtype=bool)
    true[model[model > 0]] = True
    return encoding.swaps(true)
