"""Which step runs when, in `heuristic`, `auto` and `exact` for mapping. The tables are last."""

from functools import partial

from optroute._deadline import abandoned_once
from optroute._errors import LimitError
from optroute._failures import Crashed
from optroute.encodings.catalogue import has_sat_encoding
from optroute.heuristics.mapping.finishing.endings import finished
from optroute.heuristics.mapping.layout.starts import is_tight
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.heuristics.mapping.swap_beam.sweeps import Sweeps
from optroute.solve import provers
from optroute.solve.lanes import Stop, race
from optroute.solve.mapping import sabre, searcher
from optroute.solve.mapping.embedder import embed_by_sat
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import PROVING, SPARE, SWEEPING
from optroute.solve.mapping.region_search import RegionSearch, helps_with_no_spare
from optroute.solve.mapping.sweeper import Sweeper, offer_a_line, offer_finished
from optroute.solve.parts.climbing import FEWEST_FOR_CUBES, climb_by_cubes, workers_for_parts
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    SideBySide,
    Step,
    Table,
    by_itself,
    refusal,
    share,
)
from optroute.solve.settings import AUTO_SECONDS

_FIRST_LANE = 1
"""It goes on with the sweeps that found the first plan of `auto`."""


class _Board:
    """What the steps of one run know of each other."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger, self._sweepers = ledger, dict[int, Sweeper]()
        self.diagrams_left = not ledger.instance.model.timed
        self.dolls_ran = False

    def sweeper(self, number: int) -> Sweeper:
        if number not in self._sweepers:
            self._sweepers[number] = Sweeper(self._ledger, number)
        return self._sweepers[number]


def _gap(lane: Lane) -> float:
    """In SWAPs."""
    return float((lane.ledger.provable - lane.ledger.lower) / lane.ledger.cost_of_a_swap)


def _is_wider(lane: Lane, swaps: float) -> bool:
    """A run that has to prove its answer gives up at no gap."""
    return not lane.must_prove and _gap(lane) > swaps


def _has_sat(lane: Lane) -> bool:
    return has_sat_encoding(lane.ledger.instance)


def _prover(lane: Lane) -> provers.Prover:
    """The exact method that reaches furthest in size."""
    return provers.SAT if _has_sat(lane) else searcher.SEARCH


def _needed_prover(lane: Lane) -> provers.Prover | None:
    return _prover(lane) if lane.must_prove else None


def _has_stalled(sweeps: Sweeps) -> bool:
    return sweeps.has_stalled(SWEEPING.patience, SWEEPING.least_work) and not sweeps.may_embed


def _vf2(ledger: MappingLedger) -> None:
    offer_finished(ledger, sabre.without_swaps(ledger.instance), "vf2")


def _first_sweeps(lane: Lane, stop: Stop) -> None:
    sweeper = lane.shared(_Board).sweeper(_FIRST_LANE)
    sweeper.run(stop, lambda sweeps: sweeps.work > SWEEPING.first_work)


def _all_sweeps(lane: Lane, stop: Stop) -> None:
    work = SWEEPING.heuristic_work * (SWEEPING.if_tight if is_tight(lane.ledger.instance) else 1)
    Sweeper(lane.ledger, 0).run(stop, lambda sweeps: sweeps.work > work or _has_stalled(sweeps))


def _swap_network(lane: Lane, stop: Stop) -> None:
    with abandoned_once(stop, needed=False):
        offer_a_line(lane.ledger)


def _any_plan(lane: Lane, _: Stop) -> None:
    """For when measured qubits block every route that the sweeps have found."""
    ledger, clock = lane.ledger, lane.clock
    if ledger.settings.method != "heuristic":
        patience = min(clock.limit, clock.seconds + AUTO_SECONDS)
        race(ledger, [partial(_prover(lane).climb, ledger)], patience)
    if ledger.best is None:  # This raises the reason, unless it finds a way after all.
        ledger.offer(finished(ledger.instance, one_sweep(ledger.instance), one_sweep), "beam")


def reserve(ledger: MappingLedger) -> None:
    assert ledger.best is not None
    ledger.settings.clock.reserve(SWEEPING.seconds_per_swap * len(ledger.best.swaps))


def _may_embed(lane: Lane) -> bool:
    return not lane.must_prove and lane.shared(_Board).sweeper(_FIRST_LANE).sweeps.may_embed


def _suits_the_beam(lane: Lane) -> bool:
    ledger = lane.ledger
    return bool(ledger.fewest_swaps or ledger.instance.graph.degrees.max() <= PROVING.thin_degree)


def _embed_by_sweeps(lane: Lane, stop: Stop) -> None:
    Sweeper(lane.ledger, 0).run(stop, lambda sweeps: not sweeps.may_embed)


def _embed_by_sat(lane: Lane, stop: Stop) -> None:
    embed_by_sat(lane.ledger, lambda: stop() or not len(lane.ledger.best.swaps))


def _suits_a_shot(lane: Lane) -> bool:
    skeleton = lane.ledger.instance
    return bool(skeleton.model.counts_swaps and skeleton.graph.n <= PROVING.small_device)


def _ask_for_better(lane: Lane, stop: Stop) -> None:
    ledger = lane.ledger
    while (value := ledger.below_upper()) >= ledger.lower and not stop():
        if _gap(lane) > PROVING.closable_gap or not provers.ask_in_process(ledger, value, stop):
            return


def _bounding_share(lane: Lane) -> float:
    model = lane.ledger.instance.model
    priced = PROVING.calibrated_share if model.calibrated else PROVING.priced_share
    return share(priced if model.priced else PROVING.counting_share, PROVING.bounding_seconds)(lane)


def _dolls_can_close(lane: Lane) -> bool:
    skeleton = lane.ledger.instance
    return bool(skeleton.model.counts_swaps and searcher.is_like_a_torus(skeleton))


def _dolls(lane: Lane, stop: Stop) -> None:
    """If they can close the gap, they go on while that is in reach, and leave nothing to try."""
    turn, closing = lane.clock.allowing(_bounding_share(lane), stop), _dolls_can_close(lane)

    def enough() -> bool:
        if closing:
            return stop() or (turn() and _is_wider(lane, PROVING.closable_gap))
        return turn() or _gap(lane) <= PROVING.wide_gap

    if not enough() and searcher.bound_by_suffixes(lane.ledger, enough):
        lane.shared(_Board).dolls_ran, lane.finished = True, closing and enough()


def _windows(lane: Lane, stop: Stop) -> None:
    searcher.pack_windows(lane.ledger, lambda: stop() or _gap(lane) <= PROVING.wide_gap)


def _hopeless(lane: Lane) -> Stop:
    """The exact methods share one spell of patience, which begins with the first of them."""
    patience = lane.clock.allowing(PROVING.proof_share * lane.clock.limit, lane.stop)
    return lambda: _is_wider(lane, PROVING.closable_gap if patience() else PROVING.hopeless_gap)


def _lone_share(lane: Lane) -> float:
    alone = lane.ledger.settings.workers == 1 and _has_sat(lane)
    return (share(PROVING.lone_share, PROVING.lone_seconds) if alone else share())(lane)


def _diagrams(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    try:
        searcher.search(lane.ledger, lambda: stop() or hopeless())
    except LimitError as error:
        if lane.must_prove and not _has_sat(lane):
            raise Crashed(str(error)) from None
    lane.shared(_Board).diagrams_left = False


def _sat(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    provers.SAT.bound(lane.ledger, lane.must_prove, lambda: stop() or hopeless())


def _sweeps(lane: Lane, stop: Stop) -> None:
    """With idling the gap stays open, so they end once it is as small as proofs can make it."""
    ledger = lane.ledger
    lane.shared(_Board).sweeper(lane.number).run(
        stop, lambda sweeps: ledger.provable <= ledger.lower and _has_stalled(sweeps)
    )


def _sweep_until_stalled(lane: Lane, stop: Stop) -> None:
    board = lane.shared(_Board)
    board.sweeper(lane.number).run(
        stop,
        lambda s: board.diagrams_left and _has_stalled(s) and not _is_wider(lane, PROVING.sat_gap),
    )


def _is_helped(lane: Lane) -> bool:
    return lane.number <= _FIRST_LANE and helps_with_no_spare(lane.ledger.instance)


def _short_sweeps(lane: Lane, stop: Stop) -> None:
    lane.shared(_Board).sweeper(lane.number).run(stop, lambda s: s.work > SPARE.helping_work)


def _no_spare(lane: Lane, stop: Stop) -> None:
    """It only offers plans. The other half of the memory is for the decision diagrams."""
    lane.shared(_with_no_spare).run(lane.ledger.settings.memory / 2, lambda _: stop())


def _with_no_spare(ledger: MappingLedger) -> RegionSearch:
    return RegionSearch(ledger, 0)


def _sat_beside_the_diagrams(lane: Lane, stop: Stop) -> None:
    """The diagrams cannot be split, so further workers take the formula in parts."""
    ledger, board = lane.ledger, lane.shared(_Board)
    others = workers_for_parts(ledger.settings, must_prove=False, fewest=FEWEST_FOR_CUBES)

    def ends() -> bool:
        return stop() or not board.diagrams_left

    if others and not ends():
        climb_by_cubes(ledger, others, ends)
    provers.SAT.climb(ledger, ends)


def _start(sweeps: Step) -> Table:
    """It leaves a plan, whatever the time."""
    return (
        by_itself(
            "VF2",
            _vf2,
            applies=lambda lane: (
                lane.ledger.instance.layout is None and not lane.ledger.fewest_swaps
            ),
            optional=True,
        ),
        sweeps,
        Step("swap network in parts", _swap_network),
        Step("any plan", _any_plan, applies=lambda lane: lane.ledger.best is None),
    )


_EMBEDDING = (
    Step("second embedding lane", _embed_by_sweeps, applies=_suits_the_beam),
    Step(
        "embedding by SAT",
        _embed_by_sat,
        applies=lambda lane: not _suits_the_beam(lane) and lane.ledger.settings.workers > 1,
        optional=True,
    ),
)
_BOUNDING_THE_SWAPS = (
    Step("Russian doll search", _dolls, optional=True),
    Step(
        "windows",
        _windows,
        applies=lambda lane: not lane.shared(_Board).dolls_ran and _gap(lane) > PROVING.wide_gap,
        share=_bounding_share,
        optional=True,
    ),
    Step("decision diagrams", _diagrams, share=_lone_share),
)
_BOUNDING = (
    Group(_EMBEDDING, applies=_may_embed, share=share(PROVING.embedding_share)),
    Step(
        "SAT from above",
        _ask_for_better,
        applies=_suits_a_shot,
        share=share(PROVING.shot_share, PROVING.shot_seconds),
        optional=True,
    ),
    Group(_BOUNDING_THE_SWAPS, applies=lambda lane: not lane.ledger.instance.model.timed),
    Step("SAT", _sat, applies=_has_sat),
)
_NO_SPARE = (
    Step("sweeps", _short_sweeps),
    Step(
        "no spare qubit",
        _no_spare,
        share=share(SPARE.helping_share, SPARE.helping_seconds),
        optional=True,
    ),
)
_IMPROVING = (
    Group(_NO_SPARE, applies=_is_helped),
    Group(
        (Step("sweeps", _sweep_until_stalled), Step("second SAT lane", _sat_beside_the_diagrams)),
        applies=lambda lane: (
            lane.number == _FIRST_LANE < lane.ledger.settings.workers and _has_sat(lane)
        ),
    ),
    Step("sweeps", _sweeps),
)
_FIRST = _start(Step("sweeps", _first_sweeps))
_AUTO = (
    *_FIRST,
    by_itself("time for the answer", reserve),
    refusal(_needed_prover),
    SideBySide(bounding=_BOUNDING, improving=_IMPROVING, prover=_needed_prover),
)
FIRST = Portfolio(_FIRST)
HEURISTIC = Portfolio(_start(Step("sweeps", _all_sweeps)))
AUTO, EXACT = Portfolio(_AUTO), Portfolio(_AUTO, must_prove=True)
