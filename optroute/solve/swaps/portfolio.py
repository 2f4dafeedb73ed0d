"""`heuristic` for swaps: the routers that suit the graph, the simple bounds, and annealing."""

from collections.abc import Callable
from functools import partial
from typing import Any

from optroute._arrays import Ints
from optroute.graphs.plain import PlainGraph
from optroute.graphs.shapes import is_tree
from optroute.heuristics.router import Router, fit_components
from optroute.heuristics.swaps import centroid_greedy
from optroute.heuristics.swaps.across_and_down import routes_in_two_legs, suits_two_legs
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.heuristics.swaps.planning import route_by_plan
from optroute.solve.routing import RoutingLedger
from optroute.solve.swaps.haste import route_in_haste
from optroute.solve.swaps.improvers import anneal_briefly, can_reinsert, reinsert
from optroute.solve.swaps.ledger import SwapLedger
from optroute.solve.swaps.routers import ROUTERS

# The first that fits is used.
_BY_SHAPE = ("odd-even", "cycle", "modular", "short-round", "hierarchical")
# Past this size a product's router is the best start for few swaps too, being so shallow.
_LARGE_VERTICES = 300
# With more edges a vertex than this there are no holes to plan around, and planning is slow.
_SPARSE_EDGES = 3
# What the router for a product takes, with no way to stop it: of many factors, and of few.
_SHAPE_SECONDS_PER_VERTEX, _GRID_SECONDS_PER_VERTEX = 0.0015, 0.0001
# The tree router is not compiled, so past this total distance it runs only for its worst case.
_TREE_DISTANCE = 300_000
_TWO_LEGS_SECONDS_PER_VERTEX = 0.004
_REINSERTING_SECONDS = 0.2


def heuristic(ledger: SwapLedger) -> None:
    try_optimal_routers(ledger)
    route_heuristically(ledger)


def try_optimal_routers(ledger: SwapLedger) -> None:
    """Settle the instance if each of its components has a router that is proven optimal."""
    objective, used = ledger.instance.objective, {}
    optimal = [method for method in ROUTERS.values() if objective in method.optimal_for]

    def fit(graph: PlainGraph, seed: int) -> Router | None:
        for method in optimal:
            if router := method.fit(graph, seed):
                used[method.name] = True
                return router
        return None

    if router := fit_components(fit, ledger.instance.graph, ledger.settings.seed):
        name = "+".join(used) or "identity"
        ledger.offer(router.route(ledger.instance.goal), name)
        ledger.prove(int(ledger.upper), name)


def route_at_once(ledger: RoutingLedger[Any]) -> Ints:
    """Offers and returns the greedy schedule."""
    swaps = route_greedily(ledger.instance.graph, ledger.instance.goal, ledger.settings.seed)
    ledger.offer_swaps(swaps, "greedy")
    return swaps


def route_heuristically(ledger: SwapLedger) -> None:
    """One router and the bounds run whatever the time, so that there is always an answer."""
    if ledger.closed:
        return
    instance, clock = ledger.instance, ledger.settings.clock
    for_depth, began = instance.objective == "depth", clock.seconds
    starts: dict[str, Ints] = {}
    sparse = len(instance.graph.ends) <= _SPARSE_EDGES * instance.graph.n
    each = _GRID_SECONDS_PER_VERTEX if sparse else _SHAPE_SECONDS_PER_VERTEX
    affordable = instance.graph.n * each < clock.limit + 0.5
    affordable |= bool(instance.graph.degrees.max() <= 2)
    if affordable and (for_depth or instance.graph.n > _LARGE_VERTICES):
        _route_by_shape(ledger, starts)
    if not starts:
        starts = route_in_haste(ledger) or {"greedy": route_at_once(ledger)}
    # The other routers cannot be stopped either, and take about as long as the first.
    reserve = 2 * (clock.seconds - began)
    ledger.prove_later_bounds()
    if ledger.hurried:
        return

    def done() -> bool:
        return ledger.closed or clock.seconds + reserve >= clock.limit

    # On a grid of many dimensions, greedy matchings stall, and what finishes them is slow and deep.
    if "greedy" not in starts and not (for_depth and "three-round" in starts) and not done():
        starts["greedy"] = route_at_once(ledger)
    # A spanning tree of another graph is good for its worst case, and seldom for more.
    suits = is_tree(instance.graph) and instance.lengths.sum() <= _TREE_DISTANCE
    if for_depth and (suits or 2 * ledger.upper > 3 * instance.graph.n) and not done():
        _route_on_tree(ledger, done)
    if not for_depth and not done():
        ROUTERS["token-swapping"].attempt(ledger)
    if sparse and "short-round" not in starts and not done():
        _route_by_plan(ledger, starts, done)
    if done():
        return
    if for_depth:
        anneal_briefly(ledger, ledger.swaps, ledger.method, done)
    else:
        # Not from token swapping: its schedules are deep, and a sweep's cost grows with the depth.
        origin = min(starts, key=lambda name: (name != "short-round", len(starts[name])))
        anneal_briefly(ledger, starts[origin], origin, done)
        if can_reinsert(ledger) and not done():
            reinsert(ledger, _REINSERTING_SECONDS, 0, done)


def _route_by_plan(ledger: SwapLedger, starts: dict[str, Ints], stop: Callable[[], bool]) -> None:
    instance, settings = ledger.instance, ledger.settings
    graph, for_depth = instance.graph, instance.objective == "depth"
    affordable = settings.clock.limit >= _TWO_LEGS_SECONDS_PER_VERTEX * graph.n
    if for_depth and affordable and suits_two_legs(instance):
        for legs in routes_in_two_legs(graph, instance.goal, settings.seed, stop):
            ledger.offer(legs, "two legs")
    elif (swaps := route_by_plan(graph, instance.goal, settings.seed, for_depth, stop)) is not None:
        ledger.offer(starts.setdefault("planned", swaps), "planned")


def _route_on_tree(ledger: SwapLedger, stop: Callable[[], bool]) -> None:
    instance, fit = ledger.instance, partial(centroid_greedy.fit, stop=stop)
    router = fit_components(fit, instance.graph, ledger.settings.seed)
    assert router is not None
    ledger.offer(router.route(instance.goal), "centroid-greedy")


def _route_by_shape(ledger: SwapLedger, starts: dict[str, Ints]) -> None:
    for name in _BY_SHAPE:
        if (swaps := ROUTERS[name].attempt(ledger)) is not None:
            starts[name] = swaps
            return
