"""Runs one method on one ledger, whatever the problem."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from optroute._compiling.forecasts import expecting
from optroute._errors import InputError, NotApplicableError, note_no_effect
from optroute._failures import Crashed
from optroute._interrupts import keeping, searching, take_signal
from optroute.problems.result import Result
from optroute.problems.routing import check_no_depth_limit, depth_limit
from optroute.solve.lanes import failing_as
from optroute.solve.ledger import Ledger
from optroute.solve.methods import Runnable
from optroute.solve.parts import pools
from optroute.solve.parts.journal import discard
from optroute.solve.settings import CallbackError


def run_method(ledger: Ledger[Any, Any], method: Runnable) -> Result[Any, Any]:
    """The result holds the plain instance and solution, or the best so far after a crash."""
    _check_applies(ledger, method)
    limited = depth_limit(ledger.instance) is not None
    steps = method.within_depth if limited and method.within_depth else method.run
    log = ledger.settings.steps
    ledger.settings.watch(ledger)
    if scheduler := ledger.settings.spread.scheduler:
        pools.pool_of(
            0, scheduler
        ).close()  # A wrong address shows now, and not after the first steps.

    def work() -> None:
        with searching(), failing_as(Crashed), expecting(lambda: ledger.forecasts(method.name)):
            with log.running("first bounds"):
                ledger.prove_first_bounds()
            if ledger.settings.start:
                with log.running("start"):
                    ledger.go_on_from(ledger.settings.start)
            if not ledger.closed:
                with nullcontext() if method.kind == "strategy" else log.running(method.name):
                    steps(ledger)
            with log.running("finishing"):
                ledger.finish(method.kind)

    try:
        with keeping():
            result = ledger.run(work)
            if ledger.closed:
                discard(ledger.settings.spread.journal)
            if scheduler and not ledger.was_split:
                note_no_effect(
                    "scheduler", "this run had no long proof of a kind that can be split"
                )
            return marked_if_interrupted(result)
    except CallbackError as carrier:
        error = carrier.error
    raise error


def marked_if_interrupted(result: Result[Any, Any]) -> Result[Any, Any]:
    """The result reports a signal that was held, which would otherwise be raised in its place."""
    return replace(result, interrupted=True) if take_signal() else result


def _check_applies(ledger: Ledger[Any, Any], method: Runnable) -> None:
    objective, settings = ledger.instance.objective, ledger.settings
    if method.kind == "exact" and objective not in method.objectives:
        raise NotApplicableError(
            f"method {method.name!r} minimizes {' or '.join(method.objectives)}, not {objective}"
        )
    if settings.factor_routers and not method.takes_factors:
        raise InputError(f"method {method.name!r} has no factors to choose routers for")
    if settings.permuters and not method.takes_permuters:
        raise InputError(f"method {method.name!r} takes no permuter")
    if not method.within_depth:
        check_no_depth_limit(ledger.instance, f"method {method.name!r}")
    ledger.check_solvable(method.model)
