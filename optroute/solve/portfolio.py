"""`heuristic`: the routers that suit the graph, the simple bounds, and a dose of annealing."""

from optroute._kernels import interpreting
from optroute.heuristics.greedy import route_greedily
from optroute.heuristics.planning import route_by_plan
from optroute.heuristics.router import fit_components
from optroute.heuristics.sequences import depth_of
from optroute.solve.improvers import anneal_briefly
from optroute.solve.ledger import Ledger
from optroute.solve.polynomial import offer_route, prove_cut_bounds, try_optimal_routers, try_router
from optroute.solve.registry import method_named

# The first that fits is used. The last fits every graph.
_BY_SHAPE = ("odd-even", "cycle", "modular", "short-round", "hierarchical", "spanning-tree")


def heuristic(ledger: Ledger) -> None:
    try_optimal_routers(ledger)
    route_heuristically(ledger)


def route_heuristically(ledger: Ledger) -> None:
    """One router and the bounds run whatever the time, so that there is always an answer."""
    instance, settings = ledger.instance, ledger.settings
    graph, goal, for_depth = instance.graph, instance._goal, instance.objective == "depth"

    def done() -> bool:
        # Uncompiled, the graph is so small that an exact method is quicker than all the rest.
        return ledger.closed or settings.clock.expired() or interpreting()

    if ledger.closed:
        return
    starts = {"greedy": route_greedily(graph, goal, settings.seed)}
    ledger.offer(starts["greedy"], "greedy")
    prove_cut_bounds(ledger)
    shaped = False
    if not done():
        if for_depth:
            shaped = _route_by_shape(ledger) == "short-round"
        else:
            try_router(ledger, method_named("token-swapping"))
    if not done() and not shaped:
        starts["planned"] = route_by_plan(graph, goal, settings.seed, for_depth, done)
        ledger.offer(starts["planned"], "planned")
    if for_depth:
        anneal_briefly(ledger, ledger.swaps, ledger.method, done)
    else:
        # A sweep's cost grows with the depth, and token swapping's schedules are deep.
        origin = min(starts, key=lambda name: depth_of(goal, starts[name]) * len(starts[name]) ** 4)
        anneal_briefly(ledger, starts[origin], origin, done)


def _route_by_shape(ledger: Ledger) -> str:
    """Returns the router's name."""
    for name in _BY_SHAPE:
        method = method_named(name)
        if router := fit_components(method._load(), ledger.instance.graph, ledger.settings.seed):
            # A spanning tree is good for its guarantee, and seldom for more.
            if name != "spanning-tree" or router.worst_depth < ledger.upper:
                offer_route(ledger, method, router)
            break
    return name
