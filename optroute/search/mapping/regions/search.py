"""An exact search under a cap on spare qubits, for the fewest SWAPs or CNOTs or the least error.

Each region has a lower bound. Within a shape, the region with the least bound is searched a little
beyond it, again and again, until no region can beat the best plan.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute._errors import LimitError
from optroute.encodings.mapping.convex_sets import ConvexSet, convex_sets_of
from optroute.problems.mapping.fusing import Fused, fused_without_loss
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.downsets import lattice_of
from optroute.search.mapping.regions import forward
from optroute.search.mapping.regions.forward import LONE_SWAP, NEVER, Game, Prices, Trail
from optroute.search.mapping.regions.layouts import Layouts, cuts_of, edge_numbers
from optroute.search.mapping.regions.params import REGIONS, RegionParams
from optroute.search.mapping.regions.shapes import Shape
from optroute.search.mapping.regions.tables import Moves, Table, table_of

_MOST_VERTICES, _MOST_NODES = 16, 2_000
# What the arrays of one shape take for each of its layouts, at most.
_BYTES_PER_LAYOUT = 400


class Stopped(Exception):
    """The search was stopped before it could begin."""


class Limits(NamedTuple):
    """Only plans under `upper` are sought. `stop` is told the work since its last call."""

    memory: float
    upper: Callable[[], float]
    stop: Callable[[int], bool]


def suits(skeleton: Skeleton, params: RegionParams = REGIONS) -> bool:
    """Whether the search takes this model, and a region has few enough layouts."""
    size, qubits = skeleton.most_touched, skeleton.qubits - len(skeleton.idle)
    if skeleton.model.timed or skeleton.restore or not qubits or size > _MOST_VERTICES:
        return False
    small = math.perm(size, qubits) <= params.most_layouts
    return small and len(fused_without_loss(skeleton).skeleton.nodes) <= _MOST_NODES


class Circuit:
    """What all shapes share. Its qubits are those that are not idle, numbered anew.

    It raises `LimitError` if the circuit is too large, and `Stopped`. With `runs`, which are for
    a skeleton that has no unitaries, no gates are fused.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        limits: Limits,
        params: RegionParams = REGIONS,
        runs: list[ConvexSet] | None = None,
    ) -> None:
        self.skeleton, self.params = skeleton, params
        as_it_is = Fused(skeleton, np.arange(len(skeleton.nodes)))
        self._fused = fused_without_loss(skeleton) if runs is None else as_it_is
        self.busy = np.setdiff1d(np.arange(skeleton.qubits), skeleton.idle)
        self._runs = convex_sets_of(self._fused.skeleton) if runs is None else runs
        if _BYTES_PER_LAYOUT * math.perm(skeleton.most_touched, len(self.busy)) > limits.memory / 2:
            raise LimitError("the search by regions ran out of memory")
        sides = (skeleton.most_touched - len(self.busy) + 1) << len(self.busy)
        most = int(min(params.most_downsets, limits.memory / 4 / sides))
        lattice = lattice_of(
            self._fused.skeleton, self._runs, most, lambda: limits.stop(params.per_downsets)
        )
        if lattice is None:
            if limits.stop(0):
                raise Stopped
            raise LimitError(f"the search by regions takes {most:,} sets of gates done at most")
        number = np.full(skeleton.qubits + 1, FREE)  # FREE stays FREE, as the last index.
        number[self.busy] = np.arange(len(self.busy))
        own = lattice.runs._replace(one=number[lattice.runs.one], other=number[lattice.runs.other])
        self.lattice = lattice._replace(runs=own, frozen=lattice.frozen[:, self.busy].copy())
        self.measured = number[list(skeleton.measured)]
        self.early_readouts = sum(node.measures for node in skeleton.nodes)
        self.layouts = Layouts(len(self.busy), skeleton.most_touched)
        if (loads := self.table(self.layouts.moves_across(), limits)) is None:
            raise Stopped
        self.loads = loads

    def table(self, moves: Moves, limits: Limits) -> Table | None:
        runs, onward, swap = self.lattice.runs, self.lattice.backward, self.skeleton.model.swap_cost
        return table_of(moves, runs, onward, swap, self.params.slice, limits.stop)

    def plan(self, trail: Trail, last: int, vertices: Ints) -> Plan:
        """The one that ends in this state, for the region with these vertices."""
        path, skeleton = [last], self.skeleton
        while trail.parent[path[-1]] != FREE:
            path.append(int(trail.parent[path[-1]]))
        path.reverse()
        places, swaps = self.layouts.places[trail.layout[path]], list[tuple[int, int]]()
        when, rank = np.zeros((2, len(self._fused.skeleton.nodes)), dtype=np.int64)
        for step, (before, after) in enumerate(pairwise(places), 1):
            if (run := trail.run[path[step]]) != LONE_SWAP:
                nodes = list(self._runs[run].nodes)
                when[nodes], rank[nodes] = len(swaps), step
            swaps += [(before[q], after[q]) for q in np.flatnonzero(before != after)[:1]]
        layout = np.full(skeleton.qubits, FREE)
        layout[self.busy] = vertices[places[0]]
        layout = (
            skeleton.completed(layout, vertices) if skeleton.layout is None else skeleton.layout
        )
        return self._fused.unfused(Plan(layout, pairs(vertices[pairs(swaps)]), when, rank))


