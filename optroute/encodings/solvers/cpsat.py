"""The CP-SAT back end (OR-Tools)."""

from typing import Any

import numpy as np

from optroute._arrays import Bools
from optroute._errors import SolverError
from optroute.encodings.catalogue import linear_encoding
from optroute.encodings.linear import LinearModel


def decide(instance: Any, value: int, seed: int, workers: int) -> Any:
    """A schedule whose value is at most `value`, or None if there is proven to be none."""
    encoding = linear_encoding(instance, value)
    true = solve(encoding.model, seed, workers)
    return None if true is None else encoding.solution(true)


def solve(linear: LinearModel, seed: int, workers: int) -> Bools | None:
    from ortools.sat.python import cp_model

    model, matrix = cp_model.CpModel(), linear.matrix()
    variables = [model.new_bool_var("") for _ in range(linear.variables)]
    starts, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for row, bounds in enumerate(zip(linear.lower.tolist(), linear.upper.tolist(), strict=True)):
        span = slice(starts[row], starts[row + 1])
        total = cp_model.LinearExpr.weighted_sum(
            [variables[x] for x in columns[span]], values[span]
        )
        model.add_linear_constraint(total, *bounds)
    solver = solved(model, seed, workers, linearization_level=2 if linear.relaxes_well else 1)
    if solver is None:
        return None
    return np.array([solver.boolean_value(x) for x in variables], dtype=bool)


def solved(model: Any, seed: int, workers: int, **parameters: int) -> Any:
    """The solver with its solution, or None if there is proven to be none."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    for name, value in {"num_workers": workers, "random_seed": seed % 2**31, **parameters}.items():
        setattr(solver.parameters, name, value)
    status = solver.solve(model)
    if status not in (cp_model.INFEASIBLE, cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SolverError(f"CP-SAT ended with status {solver.status_name(status)}")
    return None if status == cp_model.INFEASIBLE else solver
