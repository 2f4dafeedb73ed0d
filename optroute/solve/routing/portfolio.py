"""`heuristic` for swaps: the routers that suit the graph, the simple bounds, and annealing."""

from optroute.heuristics.greedy import route_greedily
from optroute.heuristics.planning import route_by_plan
from optroute.problems.arrays import Ints
from optroute.solve.registry import method_named
from optroute.solve.routing.improvers import anneal_briefly
from optroute.solve.routing.ledger import RoutingLedger
from optroute.solve.routing.polynomial import prove_cut_bounds, try_optimal_routers, try_router

# The first that fits is used.
_BY_SHAPE = ("odd-even", "cycle", "modular", "short-round", "hierarchical")
# Past this size a product's router is the best start for few swaps too, being so shallow.
_LARGE_VERTICES = 300
# With more edges a vertex than this there are no holes to plan around, and planning is slow.
_SPARSE_EDGES = 3
# What the router for a product of many factors takes, with no way to stop it.
_SHAPE_SECONDS_PER_VERTEX = 0.0015
# The tree router is not compiled, so past this total distance it runs only for its guarantee.
_TREE_DISTANCE = 300_000


def heuristic(ledger: RoutingLedger) -> None:
    try_optimal_routers(ledger)
    route_heuristically(ledger)


def route_at_once(ledger: RoutingLedger) -> Ints:
    """Offers and returns the greedy schedule."""
    swaps = route_greedily(ledger.instance.graph, ledger.instance._goal, ledger.settings.seed)
    ledger.offer_swaps(swaps, "greedy")
    return swaps


def route_heuristically(ledger: RoutingLedger) -> None:
    """One router and the bounds run whatever the time, so that there is always an answer."""
    if ledger.closed:
        return
    instance, settings, clock = ledger.instance, ledger.settings, ledger.settings.clock
    goal, for_depth, began = instance._goal, instance.objective == "depth", clock.seconds
    starts: dict[str, Ints] = {}
    sparse = len(instance.graph._ends) <= _SPARSE_EDGES * instance.graph._n
    affordable = sparse or instance.graph._n * _SHAPE_SECONDS_PER_VERTEX < clock.limit + 0.5
    if affordable and (for_depth or instance.graph._n > _LARGE_VERTICES):
        _route_by_shape(ledger, starts)
    if not starts:
        starts["greedy"] = route_at_once(ledger)
    # The other routers cannot be stopped either, and take about as long as the first.
    reserve = 2 * (clock.seconds - began)
    prove_cut_bounds(ledger)

    def done() -> bool:
        return ledger.closed or clock.seconds + reserve >= clock.limit

    if "greedy" not in starts and not done():
        starts["greedy"] = route_at_once(ledger)
    if for_depth and instance._lengths.sum() <= _TREE_DISTANCE and not done():
        try_router(ledger, method_named("tree"))
    if for_depth and ledger.upper > 3 * (instance.graph._n - 1) and not done():
        # A spanning tree is good for its guarantee, and seldom for more.
        try_router(ledger, method_named("spanning-tree"))
    if not for_depth and not done():
        try_router(ledger, method_named("token-swapping"))
    if sparse and "short-round" not in starts and not done():
        swaps = route_by_plan(instance.graph, goal, settings.seed, for_depth, done)
        if swaps is not None:
            ledger.offer(starts.setdefault("planned", swaps), "planned")
    if done():
        return
    if for_depth:
        anneal_briefly(ledger, ledger.swaps, ledger.method, done)
    else:
        # Not from token swapping: its schedules are deep, and a sweep's cost grows with the depth.
        origin = min(starts, key=lambda name: (name != "short-round", len(starts[name])))
        anneal_briefly(ledger, starts[origin], origin, done)


def _route_by_shape(ledger: RoutingLedger, starts: dict[str, Ints]) -> None:
    for name in _BY_SHAPE:
        if (swaps := try_router(ledger, method_named(name))) is not None:
            starts[name] = swaps
            return
