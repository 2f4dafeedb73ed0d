"""Beam searches back and forth through a circuit, which keep improving a few of the best routes.

A sweep either starts afresh, or keeps the beginning or the end of a known route and searches for
the rest again. The beams grow wider with the work that has been done.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints, pairs, steady
from optroute._deadline import abandoned_once
from optroute.heuristics.mapping import patterns
from optroute.heuristics.mapping.gate_beam import halving
from optroute.heuristics.mapping.layout import starts
from optroute.heuristics.mapping.layout.placement import annealed_layouts
from optroute.heuristics.mapping.layout.repair import Repair
from optroute.heuristics.mapping.swap_beam.lookahead import Weights
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.heuristics.mapping.swap_beam.routes import Route

_POOL = 5
# How far each field of a weights strays, as the deviation of its logarithm.
_STRAYING = np.array(Weights(0.7, 0.25, 0.35, 0.4, 1.0, 0.7, 0.8, 1.2, 1.5, 0.6))
_MAX_DECAY = 0.85
_MAX_WIDTH = 4096
# Entries of a search's history, and of its states.
_MAX_CELLS = 8_000_000
# A sweep through the whole circuit takes about one part in so many of the work so far.
_PARTS = 40
_EARLY_SWEEPS = 12
# The work of laying one qubit on the device, for each state of that search.
_EMBEDDING_WORK = 30
_TIE = 1e-9
# A circuit that may be built on the device's own graph gets a share of the work for embeddings.
_PERFECT_SHARE, _STRETCH_SHARE, _MOST_JIGSAW_WORK = 0.85, 0.5, 300e6
_JIGSAW_WIDTH, _REPAIR_WIDTH = 300, 60
# A route from such an embedding may need so many times the SWAPs of the lower bound.
_NEAR = 15
# Unless the circuit is tight, an embedding is at most this wide.
_STRETCH_WIDTH = 1_000
# After so much work, a route of so many SWAPs is challenged by a halving.
_BEFORE_A_HALVING, _MANY_SWAPS = 2_000_000, 25
# Its share of the work. With under half a SWAP for each gate, the sweeps are about as good.
_DENSE_SHARE, _SPARSE_SHARE, _LOSING_SHARE = 0.8, 0.5, 0.2
# After so much work of its own, it is losing if its best route is longer by this factor.
_OUTSET, _BEHIND = 15_000_000, 1.06


class Found(NamedTuple):
    """A route, with the weights that found it and the method that it grew from."""

    cost: float
    route: Route
    weights: Weights
    method: str


class Sweeps:
    """One line of work. It depends on nothing but its generator and the routes that it adopts."""

    def __init__(
        self,
        mapper: Mapper,
        rng: np.random.Generator,
        stop: Callable[[], bool] = lambda: False,
        fewest_swaps: int = 0,
        stretches: bool = True,
    ) -> None:
        """`fewest_swaps` is a lower bound. Only if it is 0 is a perfect layout looked for.

        Without `stretches`, only a circuit that may be built on the device has those embedded.
        """
        self._mapper, self._skeleton, self._rng, self._stop = mapper, mapper.skeleton, rng, stop
        self._directions = (mapper.forward.for_one_lane(), mapper.backward.for_one_lane())
        self._free = self._skeleton.layout is None and len(self._skeleton.ends) > 0
        self._may_fit, self._stretches = self._free and not fewest_swaps, self._free and stretches
        self._home = mapper.device.component[mapper.anywhere]
        self._jigsaw = self._may_fit and Repair(self._skeleton, mapper.device, self._home, rng)
        self._fewest_misses = np.inf
        self._line = patterns.line_order(self._skeleton) if self._free else None
        layer = patterns.repeated_layer(self._skeleton)
        self._layer = layer and (Sweeps(Mapper(layer[0]), rng, stop, 1), layer[1])
        self._fewest, self._tight = fewest_swaps, self._free and starts.is_tight(self._skeleton)
        self._halving = halving.suits(self._skeleton) and halving.SuccessiveHalving(
            self._skeleton, mapper.device, rng
        )
        self._jigsaw_work = self._sweeps = self._other_work = self.work_at_best = 0
        self.pool: list[Found] = []
        """The best first."""

    @property
    def work(self) -> int:
        """In states of a beam times wires, which is about proportional to the time taken."""
        inner = self._layer[0].work if self._layer else 0
        inner += self._halving.work if self._halving else 0
        return sum(direction.work for direction in self._directions) + self._other_work + inner

    def sweep(self) -> None:
        """The first is not stopped, so it leaves a route."""
        self._sweeps += 1
        if not self.pool:
            self._placing(back=False)
            return
        with abandoned_once(self._stop, needed=False):
            self._improve()

    def _improve(self) -> None:
        share = _PERFECT_SHARE if self._may_fit else _STRETCH_SHARE
        if self.has_a_jigsaw and self._jigsaw_work < share * self.work:
            before = self.work
            self._perfect() if self._may_fit else self._from_a_stretch(_NEAR * (self._fewest + 10))
            self._jigsaw_work += self.work - before
            return
        if self._halving and self._is_due(self._halving):
            self.adopt(self._halving.play(), "tournament")
            return
        moves = {move: weight for move, weight in self._moves() if weight}
        odds = np.array(list(moves.values()))
        list(moves)[self._rng.choice(len(moves), p=odds / odds.sum())]()

    @property
    def has_a_jigsaw(self) -> bool:
        """Whether a layout that serves all gates, or a long stretch of them, may yet be found."""
        if not (self._tight and self.pool and self._jigsaw_work < _MOST_JIGSAW_WORK):
            return False
        return len(self.pool[0].route.swaps) > (0 if self._may_fit else _NEAR * self._fewest)

    def _is_due(self, games: halving.SuccessiveHalving) -> bool:
        swaps = len(self.pool[0].route.swaps)
        share = _SPARSE_SHARE if 2 * swaps < len(self._skeleton.ends) else _DENSE_SHARE
        if games.work > _OUTSET and games.shortest > _BEHIND * swaps:
            share = _LOSING_SHARE
        return swaps >= _MANY_SWAPS and games.work < share * (self.work - _BEFORE_A_HALVING)

    def _moves(self) -> Iterator[tuple[Callable[[], None], float]]:
        """Each with how likely it is to be next. New starts count for more at first."""
        early, best = 4 if self._sweeps <= _EARLY_SWEEPS else 1, self.pool[0]
        yield self._again, 0.75
        yield lambda: self._placing(self._toss()), 0.12 * early
        yield self._annealing, 0.03 * early * self._free
        promise = 0.03 * early + 0.2 * (best.method == "stretch")
        yield self._from_a_stretch, promise * self._stretches
        yield self._perfect, 0.2 * early * (self._may_fit and len(best.route.swaps) > 0)
        yield self._relocating, 0.2 * (self._free and self._skeleton.model.calibrated)
        yield self._along_a_line, (self._line is not None) * (0.01 + 1e3 * (self._sweeps == 2))
        yield self._mirroring, 0.5 * early * bool(self._layer)

    def cost(self, route: Route) -> float:
        return self._directions[0].cost(route) + self._mapper.ending(route)

    def adopt(
        self,
        route: Route | None,
        method: str,
        weights: Weights | None = None,
        parent: Found | None = None,
    ) -> None:
        """Takes the route into the pool if it is good enough, in place of its parent."""
        forward, backward = self._directions
        if route is None or forward.cost(route) == np.inf:
            return
        route = forward.trimmed(route, self._free)
        route = backward.trimmed(route.backwards()).backwards() if self._free else route
        cost = self.cost(route)
        if parent and cost > parent.cost + _TIE:
            return
        if not self.pool or cost < self.pool[0].cost - 1e-3:
            self.work_at_best = self.work
        found = Found(cost, route, weights or self._mapper.weights, method)
        others = (known for known in self.pool if known is not parent)
        self.pool = sorted([found, *others], key=lambda known: known.cost)[:_POOL]

    def _toss(self, chance: float = 0.5) -> bool:
        """Never true if the layout is given: then no sweep goes backwards or moves the start."""
        return bool(self._free and self._rng.random() < chance)

    def _some_parent(self) -> Found:
        return self.pool[min(self._rng.geometric(0.45), len(self.pool)) - 1]

    def _varied(self, weights: Weights, scale: float) -> Weights:
        centre = np.array(weights) ** 0.85 * np.array(self._mapper.weights) ** 0.15
        tried = Weights(*steady(centre * np.exp(scale * self._rng.normal(0, _STRAYING))).tolist())
        return tried._replace(decay=min(tried.decay, _MAX_DECAY))

    def _new_weights(self) -> Weights:
        if not self.pool:
            return self._mapper.narrow_weights
        return self._varied(
            self.pool[0].weights if self._rng.random() < 0.5 else self._mapper.weights, 1
        )

    def _search(
        self, back: bool, layouts: Ints, weights: Weights, share: float = 0.5,
        opening: Ints | None = None, loose: Bools | None = None, most: float = np.inf,
    ) -> Route | None:  # fmt: skip
        """The route is turned to run forwards. `share` scales the beam's width."""
        skeleton, seed = self._skeleton, int(self._rng.integers(2**48))
        swaps = len(self.pool[0].route.swaps) if self.pool else 0
        moves = swaps + skeleton.qubits + 1
        widest = min(_MAX_WIDTH, _MAX_CELLS // (moves + 6 * skeleton.wire_count))
        affordable = share * self.work / (_PARTS * moves * (skeleton.wire_count + 10))
        route = self._directions[back].search(
            layouts,
            int(max(min(2 + affordable, widest), 1)),
            weights,
            seed,
            opening=opening,
            loose=loose,
            most=min(swaps + moves + 10, most) if self.pool else np.inf,
            stop=self._stop if self.pool else lambda: False,
        )
        return route.backwards() if route and back else route

    def _embedding_width(self, widest: float = np.inf) -> int:
        qubits = self._skeleton.qubits + 1
        most = _MAX_CELLS // (qubits + self._skeleton.graph.n)
        least, parts = (_JIGSAW_WIDTH, 5) if self._tight and self.work > 2e6 else (30, 10)
        width = int(min(least + self.work / (parts * _EMBEDDING_WORK * qubits), most, widest))
        return self._paid_for(width)

    def _paid_for(self, width: int) -> int:
        self._other_work += (_EMBEDDING_WORK * width + 1_000) * (self._skeleton.qubits + 1)
        return width

    def _placing(self, back: bool) -> None:
        """Only the first qubit is placed in advance."""
        layout, loose, weights = self._mapper.anywhere.copy(), None, self._new_weights()
        if self._free:
            first, component = (
                self._directions[back].skeleton.ends[0, 0],
                self._skeleton.graph.component,
            )
            layout[first] = self._rng.choice(np.flatnonzero(component == self._home[first]))
            loose = np.arange(len(layout)) != first
        elif self._skeleton.layout is None:
            loose = np.ones(len(layout), dtype=bool)
        self.adopt(self._search(back, layout[None], weights, loose=loose), "beam", weights)

    def _there_and_back(self, back: bool, layouts: Ints, method: str, most: float = np.inf) -> None:
        """Each sweep starts from the layout that the last one left, for as long as that helps."""
        weights, shortest = self._new_weights(), np.inf
        for turn in count():
            if (route := self._search(back, layouts, weights, most=most)) is None:
                return
            self.adopt(route, method, weights)
            if turn and len(route.swaps) > 0.9 * shortest:
                return
            layouts = (route.layout if back else route.end())[None]
            back, shortest = not back, len(route.swaps) - 0.5

    def _annealing(self) -> None:
        back = self._toss()
        layouts = annealed_layouts(self._directions[back].skeleton, 4, 100, self._rng)
        self._other_work += 200 * layouts.size
        self._there_and_back(back, layouts, "beam")

    def _from_a_stretch(self, most: float = np.inf) -> None:
        back = self._toss()
        widest = max(_STRETCH_WIDTH / max(starts.density(self._skeleton), 1), 1)
        width = self._embedding_width(np.inf if self._tight else widest)
        skeleton = self._directions[back].skeleton
        layout = starts.stretch_layout(skeleton, self._mapper.device, self._home, width, self._rng)
        self._there_and_back(back, layout[None], "stretch", most)

    def _perfect(self) -> None:
        assert self._jigsaw
        if self._tight and self._jigsaw.can_repair:
            layout = self._jigsaw.repaired(self._paid_for(_REPAIR_WIDTH))
        else:
            layout = self._jigsaw.afresh(self._embedding_width())
        if not (misses := len(self._jigsaw.misses(layout))):
            self.adopt(Route(layout, pairs([])), "embedding")
        elif self._tight and misses < self._fewest_misses:
            self._fewest_misses = misses
            self.adopt(self._search(False, layout[None], self._mapper.weights), "embedding")

    def _relocating(self) -> None:
        parent, width = self._some_parent(), self._embedding_width()
        plan = self._directions[0].plan(parent.route)
        route = starts.relocated(self._skeleton, self._mapper.device, plan, width, self._rng)
        if route and (self._mapper.device.component[route.layout] == self._home).all():
            self.adopt(route, parent.method, parent.weights, parent)

    def _along_a_line(self) -> None:
        assert self._line is not None
        device, width = self._mapper.device, self._embedding_width()
        if (line := starts.good_line(device, len(self._line), width, self._rng)) is not None:
            self._other_work += 200 * len(self._skeleton.nodes)
            self.adopt(patterns.along_a_line(self._skeleton, self._line, line), "line")

    def _mirroring(self) -> None:
        assert self._layer
        inner, layers = self._layer
        before = inner.pool[0] if inner.pool else None
        inner.sweep()
        if (best := inner.pool[0]) is not before:
            self.adopt(patterns.back_and_forth(best.route, layers), "mirror", best.weights)

    def _again(self) -> None:
        parent, back = self._some_parent(), self._toss()
        route = parent.route.backwards() if back else parent.route
        kept = max(self._rng.uniform(-1 / 3, 1), 0)
        route, weights = (
            route.until(int(kept * len(route.swaps))),
            self._varied(parent.weights, 0.5),
        )
        loose = self._directions[back].untouched(route) if self._toss(0.8) else None
        found = self._search(back, route.layout[None], weights, 1, route.swaps, loose)
        self.adopt(found, parent.method, weights, parent)
