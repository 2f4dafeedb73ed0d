"""Runs an exact method on each region, since the optimum under a cap is the least of theirs."""

import math
from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from optroute._arrays import Ints
from optroute._errors import InputError, LimitError, NotApplicableError
from optroute.bounds.mapping.simple import simple_bounds
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.regions.forward import NEVER
from optroute.search.mapping.regions.listing import Allowance, TooMany
from optroute.search.mapping.regions.params import REGIONS
from optroute.search.mapping.regions.shapes import Shape, shapes_of
from optroute.solve.lanes import Stop, race
from optroute.solve.mapping.inner import OnRegion, Run
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import SPARE
from optroute.solve.mapping.region_search import prove_for_all_regions
from optroute.solve.provers import Prover


class EachRegion:
    """A bound for each region, the likeliest to win first. It raises `TooMany` when it is made."""

    def __init__(self, ledger: MappingLedger, stop: Stop) -> None:
        self._ledger, skeleton = ledger, ledger.instance
        shapes = shapes_of(skeleton, Allowance(REGIONS.listed_within(ledger.settings.memory), stop))
        gates = skeleton.model.swap_cost * len(skeleton.gates)
        guesses = [
            gates * edges.sum() / max(len(edges), 1) + readouts.sum()
            for shape in shapes
            for edges, readouts in zip(shape.edge_prices, shape.readout_prices, strict=True)
        ]
        regions = [region for shape in shapes for region in np.sort(shape.vertices)]
        bounds = [bound for shape in shapes for bound in _first_bounds(skeleton, shape, stop)]
        order = np.argsort(guesses, kind="stable")
        self.regions, self._bounds = [regions[i] for i in order], np.array(bounds, np.int64)[order]
        self._turns = np.full(len(regions), SPARE.first_turn)
        self._unvisited = deque(range(len(regions)))
        self._given_up = np.zeros(len(regions), dtype=bool)
        self.limit: LimitError | None = None
        """What a region has been given up at, if anything."""
        self._report()

    def _open(self) -> list[int]:
        is_open = (self._bounds < min(self._ledger.provable, NEVER)) & ~self._given_up
        return list(np.flatnonzero(is_open).tolist())

    @property
    def has_ended(self) -> bool:
        return not self._open()

    @property
    def is_visited(self) -> bool:
        return not self._unvisited

    def visit_each(self, prover: Prover, stop: Stop) -> None:
        """Gives a short turn to each region that has had none. The workers share them."""

        def visit(halted: Stop) -> None:
            while not (halted() or stop()) and (index := self._next_unvisited()) is not None:
                if self._bounds[index] < self._ledger.provable:
                    self._turn(index, partial(_climb, prover, halted), SPARE.first_turn)

        settings = self._ledger.settings
        race(self._ledger, [visit] * settings.workers, settings.clock.limit)

    def _next_unvisited(self) -> int | None:
        with suppress(IndexError):
            return self._unvisited.popleft()
        return None

    def take_turns(self, run: Run, seconds: float) -> None:
        """The region with the least bound is next. Its turns grow, and the last has no rival."""
        clock = self._ledger.settings.clock
        end = min(clock.seconds + seconds, clock.limit)
        while clock.seconds < end and not self._ledger.closed and (waiting := self._open()):
            index = min(waiting, key=self._bounds.__getitem__)
            self._turns[index] *= SPARE.growth
            turn = min(self._turns[index] if len(waiting) > 1 else math.inf, end - clock.seconds)
            self._given_up[index] = self._turn(index, run, turn)

    def _turn(self, index: int, run: Run, seconds: float) -> bool:
        """Returns whether the method has nothing left to try there."""
        inner = OnRegion(self._ledger, self.regions[index])
        try:
            inner.check_solvable("")
            inner.take_turn(partial(_from, int(self._bounds[index]), run), seconds)
        except LimitError as error:
            self.limit = error
        except NotApplicableError:  # The heuristics found no way, which proves nothing.
            pass
        except InputError:
            if inner.best is not None:
                raise
            self._bounds[index] = NEVER
        self._bounds[index] = max(self._bounds[index], inner.lower)
        self._report()
        return inner.has_ended

    def _report(self) -> None:
        prove_for_all_regions(self._ledger, int(self._bounds.min(initial=NEVER)))


def _first_bounds(skeleton: Skeleton, shape: Shape, stop: Stop) -> Ints:
    """With prices, a shape has many regions. Each pays its best edge for the shape's gates."""
    if not (skeleton.model.calibrated and len(shape.graph.ends)):
        return np.zeros(len(shape.vertices), dtype=np.int64)
    if stop():
        raise TooMany
    model = replace(skeleton.model, calibrated=False)
    counting = replace(skeleton, graph=shape.graph, model=model, layout=None, times=None)
    readouts = np.sort(shape.readout_prices)[:, : len(skeleton.measured)].sum(axis=1)
    return np.asarray(max(simple_bounds(counting)).cost * shape.edge_prices.min(axis=1) + readouts)


def _from(bound: int, run: Run, inner: OnRegion) -> None:
    inner.prove(bound, inner.bound_method)
    if not inner.closed:
        run(inner)


def _climb(prover: Prover, halted: Stop, inner: OnRegion) -> None:
    prover.climb(inner, lambda: halted() or inner.settled() or inner.lower >= inner.provable)


def listed(ledger: MappingLedger, stop: Stop) -> EachRegion | None:
    """None if there are too many regions, or no time to list them."""
    try:
        return EachRegion(ledger, stop)
    except TooMany:
        return None
