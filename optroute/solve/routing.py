"""Runs one method on one routing instance, from the first bound to the checked result."""

import logging
from functools import partial

from optroute._errors import InputError, NotApplicableError
from optroute.problems.limits import check_swap_count
from optroute.problems.result import Result
from optroute.problems.routing import RoutingInstance
from optroute.solve.child import Crashed
from optroute.solve.improvers import polish
from optroute.solve.ledger import Ledger
from optroute.solve.polynomial import prove_cut_bounds, prove_quick_bounds, run_router
from optroute.solve.race import race
from optroute.solve.registry import Method
from optroute.solve.settings import Settings
from optroute.verify.result import check_result


def solve_routing(instance: RoutingInstance, method: Method, settings: Settings) -> Result:
    """Ctrl-C or a solver's failure ends the run with the best so far, if there is any."""
    if method.kind == "exact" and instance.objective not in method.objectives:
        raise NotApplicableError(
            f"method {method.name!r} minimizes {' or '.join(method.objectives)}, "
            f"not {instance.objective}"
        )
    if settings.factor_routers and not method._takes_factors:
        raise InputError(f"method {method.name!r} has no factors to choose routers for")
    if method.model == "swap":
        check_swap_count(int(instance._lengths.sum()) // 2)
    ledger, interrupted = Ledger(instance, settings), False
    try:
        _run(ledger, method)
    except KeyboardInterrupt:
        if ledger.best is None:
            raise
        interrupted = True
    except Crashed as error:
        if ledger.best is None:
            raise
        logging.getLogger("optroute").warning("optroute: stopped with the best so far: %s", error)
    result = ledger.result(interrupted)
    check_result(result)
    return result


def _run(ledger: Ledger, method: Method) -> None:
    settings = ledger.settings
    prove_quick_bounds(ledger)
    if method.kind == "polynomial":
        run_router(ledger, method)
    elif method.kind == "strategy":
        method._load()(ledger)
    else:
        prover = method._load()
        prove_cut_bounds(ledger)
        prover.check_fits(ledger)
        race(ledger, [partial(prover.climb, ledger)], settings.clock.limit)
        if not ledger.closed and not settings.clock.expired():
            prover.check_fits(ledger)
    # A polynomial method's schedule stays as its paper has it, and `heuristic` watches no clock.
    by_default = method.kind != "polynomial" and method.name != "heuristic"
    if ledger.instance.objective == "depth" and ledger.best and (by_default or settings.polish):
        polish(ledger, settings.polish, settings.clock.expired)
