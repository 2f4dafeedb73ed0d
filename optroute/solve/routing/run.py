"""Runs one method on one routing instance, from the first bound to the checked result."""

from functools import partial

from optroute._errors import InputError, NotApplicableError
from optroute.problems.limits import check_swap_count
from optroute.problems.result import Result
from optroute.problems.routing import RoutingInstance
from optroute.solve.registry import Method
from optroute.solve.routing.improvers import polish
from optroute.solve.routing.ledger import RoutingLedger
from optroute.solve.routing.polynomial import prove_cut_bounds, prove_quick_bounds, run_router
from optroute.solve.settings import Settings
from optroute.verify.result import check_result


def solve_routing(instance: RoutingInstance, method: Method, settings: Settings) -> Result:
    if method.kind == "exact" and instance.objective not in method.objectives:
        raise NotApplicableError(
            f"method {method.name!r} minimizes {' or '.join(method.objectives)}, "
            f"not {instance.objective}"
        )
    if settings.factor_routers and not method._takes_factors:
        raise InputError(f"method {method.name!r} has no factors to choose routers for")
    if method.model == "swap":
        check_swap_count(int(instance._lengths.sum()) // 2)
    ledger = RoutingLedger(instance, settings)
    result = ledger.run(partial(_run, ledger, method))
    check_result(result)
    return result


def _run(ledger: RoutingLedger, method: Method) -> None:
    settings = ledger.settings
    prove_quick_bounds(ledger)
    if method.kind == "polynomial":
        run_router(ledger, method)
    elif method.kind == "strategy":
        method._load()(ledger)
    else:
        prove_cut_bounds(ledger)
        method._load().settle(ledger)
    # A polynomial method's schedule stays as its paper has it, and `heuristic` watches no clock.
    by_default = method.kind != "polynomial" and method.name != "heuristic"
    if ledger.instance.objective == "depth" and ledger.best and (by_default or settings.polish):
        polish(ledger, settings.polish, settings.clock.expired)
