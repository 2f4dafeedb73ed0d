"""`heuristic`, `auto` and `exact` for reversals and for teleportation."""

from dataclasses import replace
from functools import partial
from itertools import count

from optroute.encodings import sat
from optroute.encodings.catalogue import sat_memory
from optroute.heuristics.reversals import products
from optroute.heuristics.reversals.binary_sort import fit_gdc
from optroute.heuristics.router import Fit, fit_components
from optroute.heuristics.teleportation.packing import route_by_packing
from optroute.problems.routing import RoutingInstance
from optroute.problems.shapes import is_path
from optroute.solve import provers
from optroute.solve.child import Child
from optroute.solve.race import Stop, race
from optroute.solve.registry import method_named
from optroute.solve.routing import portfolio
from optroute.solve.routing.ledger import RoutingLedger
from optroute.solve.routing.polynomial import prove_cut_bounds, prove_quick_bounds, try_router

# Past this, choosing split points takes many seconds and gains little.
_LOOKAHEAD_VERTICES = 2_000
_SHORT_PIECE = 64
# Odd-even sort wins only if tokens stay near home, and gathering only if few must move.
_FEW_SWAPS = 2_000_000
_FEW_TOKENS = 100
_PACKINGS_BEFORE_SAT = 20


def heuristic(ledger: RoutingLedger) -> None:
    (_reverse if ledger.instance.model == "reversal" else _teleport)(ledger)


def auto(ledger: RoutingLedger) -> None:
    heuristic(ledger)
    _close_gap(ledger)


def exact(ledger: RoutingLedger) -> None:
    """It refuses only after the heuristics, since these often meet the bound."""
    heuristic(ledger)
    _close_gap(ledger, must_prove=True)


def _by_swaps(ledger: RoutingLedger) -> None:
    """What the swap model's heuristic finds is a schedule here too, if it can be a better one."""
    instance = RoutingInstance(ledger.instance.graph, ledger.instance.targets)
    inner = RoutingLedger(instance, replace(ledger.settings, progress=lambda _: None))
    prove_quick_bounds(inner)
    prove_cut_bounds(inner)
    if inner.lower * ledger.model.ticks < ledger.upper:
        portfolio.heuristic(inner)
        ledger.offer_swaps(inner.swaps, inner.method)


def _reverse(ledger: RoutingLedger) -> None:
    instance, settings = ledger.instance, ledger.settings
    graph, on_path = instance.graph, is_path(instance.graph)

    done = ledger.settled

    def attempt(name: str, fit: Fit) -> None:
        if not done() and (router := fit_components(fit, graph, settings.seed)):
            ledger.offer(router.route(instance._goal), name)

    if on_path:
        try_router(ledger, method_named("tbs", "reversal"))
    else:
        portfolio.route_at_once(ledger)
    prove_cut_bounds(ledger)
    if not done() and (instance._lengths > 0).sum() <= _FEW_TOKENS:
        try_router(ledger, method_named("middle-exchange" if on_path else "sparse", "reversal"))
    if graph._n <= _LOOKAHEAD_VERTICES:
        attempt("lookahead", partial(products.fit_line, stop=done))
    else:
        attempt("tbs+atbs", lambda graph, _: fit_gdc(graph, _SHORT_PIECE))
    if not on_path:
        attempt("product", partial(products.fit, stop=done))
    if not done() and not on_path:
        _by_swaps(ledger)
    elif not done() and instance._lengths.sum() <= _FEW_SWAPS:
        try_router(ledger, method_named("odd-even"))


def _teleport(ledger: RoutingLedger) -> None:
    settings = ledger.settings
    if try_router(ledger, method_named("ladder", "teleport")) is None:
        ledger.offer(
            route_by_packing(ledger.instance, settings.seed, settings.clock.expired), "packing"
        )
    prove_cut_bounds(ledger)
    if not ledger.settled():
        _by_swaps(ledger)


def _close_gap(ledger: RoutingLedger, must_prove: bool = False) -> None:
    settings = ledger.settings

    def from_below(stop: Stop) -> None:
        if settings.workers == 1:
            _descend(ledger, 0, settings.clock.allowing(min(settings.clock.limit / 3, 1), stop))
        provers.SAT.climb(ledger, stop)
        if must_prove and not stop():
            provers.SAT.check_fits(ledger, midway=True)
        _descend(ledger, settings.workers, stop)

    if must_prove and not ledger.closed:
        provers.SAT.check_fits(ledger)
    lanes = [partial(_descend, ledger, lane) for lane in range(1, settings.workers)]
    race(ledger, [from_below, *lanes], settings.clock.limit)


def _descend(ledger: RoutingLedger, lane: int, stop: Stop) -> None:
    """Packs again with other seeds, then asks SAT for one less while its model fits."""
    instance, settings = ledger.instance, ledger.settings
    decide = partial(sat.decide, solver=sat.SOLVERS[-lane % len(sat.SOLVERS)])
    with Child() as child:
        for number in count(1):
            if stop():
                return
            value = ledger.below_upper()
            fits = sat_memory(instance, value) * settings.workers <= settings.memory
            if instance.model == "teleport" and (number <= _PACKINGS_BEFORE_SAT or not fits):
                seed = settings.seed + 1000 * number + lane
                rounds = route_by_packing(instance, seed, stop)
                if not stop():
                    ledger.offer(rounds, "packing")
            elif fits:
                provers.ask(ledger, stop, child, "sat", decide, value, lane)
            else:
                return
