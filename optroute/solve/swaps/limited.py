"""The fewest swaps under a limit on the depth: first any schedule that fits, then fewer swaps.

A bound without the limit holds under it, and a schedule found without it counts if it fits.
"""

from collections.abc import Callable
from functools import partial

from optroute._arrays import Ints
from optroute._child import Child
from optroute._errors import InputError
from optroute.encodings.solvers import sat
from optroute.encodings.swaps.reach import count_arcs
from optroute.heuristics.sequences import depth_of
from optroute.problems.swaps import PlainLayers
from optroute.solve import provers
from optroute.solve.lanes import Stop
from optroute.solve.ledger import Rank
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    SideBySide,
    Step,
    Table,
    by_itself,
    if_it_must_prove,
    refusal,
)
from optroute.solve.swaps import first_steps, steps
from optroute.solve.swaps.counter import COUNTING, Counter, try_in_process
from optroute.solve.swaps.improvers import anneal_briefly, swap_rounds
from optroute.solve.swaps.ledger import LimitedLedger, SwapLedger
from optroute.solve.swaps.params import DEPTH, LIMITED
from optroute.solve.swaps.searcher import Searcher


class _AnyThatFits(SwapLedger):
    """A ledger for the depth that is closed once it is known whether the limit can be kept.

    All depths up to `_floor` count as that, so that no method tries for less. Its `lower` is
    therefore a true bound only once it is past the limit.
    """

    def __init__(self, outer: LimitedLedger) -> None:
        super().__init__(outer.instance.asking("depth"), outer.settings.silent())
        self._limit, self._floor = outer.limit, 0
        self.prove_first_bounds()
        self.prove_later_bounds()
        # A very loose limit must not make a very large model.
        self._floor = min(outer.limit, 2 * self.lower)
        self.prove(self._floor, "the limit")

    def ranked(self, found: Ints) -> tuple[PlainLayers, Rank]:
        layers, (depth, size) = super().ranked(found)
        return layers, (max(depth, self._floor), size)

    @property
    def closed(self) -> bool:
        return not self.lower <= self._limit < self.upper


def _find_any(ledger: LimitedLedger, method: Callable[[SwapLedger], None]) -> None:
    """`method` is one for the depth. Raises if the limit is proven too small."""
    if ledger.best is not None:
        return
    inner = _AnyThatFits(ledger)
    if not inner.closed:
        method(inner)
    if inner.lower > ledger.limit:
        raise InputError(
            f"max_depth {ledger.limit} is too small: every schedule has depth {inner.lower} "
            f"or more (bound by {inner.bound_method})"
        )
    if inner.best is not None:
        ledger.offer(inner.swaps, inner.method)


def _squeeze(lane: Lane, stop: Stop) -> None:
    """What the heuristic finds without the limit."""
    ledger = lane.ledger
    free = SwapLedger(ledger.instance.asking("swaps"), ledger.settings.silent())
    free.prove_first_bounds()
    first_steps.HEURISTIC(free)
    ledger.prove(free.lower, free.bound_method)
    ledger.offer(free.swaps, free.method)
    if ledger.upper > free.upper:
        anneal_briefly(ledger, free.swaps, free.method, stop)


def settle(ledger: LimitedLedger, prover: provers.Prover) -> None:
    """One solver by itself."""
    _find_any(ledger, prover.settle)
    ledger.prove_later_bounds()
    if ledger.best is not None and not ledger.settled():
        (COUNTING if prover is provers.SAT else prover).settle(ledger)


def _has_a_start(lane: Lane) -> bool:
    return lane.ledger.best is not None and not lane.ledger.settled()


def _turn(lane: Lane) -> float:
    return float(LIMITED.first_turn_seconds * 2.0 ** min(lane.rounds, 99))


def _counter(lane: Lane) -> Counter:
    """Lane 0 bounds, or is the head start of a lone worker. The others share the memory."""
    settings, child = lane.ledger.settings, Child(sat.__name__, "pysat.solvers")
    memory = settings.memory / (settings.workers if lane.number else 1)
    return Counter(
        lane.ledger, lane.exits.enter_context(child), settings.seed + lane.number, memory
    )


def _ida_star(lane: Lane, stop: Stop) -> None:
    lane.shared(Searcher).climb(stop)


def _has_layers_to_spare(lane: Lane) -> bool:
    return bool(depth_of(lane.ledger.instance.goal, lane.ledger.swaps) < lane.ledger.limit)


def _sat_from_below(lane: Lane, stop: Stop) -> None:
    if lane.rounds:
        lane.own(_counter).ask(lambda: lane.ledger.lower, stop, lane.stop)
    else:
        try_in_process(lane.ledger, lane.stop)


class _Cooling:
    def __init__(self, lane: Lane) -> None:
        self._coolings = swap_rounds(lane.ledger, lane.number, lane.stop)
        self.goes_on = False

    def run(self, stop: Stop) -> None:
        self.goes_on = any(stop() for _ in self._coolings)


def _suits_sat_from_above(lane: Lane) -> bool:
    value = lane.ledger.below_upper()
    if lane.own(_Cooling).goes_on:
        return count_arcs(lane.ledger.instance, value) <= DEPTH.easy_arcs
    lane.finished = not lane.own(_counter).fits(value)
    return not lane.finished


def _start(for_depth: Portfolio) -> Table:
    return (
        by_itself("any that fits", partial(_find_any, method=for_depth)),
        first_steps.LATER_BOUNDS,
        Step("squeezing", _squeeze, applies=lambda lane: not lane.ledger.settled()),
    )


_BOUNDING = (
    Step("IDA*", _ida_star, applies=_has_layers_to_spare, share=lambda lane: 2 * _turn(lane)),
    Step("SAT", _sat_from_below, share=_turn),
)
_IMPROVING = (
    Step("annealing", lambda lane, stop: lane.own(_Cooling).run(stop), share=_turn),
    Step(
        "SAT from above",
        lambda lane, stop: lane.own(_counter).ask(lane.ledger.below_upper, stop, lane.stop),
        applies=_suits_sat_from_above,
        share=lambda lane: (
            LIMITED.sat_turns * max(lane.clock.seconds - lane.round_began, _turn(lane))
        ),
    ),
)
_LANES = SideBySide(
    applies=_has_a_start,
    opening=(Step("IDA*", _ida_star, share=lambda _: LIMITED.opening_seconds), steps.MEETINGS),
    bounding=(
        Group(
            _BOUNDING, applies=lambda lane: lane.own(_counter).fits(lane.ledger.lower), repeats=True
        ),
    ),
    improving=(Group(_IMPROVING, repeats=True),),
    head_start=lambda lane: (lane.ledger.instance.graph.n / 50) ** 2,
    prover=if_it_must_prove(provers.SAT),
)
HEURISTIC = Portfolio(_start(first_steps.HEURISTIC))
AUTO = Portfolio((*_start(steps.AUTO), _LANES))
EXACT = Portfolio((*_start(steps.EXACT), refusal(_LANES.prover), _LANES), must_prove=True)
NARROWING = Portfolio((_LANES,))
"""Works on the gap from both sides, if there is a schedule to start from."""
