"""Solving an instance, whatever its problem."""

from dataclasses import replace
from typing import Any

from optroute._errors import SolverError, VerificationError
from optroute._interrupts import keeping
from optroute.columns.lookup import column_of, method_of
from optroute.problems.result import Result
from optroute.solve.runner import marked_if_interrupted, run_method
from optroute.solve.settings import Settings, checked_settings
from optroute.verify.result import check_result


def solved(instance: Any, settings: Settings) -> Result[Any, Any]:
    column = column_of(instance)
    method = method_of(column, settings.method)
    instance = column.prepared(instance, method, settings)
    with keeping():
        if column.solve:
            found = column.solve(instance, method, settings)
        else:
            found = run_method(column.ledger(column.plain(instance), settings), method)
        result = replace(for_the_user(instance, found), seconds=settings.clock.seconds)
        return marked_if_interrupted(result)


def for_the_user(instance: Any, found: Result[Any, Any]) -> Result[Any, Any]:
    """What solvers found, with the instance's labels, and replayed in that form."""
    column = column_of(instance)
    result = replace(found, instance=instance, solution=column.solution(instance, found.solution))
    result = column.revalued(result)
    if column.replays_again:
        try:
            check_result(result, column.verifier)
        except VerificationError as error:
            raise SolverError(f"the solution did not survive being written out: {error}") from error
    return result


def solve_instance(
    instance: Any,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Result[Any, Any]:
    """`options` are the others that all solving functions share."""
    return solved(instance, checked_settings(method, time_limit, seed, **options))
