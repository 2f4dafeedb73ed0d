"""Which step runs when, in `heuristic`, `auto` and `exact` for mapping. The tables are last."""

from functools import partial

from optroute._deadline import abandoned_once
from optroute.heuristics.mapping.finishing.endings import finished
from optroute.heuristics.mapping.layout.starts import is_tight
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.heuristics.mapping.swap_beam.sweeps import Sweeps
from optroute.solve import provers
from optroute.solve.lanes import Stop, race
from optroute.solve.mapping import sabre, searcher, trajectories
from optroute.solve.mapping.board import FIRST_LANE, Board, gap, has_sat, is_wider
from optroute.solve.mapping.bounding import BOUNDING, trace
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


def _prover(lane: Lane) -> provers.Prover:
    """The exact method that reaches furthest in size."""
    return provers.SAT if has_sat(lane) else searcher.SEARCH


def _needed_prover(lane: Lane) -> provers.Prover | None:
    return _prover(lane) if lane.must_prove else None


def _has_stalled(sweeps: Sweeps) -> bool:
    return sweeps.has_stalled(SWEEPING.patience, SWEEPING.least_work) and not sweeps.may_embed


def _vf2(ledger: MappingLedger) -> None:
    offer_finished(ledger, sabre.without_swaps(ledger.instance), "vf2")


def _first_sweeps(lane: Lane, stop: Stop) -> None:
    sweeper = lane.shared(Board).sweeper(FIRST_LANE)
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


def _sweeps(lane: Lane, stop: Stop) -> None:
    """With idling the gap stays open, so they end once it is as small as proofs can make it."""
    ledger = lane.ledger
    lane.shared(Board).sweeper(lane.number).run(
        stop, lambda sweeps: ledger.provable <= ledger.lower and _has_stalled(sweeps)
    )


def _sweep_until_stalled(lane: Lane, stop: Stop) -> None:
    board = lane.shared(Board)
    board.sweeper(lane.number).run(
        stop,
        lambda s: board.diagrams_left and _has_stalled(s) and not is_wider(lane, PROVING.sat_gap),
    )


def _is_helped(lane: Lane) -> bool:
    return lane.number <= FIRST_LANE and helps_with_no_spare(lane.ledger.instance)


def _short_sweeps(lane: Lane, stop: Stop) -> None:
    lane.shared(Board).sweeper(lane.number).run(stop, lambda s: s.work > SPARE.helping_work)


def _no_spare(lane: Lane, stop: Stop) -> None:
    """It only offers plans. The other half of the memory is for the decision diagrams."""
    lane.shared(_with_no_spare).run(lane.ledger.settings.memory / 2, lambda _: stop())


def _with_no_spare(ledger: MappingLedger) -> RegionSearch:
    return RegionSearch(ledger, 0)


def _sweep_until_needed(lane: Lane, stop: Stop) -> None:
    board = lane.shared(Board)
    board.sweeper(lane.number).run(
        stop,
        lambda s: board.tracer.finished or (_has_stalled(s) and gap(lane) <= PROVING.helping_gap),
    )


def _helps_to_trace(lane: Lane) -> bool:
    is_second = lane.number < lane.ledger.settings.workers > 1
    return is_second and trajectories.is_one_free_layer(lane.ledger.instance)


def _sat_beside_the_diagrams(lane: Lane, stop: Stop) -> None:
    """The diagrams cannot be split, so further workers take the formula in parts."""
    ledger, board = lane.ledger, lane.shared(Board)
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
        (Step("sweeps", _sweep_until_needed), Step("more trajectories", trace, optional=True)),
        applies=_helps_to_trace,
    ),
    Group(
        (Step("sweeps", _sweep_until_stalled), Step("second SAT lane", _sat_beside_the_diagrams)),
        applies=lambda lane: (
            lane.number == FIRST_LANE < lane.ledger.settings.workers and has_sat(lane)
        ),
    ),
    Step("sweeps", _sweeps),
)
_FIRST = _start(Step("sweeps", _first_sweeps))
_AUTO = (
    *_FIRST,
    by_itself("time for the answer", reserve),
    refusal(_needed_prover),
    SideBySide(bounding=BOUNDING, improving=_IMPROVING, prover=_needed_prover),
)
FIRST = Portfolio(_FIRST)
HEURISTIC = Portfolio(_start(Step("sweeps", _all_sweeps)))
AUTO, EXACT = Portfolio(_AUTO), Portfolio(_AUTO, must_prove=True)
