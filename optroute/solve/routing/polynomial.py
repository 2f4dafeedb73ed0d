"""Runs the polynomial routers and the simple bounds on a ledger."""

from collections.abc import Callable
from functools import partial
from typing import Any

from optroute._errors import InputError, NotApplicableError
from optroute.bounds import instance as bounds
from optroute.bounds import reversals, teleportation
from optroute.bounds.cuts import cuts
from optroute.heuristics.router import Fit, Router, fit_components
from optroute.problems.graph import Graph
from optroute.solve.registry import Method, method_named, methods
from optroute.solve.routing.ledger import RoutingLedger


def prove_quick_bounds(ledger: RoutingLedger) -> None:
    instance = ledger.instance
    if instance.model == "reversal":
        ledger.prove(reversals.distance(instance), "distance")
    elif instance.model == "teleport":
        ledger.prove(teleportation.any_move(instance), "distance")
    else:
        ledger.prove(bounds.distance(instance), "distance")
        ledger.prove(bounds.total_distance(instance), "total distance")
    if instance.objective == "swaps":
        ledger.prove(bounds.cycle_structure(instance), "cycle structure")
        ledger.prove(bounds.few_tokens(instance), "few tokens")


def prove_cut_bounds(ledger: RoutingLedger) -> None:
    instance = ledger.instance
    by_objective = {
        "depth": cuts,
        "swaps": bounds.net_flow,
        "time": reversals.cuts,
        "rounds": teleportation.cuts,
    }
    if not ledger.closed:
        ledger.prove(by_objective[instance.objective](instance), "cuts")
    if not ledger.closed and instance.model == "teleport":
        ledger.prove(
            teleportation.congestion(instance, ledger.settings.clock.expired), "congestion"
        )


def try_router(ledger: RoutingLedger, method: Method) -> Any:
    """Offers and returns the method's schedule, if it fits the graph."""
    instance, settings = ledger.instance, ledger.settings
    if method.model == "teleport":
        found = method._load()(instance, settings.seed)
    else:
        router = fit_components(_fit(ledger, method), instance.graph, settings.seed)
        found = router and router.route(instance._goal)
    if found is not None:
        (ledger.offer_swaps if method.model == "swap" else ledger.offer)(found, method.name)
        if instance.objective in method.optimal_for:
            ledger.prove(int(ledger.upper), method.name)
    return found


def try_optimal_routers(ledger: RoutingLedger) -> None:
    """Settle the instance if each of its components has a router that is proven optimal."""
    objective, used = ledger.instance.objective, {}
    optimal = [m for m in methods() if m.kind == "polynomial" and objective in m.optimal_for]

    def fit(graph: Graph, seed: int) -> Router | None:
        for method in optimal:
            if router := method._load()(graph, seed):
                used[method.name] = True
                fitted: Router = router
                return fitted
        return None

    if router := fit_components(fit, ledger.instance.graph, ledger.settings.seed):
        name = "+".join(used) or "identity"
        ledger.offer_swaps(router.route(ledger.instance._goal), name)
        ledger.prove(int(ledger.upper), name)


def run_router(ledger: RoutingLedger, method: Method) -> None:
    """One named polynomial method, with the simple bounds beside it."""
    if try_router(ledger, method) is None:
        graph, factors = ledger.instance.graph, ledger.settings.factor_routers
        needs = method.graphs + (" whose factors fit {} and {}".format(*factors) if factors else "")
        raise NotApplicableError(
            f"method {method.name!r} needs {needs}, and {graph.name or 'this graph'} is not one"
        )
    prove_cut_bounds(ledger)


def _fit(ledger: RoutingLedger, method: Method) -> Fit:
    fit: Callable[..., Router | None] = method._load()
    if not (names := ledger.settings.factor_routers):
        return fit
    factors = [method_named(name) for name in names]
    for factor in factors:
        if factor.kind != "polynomial":
            raise InputError(f"a factor's router must be a polynomial method, not {factor.name!r}")
    return partial(fit, factors=tuple(factor._load() for factor in factors))
