"""The formula that every schedule of swaps in so many layers satisfies."""

from itertools import product

import numpy as np

from ..formulas import FALSE, Formula, Number
from ..reading import Part
from .problem import Routing


def layers_formula(routing: Routing, most: int, certificate: Part) -> Formula:
    """For at most `most` layers, or for at most `most` swaps within the limit on the depth."""
    if routing.cost == "depth":
        return _Layers(routing, most, most).formula
    heights = routing.heights(certificate)
    slack = 2 * most - routing.least_moves(heights)
    layers = _Layers(routing, most if routing.max_depth is None else routing.max_depth, slack)
    layers.swap_early()
    layers.limit_waste(heights.tolist(), slack)
    return layers.formula


class _Layers:
    """No token's walk is more than `detour` moves longer than its distance."""

    def __init__(self, routing: Routing, layers: int, detour: int) -> None:
        self.routing, self.layers, self.formula = routing, range(layers), Formula()
        self.around, self.edges = routing.graph.around, routing.graph.edges.tolist()
        formula, hops = self.formula, routing.graph.hops
        self.swap = formula.family(
            "layer {} swaps on edge {}", product(self.layers, range(len(self.edges)))
        )
        self.idle = formula.family(
            "layer {} leaves vertex {} alone", product(self.layers, range(routing.graph.n))
        )
        self.places = {
            (t, k): np.flatnonzero(
                (hops[k] <= t)
                & (hops[routing.goal[k]] <= layers - t)
                & (hops[k] + hops[routing.goal[k]] <= routing.lengths[k] + detour)
            ).tolist()
            for t, k in product(range(layers + 1), routing.tokens)
        }
        self.at = formula.family(
            "after {} layers token {} is on vertex {}",
            ((t, k, v) for (t, k), vertices in self.places.items() for v in vertices),
        )
        self._matchings()
        for (t, k), vertices in self.places.items():
            formula.exactly_one(self.at[t, k, v] for v in vertices)
            for u in vertices:
                self._follow(k, u, t, t + 1)
                self._follow(k, u, t, t - 1)

    def _matchings(self) -> None:
        for t, v in self.idle:
            swaps = [self.swap[t, e] for e in self.around[v].values()]
            self.formula.exactly_one([self.idle[t, v], *swaps])
        for t, e in self.swap:  # The same swap in two layers running cancels.
            self.formula.add(-self.swap[t, e], -self.swap[t + 1, e])

    def _follow(self, k: int, u: int, t: int, then: int) -> None:
        """Where token k is one layer later or earlier, if it is on u after t layers."""
        if (layer := min(t, then)) not in self.layers:
            return
        here, causes = self.at[t, k, u], {u: self.idle[layer, u]}
        causes |= {v: self.swap[layer, e] for v, e in self.around[u].items()}
        self.formula.add(-here, *[self.at[then, k, v] for v in causes])
        for v, cause in causes.items():
            self.formula.add(-here, -cause, self.at[then, k, v])
            if then > t:
                self.formula.add(-here, -self.at[then, k, v], cause)

    def swap_early(self) -> None:
        """A swap of two vertices that were idle in the layer before could be made there."""
        for t, e in self.swap:
            self.formula.add(-self.swap[t, e], *[-self.idle[t - 1, v] for v in self.edges[e]])

    def limit_waste(self, heights: list[int], slack: int) -> None:
        wastes = [self._waste_of_token(k, slack) for k in self.routing.tokens]
        if len(self.routing.tokens) < self.routing.graph.n:
            wastes.append(self._waste_of_free_tokens(heights, slack))
        self.formula.total(wastes, slack)

    def _waste_of_token(self, k: int, slack: int) -> Number:
        formula, hops, at = self.formula, self.routing.graph.hops, self.at
        to_go, by_layer = hops[self.routing.goal[k]].tolist(), []
        for t in self.layers:
            waste: Number = {}
            for u in self.places[t, k]:
                for v in self.around[u]:
                    if (amount := 1 + to_go[v] - to_go[u]) and at[t + 1, k, v] != FALSE:
                        waste[amount] = waste.get(amount) or formula.new()
                        formula.add(-at[t, k, u], -at[t + 1, k, v], waste[amount])
            by_layer.append(waste)
        total = formula.total(by_layer, min(slack, len(self.layers) - to_go[k]))
        for t in self.layers:
            for v in self.places[t, k]:
                if (detour := int(hops[k, v]) + to_go[v] - to_go[k]) in total:
                    formula.add(-at[t, k, v], total[detour])
        return total

    def _waste_of_free_tokens(self, heights: list[int], slack: int) -> Number:
        formula, wastes = self.formula, []
        taken = {
            (t, v): formula.any_of(self.at[t, k, v] for k in self.routing.tokens)
            for t, v in self.idle
        }
        for (e, (u, v)), t in product(enumerate(self.edges), self.layers):
            formula.add(-self.swap[t, e], taken[t, u], taken[t, v])
            waste: Number = {}
            for source, sink in ((u, v), (v, u)):
                if amount := 1 + heights[sink] - heights[source]:
                    waste[amount] = waste.get(amount) or formula.new()
                    formula.add(-self.swap[t, e], taken[t, source], waste[amount])
            wastes.append(waste)
        return formula.total(wastes, slack)
