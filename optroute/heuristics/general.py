"""Fits the algorithms that need no structure to a graph."""

import math

from optroute.heuristics.greedy import route_greedily
from optroute.heuristics.planning import route_by_plan
from optroute.heuristics.router import Router
from optroute.heuristics.token_swapping import swap_tokens
from optroute.problems.arrays import Ints
from optroute.problems.graph import Graph


def fit_greedy(graph: Graph, seed: int) -> Router:
    return Router(lambda goal: route_greedily(graph, goal, seed), math.inf)


def fit_planned(graph: Graph, seed: int) -> Router:
    def route(goal: Ints) -> Ints:
        swaps = route_by_plan(graph, goal, seed, for_depth=True, stop=lambda: False)
        assert swaps is not None
        return swaps

    return Router(route, math.inf)


def fit_token_swapping(graph: Graph, seed: int) -> Router:
    return Router(lambda goal: swap_tokens(graph, goal, seed), math.inf)
