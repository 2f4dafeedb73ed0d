"""Which step runs when under a cap on spare qubits. The tables are last.

A plan within the cap lies in a region, so the usual methods run on regions. They also run on the
whole device: its bounds hold under any cap, and its plans may keep to it.
"""

from functools import cached_property, partial

import numpy as np

from optroute._arrays import Ints
from optroute._errors import LimitError, NotApplicableError, note
from optroute.encodings.catalogue import has_sat_encoding
from optroute.heuristics.mapping.layout.regions import compact_regions, regions_like
from optroute.search.mapping.regions.search import suits
from optroute.solve import provers
from optroute.solve.lanes import Stop, race
from optroute.solve.mapping import searcher, steps
from optroute.solve.mapping.each_region import EachRegion, listed
from optroute.solve.mapping.inner import Inner, OnRegion, OnWholeDevice, Run
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import SPARE
from optroute.solve.mapping.region_search import RegionSearch, helps_with_no_spare
from optroute.solve.methods import Exact, Runnable, Strategy
from optroute.solve.portfolio import Group, Lane, Portfolio, Step, by_itself, share


def run_within_the_cap(method: Runnable, ledger: MappingLedger) -> None:
    if isinstance(method, Strategy):
        _STRATEGIES[method.name](ledger)
    elif isinstance(method, Exact):
        _settle(method.prover, ledger)
    else:
        _transform(method, ledger)