class ShapeSearch:
    """The regions of one shape. It can be stopped and run on, by one thread at a time."""

    def __init__(self, circuit: Circuit, shape: Shape) -> None:
        self._circuit, self._shape = circuit, shape
        self._sides, self._across = cuts_of(shape.graph)
        self._bounds = np.zeros(len(shape.vertices), dtype=np.int64)
        self._solved, self._work = np.zeros(len(shape.vertices), dtype=bool), 0

    @property
    def bound(self) -> int:
        """No plan in any of its regions costs less."""
        return int(self._bounds.min())

    def is_open(self, upper: float) -> bool:
        """Whether a region that has not given its plan may have one that costs less than this."""
        return bool(self._unsolved_bounds().min() < min(upper, NEVER))

    def _unsolved_bounds(self) -> Ints:
        return np.where(self._solved, NEVER, self._bounds)

    def survey(self, limits: Limits) -> None:
        """Gives each region a first bound, from the loads alone. Raises `Stopped`."""
        self._bound_at_the_start(sides := self._circuit.layouts.sides(self._sides), None)
        if limits.stop(sides.size * self._circuit.params.per_surveyed):
            raise Stopped

    def plans(self, limits: Limits) -> Iterator[Plan | None]:
        """After each search of a region, its optimal plan if that is a better one."""
        if not self.is_open(limits.upper()):
            return
        game, trail, counted = self._game(), *self._room(limits.memory)
        # Where only SWAPs count, every load is 0 and prunes nothing.
        patience = self._circuit.params.patience * self._circuit.skeleton.model.priced
        due = self._work + patience * game.swapped.size * len(game.frozen)
        while self.is_open(limits.upper()) and not limits.stop(0):
            if counted and self._work >= due:
                game, counted = self._with_counts(game, limits), False
            else:
                yield self._search(game, trail, int(self._unsolved_bounds().argmin()), limits)

    def _game(self) -> Game:
        circuit, graph, lattice = self._circuit, self._shape.graph, self._circuit.lattice
        return Game(
            runs=lattice.runs,
            transitions=lattice.forward,
            frozen=lattice.frozen,
            measured=circuit.measured,
            swap=circuit.skeleton.model.swap_cost,
            places=circuit.layouts.places,
            swapped=circuit.layouts.swapped(graph),
            ends=graph.ends,
            edges=edge_numbers(graph),
            sides=circuit.layouts.sides(self._sides),
            loads=circuit.loads,
            counts=Table(circuit.loads.least[:0], circuit.loads.above[:0]),
        )

    def _room(self, memory: float) -> tuple[Trail, bool]:
        """Also gives whether there is room for the table of counts."""
        downsets, layouts = self._circuit.lattice.downsets, len(self._circuit.layouts.places)
        memory -= self._circuit.loads.above.size + _BYTES_PER_LAYOUT * layouts
        counted = downsets * layouts <= 0.8 * memory
        room = (memory - counted * downsets * layouts) / forward.BYTES_PER_STATE
        room = max(min(room, downsets * layouts, 2**31 - 1), 0)
        return forward.new_trail(int(room), downsets, layouts), counted

    def _with_counts(self, game: Game, limits: Limits) -> Game:
        circuit = self._circuit
        if (counts := circuit.table(circuit.layouts.moves(self._shape.graph), limits)) is None:
            return game
        self._bound_at_the_start(game.sides, counts)
        return game._replace(counts=counts)

    def _split(self, edges: Ints, counted: bool) -> tuple[Ints, Ints]:
        """For each row of edge prices: what any gate pays, and what more across each cut."""
        least = counted * edges.min(axis=1) if edges.size else np.zeros(len(edges), dtype=np.int64)
        more = np.empty((len(edges), len(self._across)), dtype=np.int64)
        for cut, across in enumerate(self._across):
            more[:, cut] = edges[:, across].min(axis=1) - least
        return least, more

    def _prepaid(self, readouts: Ints) -> Ints:
        """For each row of readout prices. The last readouts are on different vertices."""
        ordered, circuit = np.sort(readouts, axis=1), self._circuit
        last: Ints = ordered[:, : len(circuit.measured)].sum(axis=1)
        return last + circuit.early_readouts * ordered[:, 0]

    def _starts(self, regions: slice) -> Ints:
        layouts, given = self._circuit.layouts, self._shape.layouts[regions]
        if given.size:
            return layouts.numbers(given[:, self._circuit.busy])
        return np.arange(len(layouts.places))

    def _bound_at_the_start(self, sides: Ints, counts: Table | None) -> None:
        """The estimate of `forward`, for the best start. Few starts differ in what they need."""
        starts = self._starts(slice(None))
        needs = np.zeros((1 + sides.shape[1], len(starts)), dtype=np.int16)
        needs[0] = counts.above[0, starts] if counts else 0
        needs[1:] = self._circuit.loads.above[0, sides[starts]].T
        per_count, per_load = self._split(self._shape.edge_prices, bool(counts))
        weights, bounds = np.column_stack([per_count, per_load]), np.full(len(per_count), NEVER)
        for column in _undominated(needs):
            np.minimum(bounds, weights @ column, out=bounds)
        bounds += self._prepaid(self._shape.readout_prices)
        bounds += per_count * (counts.least[0] if counts else 0)
        self._bounds = np.maximum(self._bounds, bounds)

    def _prices(self, region: int, counted: bool) -> Prices:
        edges, readouts = self._shape.edge_prices[region], self._shape.readout_prices[region]
        per_count, per_load = self._split(edges[None], counted)
        above = readouts - readouts.min()
        prepaid, last = (int(self._prepaid(own[None])[0]) for own in (readouts, above))
        return Prices(edges, above, int(per_count[0]), per_load[0], prepaid, last)

    def _search(self, game: Game, trail: Trail, region: int, limits: Limits) -> Plan | None:
        params, prices = self._circuit.params, self._prices(region, bool(len(game.counts.least)))
        cheapest = min(filter(None, prices.edges.tolist()), default=1)
        cutoff = self._bounds[region] + math.ceil(params.rise * cheapest)
        now, over = forward.new_cursor(int(min(cutoff, limits.upper()))), False
        starts = self._starts(slice(region, region + 1))
        while not over:
            if not forward.has_room(trail, now):
                raise LimitError("the search by regions ran out of memory")
            over = forward.advance(game, prices, trail, now, starts, params.slice)
            work, now.work = int(now.work), 0
            self._work += work
            if limits.stop(work) and not over:
                return None
        self._bounds[region] = max(self._bounds[region], now.dropped)
        if now.best == FREE:
            return None
        self._solved[region] = True
        return self._circuit.plan(trail, int(now.best), self._shape.vertices[region])


def _undominated(columns: Ints) -> Iterator[Ints]:
    """Once each, the columns that no other is under."""
    while columns.size:
        yield (least := columns[:, columns.sum(axis=0).argmin()]).astype(np.int64)
        columns = columns[:, (columns < least[:, None]).any(axis=0)]
