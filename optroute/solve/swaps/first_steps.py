"""`heuristic` for swaps: the routers that suit the graph, the simple bounds, and annealing."""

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
from optroute.solve.lanes import Stop
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    Step,
    Table,
    by_itself,
)
from optroute.solve.routing import RoutingLedger
from optroute.solve.swaps.haste import route_in_haste
from optroute.solve.swaps.improvers import anneal_briefly, can_reinsert, reinsert
from optroute.solve.swaps.ledger import SwapLedger
from optroute.solve.swaps.params import ROUTING
from optroute.solve.swaps.routers import ROUTERS

# The first that fits is used.
_BY_SHAPE = ("odd-even", "cycle", "modular", "short-round", "hierarchical")


def _try_optimal_routers(ledger: SwapLedger) -> None:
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


class _Starts:
    """The schedules that annealing may start from, by their routers' names."""

    def __init__(self, ledger: SwapLedger) -> None:
        self._ledger, self._clock = ledger, ledger.settings.clock
        self._began, self._reserve = self._clock.seconds, 0.0
        self.found: dict[str, Ints] = {}

    def reserve_time(self) -> None:
        """The other routers cannot be stopped either, and take about as long as the first."""
        self._reserve = 2 * (self._clock.seconds - self._began)

    def done(self) -> bool:
        return self._ledger.closed or self._clock.seconds + self._reserve >= self._clock.limit


def for_depth(lane: Lane) -> bool:
    return bool(lane.ledger.instance.objective == "depth")


def _is_sparse(graph: PlainGraph) -> bool:
    return len(graph.ends) <= ROUTING.sparse_edges * graph.n


def _suits_shapes(lane: Lane) -> bool:
    graph = lane.ledger.instance.graph
    each = ROUTING.grid_seconds if _is_sparse(graph) else ROUTING.shape_seconds
    affordable = graph.n * each < lane.clock.limit + 0.5 or graph.degrees.max() <= 2
    return bool(affordable and (for_depth(lane) or graph.n > ROUTING.large_vertices))


def _by_shape(lane: Lane, _: Stop) -> None:
    found = lane.shared(_Starts).found
    for name in _BY_SHAPE:
        if (swaps := ROUTERS[name].attempt(lane.ledger)) is not None:
            found[name] = swaps
            return


def _first_schedule(lane: Lane, _: Stop) -> None:
    starts = lane.shared(_Starts)
    if not starts.found:
        starts.found = route_in_haste(lane.ledger) or {"greedy": route_at_once(lane.ledger)}
    starts.reserve_time()


def _suits_greedy(lane: Lane) -> bool:
    """On a grid of many dimensions greedy matchings stall, and what ends them is slow and deep."""
    found = lane.shared(_Starts).found
    return "greedy" not in found and not (for_depth(lane) and "three-round" in found)


def _greedily(lane: Lane, _: Stop) -> None:
    lane.shared(_Starts).found["greedy"] = route_at_once(lane.ledger)


def _suits_the_tree_router(lane: Lane) -> bool:
    """A spanning tree of another graph is good for its worst case, and seldom for more."""
    instance = lane.ledger.instance
    suits = is_tree(instance.graph) and instance.lengths.sum() <= ROUTING.tree_distance
    return for_depth(lane) and (suits or 2 * lane.ledger.upper > 3 * instance.graph.n)


def _on_a_tree(lane: Lane, _: Stop) -> None:
    ledger, fit = lane.ledger, partial(centroid_greedy.fit, stop=lane.shared(_Starts).done)
    router = fit_components(fit, ledger.instance.graph, ledger.settings.seed)
    assert router is not None
    ledger.offer(router.route(ledger.instance.goal), "centroid-greedy")


def _suits_planning(lane: Lane) -> bool:
    return (
        _is_sparse(lane.ledger.instance.graph) and "short-round" not in lane.shared(_Starts).found
    )


def _by_plan(lane: Lane, _: Stop) -> None:
    ledger, starts, deep = lane.ledger, lane.shared(_Starts), for_depth(lane)
    graph, goal, seed = ledger.instance.graph, ledger.instance.goal, ledger.settings.seed
    affordable = lane.clock.limit >= ROUTING.two_legs_seconds * graph.n
    if deep and affordable and suits_two_legs(ledger.instance):
        for legs in routes_in_two_legs(graph, goal, seed, starts.done):
            ledger.offer(legs, "two legs")
    elif (swaps := route_by_plan(graph, goal, seed, deep, starts.done)) is not None:
        ledger.offer(starts.found.setdefault("planned", swaps), "planned")


def _anneal(lane: Lane, _: Stop) -> None:
    ledger, starts = lane.ledger, lane.shared(_Starts)
    if for_depth(lane):
        anneal_briefly(ledger, ledger.swaps, ledger.method, starts.done)
    else:
        # Not from token swapping: its schedules are deep, and a sweep's cost grows with the depth.
        origin = min(
            starts.found, key=lambda name: (name != "short-round", len(starts.found[name]))
        )
        anneal_briefly(ledger, starts.found[origin], origin, starts.done)


def _reinsert(lane: Lane, _: Stop) -> None:
    reinsert(lane.ledger, ROUTING.reinserting_seconds, 0, lane.shared(_Starts).done)


def _in_time(step: Step) -> Group:
    return Group(
        (step,), applies=lambda lane: not (lane.ledger.hurried or lane.shared(_Starts).done())
    )


OPTIMAL_ROUTER = by_itself("optimal router", _try_optimal_routers)
LATER_BOUNDS = by_itself("later bounds", lambda ledger: ledger.prove_later_bounds())
_IF_IN_TIME = (
    Step("greedy", _greedily, applies=_suits_greedy),
    Step("tree router", _on_a_tree, applies=_suits_the_tree_router),
    by_itself(
        "token swapping",
        ROUTERS["token-swapping"].attempt,
        applies=lambda lane: not for_depth(lane),
    ),
    Step("planned routes", _by_plan, applies=_suits_planning),
    Step("brief annealing", _anneal),
    Step("brief reinsertion", _reinsert, applies=lambda lane: can_reinsert(lane.ledger)),
)
HEURISTICS: Table = (
    Step("router for the shape", _by_shape, applies=_suits_shapes),
    Step("first schedule", _first_schedule),
    LATER_BOUNDS,
    *map(_in_time, _IF_IN_TIME),
)
HEURISTIC = Portfolio((OPTIMAL_ROUTER, *HEURISTICS))