class _Board:
    """What the steps of one run know of each other."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger, self.whole = ledger, OnWholeDevice(ledger)
        self.candidates: dict[bytes, OnRegion] = {}
        self.failure = NotApplicableError(
            "found no way to join the qubits of the initial layout with so few spare qubits"
        )
        self.sat_has_ended = not has_sat_encoding(ledger.instance)
        self.search = RegionSearch(ledger, ledger.instance.spare)

    @property
    def is_searchable(self) -> bool:
        """Whether the search by regions applies and has met no limit. No other proof is quicker."""
        return suits(self._ledger.instance) and self.search.limit is None

    @cached_property
    def each(self) -> EachRegion | None:
        return listed(self._ledger, self._ledger.settled)

    def good_regions(self) -> list[Ints]:
        skeleton, plans = self._ledger.instance, (self._ledger.best, self.whole.best)
        found = [region for plan in plans if plan for region in regions_like(skeleton, plan)]
        found += compact_regions(skeleton)[: SPARE.compact_regions]
        return found or (self.each.regions[: SPARE.compact_regions] if self.each else [])

    def candidate(self, region: Ints) -> OnRegion:
        if (key := region.astype(np.int64).tobytes()) not in self.candidates:
            self.candidates[key] = OnRegion(self._ledger, region)
        return self.candidates[key]

    def best_first(self) -> list[OnRegion]:
        return sorted(self.candidates.values(), key=lambda inner: inner.own_cost)

    def turn(self, inner: Inner, run: Run, seconds: float, method: str | None = None) -> None:
        """Measured qubits may block every way that the heuristics find there."""
        try:
            inner.take_turn(run, seconds, method)
        except NotApplicableError as error:
            self.failure = error

    def whole_may_fit(self) -> bool:
        """Whether the cap may well make no difference."""
        whole = self.whole
        return not whole.fewest_swaps or bool(whole.best and whole.for_the_outer(whole.best))


def _transform(method: Runnable, ledger: MappingLedger) -> None:
    """On the first of the good regions that the method can use."""
    board = _Board(ledger)
    for region in board.good_regions():
        board.turn(board.candidate(region), method.run, np.inf)
        if ledger.best is not None or ledger.settled():
            return
    raise board.failure


def _settle(prover: provers.Prover, ledger: MappingLedger) -> None:
    """One exact method by itself."""
    if prover is searcher.SEARCH and suits(ledger.instance):
        _run_on_all_workers(RegionSearch(ledger, ledger.instance.spare), ledger, ledger.settled)
    if ledger.settled():
        return
    if each := listed(ledger, ledger.settled):
        each.visit_each(prover, ledger.settled)
        each.take_turns(prover.settle, np.inf)
    elif prover is provers.SAT:
        prover.settle(ledger)
    else:
        OnWholeDevice(ledger).take_turn(prover.settle, np.inf)
    if not ledger.settled():
        _give_up(ledger, each)


def _give_up(ledger: MappingLedger, each: EachRegion | None) -> None:
    limit = each.limit if each else LimitError("the device has too many regions to go through")
    if limit and ledger.best is None:
        raise limit
    if limit:
        note(f"the gap stays open: {limit}")


def _run_on_all_workers(search: RegionSearch, ledger: MappingLedger, stop: Stop) -> None:
    settings = ledger.settings

    def lane(halted: Stop) -> None:
        search.run(settings.memory / settings.workers, lambda _: halted() or stop())

    race(ledger, [lane] * settings.workers, settings.clock.limit)


def _first_plans(lane: Lane, _: Stop) -> None:
    """It goes on whatever the time, until there is a plan."""
    board, ledger = lane.shared(_Board), lane.ledger
    board.turn(board.whole, steps.FIRST, np.inf, "heuristic")
    for region in () if ledger.closed else board.good_regions():
        if ledger.best is None or not ledger.settled():
            board.turn(board.candidate(region), steps.FIRST, np.inf, "heuristic")
    for inner in (board.whole, *board.candidates.values()):
        inner.has_ended = False  # There is more to try than first plans.


def _heuristic_on_the_whole(lane: Lane, _: Stop) -> None:
    board = lane.shared(_Board)
    board.turn(board.whole, steps.HEURISTIC, np.inf)


def _heuristic_on_the_best(lane: Lane, _: Stop) -> None:
    board = lane.shared(_Board)
    for inner in board.best_first()[:1]:
        board.turn(inner, steps.HEURISTIC, np.inf)
    if lane.ledger.best is None:
        raise board.failure


def _no_spare(lane: Lane, stop: Stop) -> None:
    _run_on_all_workers(RegionSearch(lane.ledger, 0), lane.ledger, stop)


def _all_spare(lane: Lane, stop: Stop) -> None:
    _run_on_all_workers(lane.shared(_Board).search, lane.ledger, stop)


def _is_searchable(lane: Lane) -> bool:
    return lane.shared(_Board).is_searchable and _is_open(lane)


def _round(lane: Lane) -> float:
    """The seconds of the round in hand, which its steps share."""
    left = lane.clock.limit - lane.round_began
    return float(min(left, SPARE.first_round * SPARE.growth ** min(lane.rounds, 30)))


def _is_open(lane: Lane) -> bool:
    return bool(lane.ledger.lower < lane.ledger.provable)


def _whole_is_open(lane: Lane) -> bool:
    return not lane.shared(_Board).whole.has_ended


def _bound_on_the_whole(lane: Lane, _: Stop) -> None:
    board = lane.shared(_Board)
    board.turn(board.whole, steps.AUTO, SPARE.bounding_share * _round(lane))


def _solve_on_the_whole(lane: Lane, _: Stop) -> None:
    """If the regions can be listed, they are likely to close the gap sooner."""
    board = lane.shared(_Board)
    of_round = SPARE.listed_share if board.each else SPARE.fitting_share
    board.turn(board.whole, steps.AUTO, of_round * _round(lane))


def _each_is_open(lane: Lane) -> bool:
    board = lane.shared(_Board)
    if board.is_searchable or not _is_open(lane):
        return False
    return board.each is not None and not board.each.has_ended


def _visit_each(lane: Lane, stop: Stop) -> None:
    each = lane.shared(_Board).each
    assert each is not None
    each.visit_each(provers.SAT if lane.ledger.instance.model.timed else searcher.SEARCH, stop)


def _each_in_turn(lane: Lane, _: Stop) -> None:
    each = lane.shared(_Board).each
    assert each is not None
    run = steps.EXACT if lane.must_prove else steps.AUTO
    each.take_turns(run, _proving_share(lane))


def _each_is_visited(lane: Lane) -> bool:
    each = lane.shared(_Board).each if _each_is_open(lane) else None
    return bool(each and each.is_visited)


def _sat_is_open(lane: Lane) -> bool:
    board = lane.shared(_Board)
    return (
        _is_open(lane) and not (board.sat_has_ended or board.is_searchable) and board.each is None
    )


def _sat(lane: Lane, stop: Stop) -> None:
    """The formula for the whole device counts the vertices that are touched."""
    ledger = lane.ledger
    climb = partial(provers.SAT.climb, ledger)
    race(ledger, [lambda halted: climb(lambda: halted() or stop())], lane.clock.limit)
    lane.shared(_Board).sat_has_ended = not stop()


def _open_candidates(lane: Lane) -> list[OnRegion]:
    """The best plan's own region is one of them."""
    board, ledger = lane.shared(_Board), lane.ledger
    for region in regions_like(ledger.instance, ledger.best) if ledger.best else ():
        if not (inner := board.candidate(region)).best:
            inner.take_up_the_best()
    return [inner for inner in board.best_first() if not inner.has_ended]


def _on_the_best(lane: Lane, _: Stop) -> None:
    board, end = lane.shared(_Board), lane.clock.seconds + SPARE.improving_share * _round(lane)
    while (left := min(end, lane.clock.limit) - lane.clock.seconds) > 0 and not lane.ledger.closed:
        if not (waiting := _open_candidates(lane)):
            return
        board.turn(waiting[0], steps.AUTO, left)
        if not waiting[0].has_ended:
            return


def _last_word(lane: Lane, _: Stop) -> None:
    board, ledger = lane.shared(_Board), lane.ledger
    if not ledger.settled() and _is_open(lane):
        _give_up(ledger, board.each)
    if ledger.best is None and not ledger.settled():
        raise board.failure


def _proving_share(lane: Lane) -> float:
    return SPARE.proving_share * _round(lane)


_FIRST = Step("first plans on regions", _first_plans)
_ROUND = (
    Step(
        "the whole device",
        _solve_on_the_whole,
        applies=lambda lane: _whole_is_open(lane) and lane.shared(_Board).whole_may_fit(),
    ),
    Step("each region briefly", _visit_each, applies=_each_is_open, share=_proving_share),
    Step("the best regions", _on_the_best, applies=_open_candidates),
    Step("each region in turn", _each_in_turn, applies=_each_is_visited),
    Step("SAT", _sat, applies=_sat_is_open, share=_proving_share),
    Step(
        "the whole device",
        _bound_on_the_whole,
        applies=lambda lane: _whole_is_open(lane) and _is_open(lane),
    ),
)
_AUTO = (
    _FIRST,
    by_itself("time for the answer", steps.reserve, applies=lambda lane: lane.ledger.best),
    Step(
        "no spare qubit",
        _no_spare,
        applies=lambda lane: helps_with_no_spare(lane.ledger.instance),
        share=share(SPARE.helping_share, SPARE.helping_seconds),
    ),
    Step(
        "search by regions",
        _all_spare,
        applies=_is_searchable,
        share=share(SPARE.searching_share),
    ),
    Group(_ROUND, repeats=True, applies=lambda lane: not lane.clock.expired(), share=share()),
    Step("search by regions", _all_spare, applies=_is_searchable),
    Step("last word", _last_word),
)
_HEURISTIC = (
    _FIRST,
    Step(
        "the whole device",
        _heuristic_on_the_whole,
        applies=lambda lane: lane.shared(_Board).whole_may_fit(),
    ),
    Step("the best regions", _heuristic_on_the_best),
)
_STRATEGIES = {
    "auto": Portfolio(_AUTO),
    "exact": Portfolio(_AUTO, must_prove=True),
    "heuristic": Portfolio(_HEURISTIC),
}
